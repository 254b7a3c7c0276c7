package journal

import (
	"encoding/json"
	"os"
	"testing"

	"github.com/lifebank/lifebank/daemon/internal/statefile"
)

func TestTheRealSysfsIsNotedUnderRun(t *testing.T) {
	if _, err := os.Stat("/sys/kernel"); err != nil {
		t.Skip("sysfs is not mounted")
	}
	if dir := journalDir("/sys"); dir != "/run/lifebank" {
		t.Error(dir)
	}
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
