package lean

import (
	"fmt"
	"slices"
	"testing"
)

func TestOnlyWhatTheFileCanGiveBackIsDropped(t *testing.T) {
	var smaps string
	for i, m := range []struct {
		mode, file         string
		anonymous, swapped int
	}{
		{"r-xp", "/my bin/lifebank", 0, 0},
		{"r--p", "/my bin/lifebank", 0, 0},
		{"r--p", "/my bin/lifebank", 8, 0},
		{"r--p", "/my bin/lifebank", 0, 8},
		{"rw-p", "/my bin/lifebank", 0, 0},
		{"r--p", "/lib/libc.so", 0, 0},
		{"r--p", "", 0, 0},
	} {
		smaps += fmt.Sprintf("%d000-%d000 %s 0 08:01 7   %s\nRss: 4 kB\nAnonymous: %d kB\nSwap: %d kB\nVmFlags: rd\n", i+1, i+2, m.mode, m.file, m.anonymous, m.swapped)
	}
	if got, want := unchanged(smaps, "/my bin/lifebank"), []region{{0x1000, 0x2000}, {0x2000, 0x3000}}; !slices.Equal(got, want) {
		t.Errorf("got %x, want %x", got, want)
	}
	if got := unchanged(smaps, ""); got != nil {
		t.Errorf("with no known file: got %x", got)
	}
}
