package statefile

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"syscall"
)

func absent(err error) bool { return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) }

// Load reads every copy in the directory, and changes nothing on disk. If the state
// file is newer or is forbidden, that is an error, since going on without it would
// hide an account that may be sound. [Store.Use] must follow before anything is saved.
func (s *Store) Load() (*Contents, error) {
	*s = Store{disk: s.disk, dir: s.dir, name: s.name, sequence: s.sequence}
	s.seen = s.headers()
	kept, err := s.keptFiles()
	if err != nil {
		return nil, err
	}
	// Of equal copies the first counts. So an account that is set aside is known by
	// that file, and not by the previous one, which is soon overwritten.
	c := Empty(strings.TrimSuffix(s.name, ".state"))
	for _, name := range slices.Concat([]string{s.name}, kept, []string{s.scratch(), s.previous()}) {
		state, err := s.read(name)
		working := !keptName.MatchString(name)
		switch {
		case err == nil:
			c.add(state)
		case absent(err), name == s.scratch(): // a power cut may tear the scratch file
		case !working:
			c.Unreadable = append(c.Unreadable, name)
		case errors.Is(err, ErrDamaged), c.first((*State).Working) != nil:
			s.noteDamage(c, name, err)
		default:
			return nil, err
		}
	}
	s.addCheckpoints(c)
	c.honourImportsOfFormat2()
	for _, state := range c.copies {
		s.sequence = max(s.sequence, state.Sequence)
	}
	c.sequence = s.sequence
	return c, nil
}

// keptFiles lists the files that were set aside, each kind in the order of their numbers.
func (s *Store) keptFiles() ([]string, error) {
	names, err := s.disk.Names(s.dir)
	if absent(err) {
		return nil, nil
	}
	names = slices.DeleteFunc(names, func(name string) bool { return !strings.HasPrefix(name, s.name+".") || !keptName.MatchString(name) })
	slices.SortFunc(names, func(a, b string) int { return cmp.Or(len(a)-len(b), strings.Compare(a, b)) })
	return names, err
}

// read counts a file that the disk cannot give as damaged.
func (s *Store) read(name string) (*State, error) {
	data, err := s.disk.ReadFile(s.path(name))
	switch {
	case absent(err), errors.Is(err, fs.ErrPermission), errors.Is(err, syscall.ELOOP):
		return nil, err
	case err != nil:
		return nil, fmt.Errorf("%s is %w: %w", s.path(name), ErrDamaged, err)
	}
	state, err := Decode(data, s.path(name))
	if err == nil {
		state.File, state.whole = name, state
	}
	return state, err
}

func (s *Store) noteDamage(c *Contents, name string, err error) {
	s.damaged = append(s.damaged, name)
	c.Unreadable, c.Damage = append(c.Unreadable, name), append(c.Damage, err)
}

// addCheckpoints makes a copy of each checkpoint, with the best whole one to build on.
func (s *Store) addCheckpoints(c *Contents) {
	wholes := slices.Clone(c.copies)
	for slot := range 2 {
		name := s.checkpoint(slot)
		data, err := s.disk.ReadFile(s.path(name))
		if err != nil {
			continue
		}
		point, err := decodeCheckpoint(data, s.path(name))
		if errors.Is(err, ErrNewer) {
			s.noteDamage(c, name, err)
		}
		if err == nil { // a power cut may tear one
			c.add(point.complete(wholes))
		}
	}
	for _, account := range c.Accounts {
		if account.checkpoint != nil {
			account.checkpoint.update(account.Status)
		}
	}
}

// headers returns the first lines of the state file and the previous one, which hold their checksums.
func (s *Store) headers() (lines [2]string) {
	for i, name := range []string{s.name, s.previous()} {
		data, _ := s.disk.ReadFile(s.path(name)) // one that cannot be read has no header
		first, _, _ := strings.Cut(string(data[:min(len(data), 128)]), "\n")
		lines[i] = first
	}
	return lines
}

// Changed reports whether something else has replaced the state file or the previous
// one since the store last used them. The directory must then be loaded again before a save.
func (s *Store) Changed() bool { return s.headers() != s.seen }
