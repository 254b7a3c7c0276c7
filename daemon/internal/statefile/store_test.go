package statefile

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"testing"

	"github.com/lifebank/lifebank/daemon/internal/machine"
	"github.com/lifebank/lifebank/internal/core/ledger"
	"github.com/lifebank/lifebank/ramp"
)

func check(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

// after returns the state of one account after some time.
func after(elapsed ramp.Seconds) *State {
	return &State{Stamp: Stamp{ID: "account", Source: "host"}, Saved: ledger.Saved{Elapsed: elapsed}}
}

// saved returns a directory whose state has the elapsed time 2, and its previous copy 1.
func saved(t *testing.T) (dir, path string, data []byte) {
	dir = t.TempDir()
	s := NewStore(OS{}, dir, "host")
	check(t, s.Save(after(1)), s.Save(after(2)))
	data, err := os.ReadFile(s.Path())
	check(t, err)
	return dir, s.Path(), data
}

func loads(t *testing.T, dir string, elapsed ramp.Seconds, warnings int) *Store {
	t.Helper()
	s := NewStore(OS{}, dir, "host")
	found, err := s.Load()
	check(t, err)
	state := found.Of(machine.Identity{})
	if state == nil || state.Elapsed != elapsed || len(found.Damage) != warnings {
		t.Fatalf("%+v, %v; want the elapsed time %v", state, found.Damage, elapsed)
	}
	_, err = s.Use(found, state)
	check(t, err)
	return s
}

func TestEveryTearAndFlippedBitIsCaught(t *testing.T) {
	dir, path, data := saved(t)
	loads(t, dir, 2, 0)
	for at := range len(data) {
		check(t, os.WriteFile(path, data[:at], 0o644))
		loads(t, dir, 1, 1)
		flipped := bytes.Clone(data)
		flipped[at] ^= 1 << (at % 8)
		check(t, os.WriteFile(path, flipped, 0o644))
		loads(t, dir, 1, 1)
	}
}

func TestAFlippedBitInTheVersionOfAnyFormatIsDamage(t *testing.T) {
	_, path, _ := saved(t)
	for _, name := range []string{path, "../../testdata/format1.state", "../../testdata/format2.state"} {
		data, err := os.ReadFile(name)
		check(t, err)
		for bit := range 8 {
			flipped := bytes.Clone(data)
			flipped[len("lifebank-state ")] ^= 1 << bit
			if _, err := Decode(flipped, name); !errors.Is(err, ErrDamaged) {
				t.Errorf("with bit %d flipped: %v", bit, err)
			}
		}
	}
}

func TestAKillBetweenTheRenamesLeavesThePreviousCopy(t *testing.T) {
	dir, path, _ := saved(t)
	check(t, os.Rename(path, path+".previous"), os.WriteFile(path+".new", []byte("torn"), 0o644))
	check(t, loads(t, dir, 2, 0).Save(after(3)))
	loads(t, dir, 3, 0)
}

func TestDamagedFilesAreKeptEveryTime(t *testing.T) {
	dir, path, _ := saved(t)
	for _, n := range []string{"1", "2"} {
		check(t, os.WriteFile(path, []byte("junk"+n), 0o644))
		check(t, loads(t, dir, 1, 1).Save(after(5)))
		loads(t, dir, 5, 0)
	}
	for _, n := range []string{"1", "2"} {
		if kept, err := os.ReadFile(path + ".damaged-" + n); string(kept) != "junk"+n {
			t.Errorf("%q, %v", kept, err)
		}
	}
}

func TestANewerFileIsAnError(t *testing.T) {
	dir, path, _ := saved(t)
	for _, format := range []int{4, 7} { // 7 is one bit from 3
		sameLayout, err := encodeText("state", format, Stamp{Format: format})
		check(t, err)
		for _, newer := range [][]byte{sameLayout, fmt.Appendf(nil, "lifebank-state %d in another layout", format)} {
			check(t, os.WriteFile(path, newer, 0o644))
			if found, err := NewStore(OS{}, dir, "host").Load(); !errors.Is(err, ErrNewer) {
				t.Errorf("%s gives %+v, %v", newer, found, err)
			}
		}
	}
}

func TestKeysThatALaterReleaseAddsNeedNoNewFormat(t *testing.T) {
	later := map[string]any{"format": version, "id": "kept", "elapsed_seconds": 7, "added": []int{1}, "accounts": []any{map[string]any{"name": "a", "added": true}}}
	data, err := encodeCompressed("state", later)
	check(t, err)
	if s, err := Decode(data, "later"); err != nil || s.ID != "kept" || s.Elapsed != 7 || len(s.Accounts) != 1 || s.Unfinished != nil {
		t.Errorf("%+v, %v", s, err)
	}
}

func TestAFailedWriteLosesNothingAndFollowsNoLink(t *testing.T) {
	dir, path, _ := saved(t)
	check(t, os.MkdirAll(path+".new/in the way", 0o755))
	if NewStore(OS{}, dir, "host").Save(after(3)) == nil {
		t.Error("no error")
	}
	loads(t, dir, 2, 0)
	check(t, os.RemoveAll(path+".new"), os.Symlink(dir+"/victim", path+".new"), NewStore(OS{}, dir, "host").Save(after(3)))
	if _, err := os.Stat(dir + "/victim"); err == nil {
		t.Error("the save went through a link")
	}
}

func TestLock(t *testing.T) {
	dir := t.TempDir() + "/new"
	lock, err := Acquire(dir)
	check(t, err, lock.Announce("here"))
	if _, err := Acquire(dir); !errors.Is(err, ErrLocked) {
		t.Errorf("a second lock: %v", err)
	}
	if address, running := Running(dir); !running || address != "here" {
		t.Error(address, running)
	}
	lock.Release()
	if _, running := Running(dir); running {
		t.Error("still running")
	}
}
