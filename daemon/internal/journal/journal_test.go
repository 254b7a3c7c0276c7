package journal

import (
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/lifebank/lifebank/daemon/internal/statefile"
)

func TestTheRealSysfsIsNotedUnderRun(t *testing.T) {
	if _, err := os.Stat("/sys/kernel"); err != nil {
		t.Skip("sysfs is not mounted")
	}
	if dir := journalDir("/sys", ""); !strings.HasSuffix(dir, "/run/lifebank") {
		t.Error(dir)
	}
}

func TestNotesStayOffFlashUnlessAnEarlierReleaseLeftSomeThere(t *testing.T) {
	usual, other := t.TempDir(), t.TempDir()
	expect := func(want, boot string, inMemory ...string) {
		t.Helper()
		volatile := func(dir string) string {
			if slices.Contains(inMemory, dir) {
				return "tmpfs"
			}
			return ""
		}
		if got := preferMemory(usual, other, boot, volatile); got != want {
			t.Errorf("with %q in memory, the notes of %s go to %s", inMemory, boot, got)
		}
	}
	expect(usual, "this boot", usual, other)
	expect(usual, "this boot")
	expect(other, "this boot", other)
	if err := dirStore(usual).Write(1, page{Sequence: 1, Boot: "this boot", Notes: map[string]json.RawMessage{"policy0": []byte("{}")}}); err != nil {
		t.Fatal(err)
	}
	expect(usual, "this boot", other)
	expect(other, "the next boot", other)
}

func TestATornNoteFallsBackOnTheOneBefore(t *testing.T) {
	dir := dirStore(t.TempDir())
	data, err := statefile.EncodeWithChecksum("caps", page{Sequence: 1, Boot: "boot", Notes: map[string]json.RawMessage{"policy0": []byte(`{"cap_khz":1}`)}})
	torn := []byte("lifebank-caps 1 sha256:00\n{")
	for i, slots := range [][2][]byte{{torn, data}, {torn, torn}} {
		for slot, content := range slots {
			if err != nil || os.WriteFile(dir.path(uint64(slot)), content, 0o644) != nil {
				t.Fatal(err)
			}
		}
		if j, err := Open(Config{Sysfs: t.TempDir(), StateDir: string(dir), Boot: "boot", LiftOnly: true}); len(j.Names()) != 1-i || (err != nil) != (i == 1) {
			t.Errorf("with %d torn: %v, %v", 1+i, j.Names(), err)
		}
	}
}
