package statefile

import (
	"cmp"
	"errors"
	"io/fs"
	"iter"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lifebank/lifebank/daemon/internal/machine"
)

// outgoing is an account that is yet to be written to the file in which it is set aside.
type outgoing struct {
	path string
	data []byte
}

// Names lists the files of one kind, such as "foreign" or "damaged", oldest first.
func (s *Store) Names(kind string) ([]string, error) {
	names, err := s.disk.Names(s.dir())
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	base := filepath.Base(s.path)
	names = slices.DeleteFunc(names, func(name string) bool {
		// Format 1 set the previous copy of an account aside too, which is no second account.
		own := strings.HasPrefix(name, base+"."+kind+"-") || kind == "damaged" && strings.HasPrefix(name, base+".previous.damaged-")
		return !own || strings.HasSuffix(name, ".new")
	})
	slices.SortFunc(names, func(a, b string) int { return cmp.Or(len(a)-len(b), strings.Compare(a, b)) })
	return names, err
}

// Aside yields each account that is set aside, with its file's name. One that cannot be read is nil.
func (s *Store) Aside() iter.Seq2[string, *State] {
	return func(yield func(string, *State) bool) {
		names, _ := s.Names("foreign") // Load tells of a directory that cannot be read
		for _, name := range names {
			state, _ := s.read(filepath.Join(s.dir(), name))
			if state != nil {
				state.CopyIn = name
			}
			if !yield(name, state) {
				return
			}
		}
	}
}

// FindAside returns the account that was set aside and is most surely a chip's,
// or nil. Of equals it takes the last in use, or in format 1 the longest.
func (s *Store) FindAside(chip machine.Identity, source string) (best *State) {
	for _, state := range s.Aside() {
		if state == nil || state.Source != source || !chip.Compare(state.Machine).Agrees {
			continue
		}
		if best == nil || cmp.Or(
			cmp.Compare(state.Sequence, best.Sequence),
			cmp.Compare(state.Elapsed, best.Elapsed),
		) > 0 {
			best = state
		}
	}
	return best
}

// SetAside has the state that Load returned kept in a file of its own, and
// returns that file's name. Nothing else is saved until it is written. An
// account that was set aside before replaces its earlier copy, so a card that
// moves between boards makes one file for each.
func (s *Store) SetAside(state *State) (name string, err error) {
	out := &outgoing{s.freeName(s.path + ".foreign"), state.file}
	for name, earlier := range s.Aside() {
		if earlier != nil && earlier.ID == state.ID && earlier.Elapsed <= state.Elapsed {
			out.path = filepath.Join(s.dir(), name)
		}
	}
	if out.data == nil {
		out.data, err = encodeCompressed("state", state.inNewestFormat())
	}
	s.outgoing = out
	return filepath.Base(out.path), err
}

func (s *Store) writeOutgoing() error {
	out := s.outgoing
	if out == nil {
		return nil
	}
	if err := writeNew(s.disk, out.path+".new", out.data, true); err != nil {
		return err
	}
	if err := s.disk.Rename(out.path+".new", out.path); err != nil {
		return err
	}
	if err := syncDir(s.disk, s.dir()); err != nil {
		return err
	}
	s.outgoing, s.base = nil, nil
	return nil
}

// CountAside counts the accounts that are set aside, beside the one in use.
func (s *Store) CountAside(inUse *State) int {
	names, _ := s.Names("foreign") // Load tells of a directory that cannot be read
	if s.outgoing != nil && strings.Contains(filepath.Base(s.outgoing.path), ".foreign-") && !slices.Contains(names, filepath.Base(s.outgoing.path)) {
		names = append(names, filepath.Base(s.outgoing.path))
	}
	return len(slices.DeleteFunc(names, func(name string) bool { return name == inUse.CopyIn }))
}
