package statefile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"

	"github.com/lifebank/lifebank/internal/core/ledger"
)

// BlockBytes is the unit in which flash is written.
const BlockBytes = 4096

// Store is one source's files in a state directory:
//
//	host.state                 the last whole save
//	host.state.previous        the one before
//	host.state.checkpoint-0,1  the sums since then, overwritten in turn
//	host.state.foreign-N       an account that was set aside
//	host.state.format-N        the last file of an earlier release, to go back to
//	host.state.damaged-N       a file that could not be read
//
// It is not safe for concurrent use.
type Store struct {
	disk Disk
	path string

	sequence uint64
	// base is the account in the state file, which checkpoints build on; nil if there is none.
	base   *ledger.Saved
	baseID string
	slot   int // the checkpoint to overwrite next

	// What must be done before the state file is replaced.
	damaged    []string
	outgoing   *outgoing
	unfinished bool // the last whole save is still under its scratch name

	wholeBlocks, checkpointBlocks int
}

// NewStore returns the store of a source. Each source has its own files, so
// simulated wear never enters a host's account.
func NewStore(disk Disk, dir, source string) *Store {
	return &Store{disk: disk, path: filepath.Join(dir, source+".state")}
}

// Path names the state file.
func (s *Store) Path() string { return s.path }

func (s *Store) dir() string      { return filepath.Dir(s.path) }
func (s *Store) previous() string { return s.path + ".previous" }
func (s *Store) scratch() string  { return s.path + ".new" }

func (s *Store) checkpointPath(slot int) string { return fmt.Sprintf("%s.checkpoint-%d", s.path, slot) }

// Damaged names the files that Load could not read, until a save sets them aside.
func (s *Store) Damaged() (names []string) {
	for _, path := range s.damaged {
		names = append(names, filepath.Base(path))
	}
	return names
}

// Blocks returns how many blocks the last whole save and the last checkpoint wrote.
func (s *Store) Blocks() (whole, checkpoint int) { return s.wholeBlocks, s.checkpointBlocks }

func blocks(data []byte) int { return (len(data) + BlockBytes - 1) / BlockBytes }

// read counts a file that the disk cannot give as damaged.
func (s *Store) read(path string) (*State, error) {
	data, err := s.disk.ReadFile(path)
	switch {
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, fs.ErrPermission), errors.Is(err, syscall.ENOTDIR), errors.Is(err, syscall.ELOOP):
		return nil, err
	case err != nil:
		return nil, fmt.Errorf("%s is %w: %w", path, ErrDamaged, err)
	}
	return Decode(data, path)
}

// Load returns the newest state that can be had, or nil if there is none, and a
// warning for each damaged file. It changes nothing on disk. If the best file is
// newer or is forbidden, that is an error, since starting afresh would hide an
// account that may be sound.
func (s *Store) Load() (state *State, warnings []error, err error) {
	*s = Store{disk: s.disk, path: s.path}
	for _, path := range []string{s.path, s.scratch(), s.previous()} {
		read, err := s.read(path)
		switch {
		case err == nil && state == nil:
			state, s.unfinished = read, path == s.scratch()
		case err == nil, errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ENOTDIR), path == s.scratch():
		case errors.Is(err, ErrDamaged), state != nil:
			s.damaged, warnings = append(s.damaged, path), append(warnings, err)
		default:
			return nil, warnings, err
		}
	}
	if state != nil {
		s.sequence = state.Sequence
		s.base = new(state.Saved)
		s.baseID = state.ID
		s.wholeBlocks = blocks(state.file)
	}
	if state != nil && state.Format < version {
		s.outgoing = &outgoing{fmt.Sprintf("%s.format-%d", s.path, state.Format), state.file}
	}
	return s.catchUp(state), warnings, nil
}

// catchUp applies the newest checkpoint of a state's account. If the state file
// is damaged, the newest of any account is better than what is left. With no
// state file at all, the operator has chosen to start afresh.
func (s *Store) catchUp(state *State) *State {
	rescue := slices.Contains(s.damaged, s.path)
	var newest *checkpoint
	for slot := range 2 {
		data, err := s.disk.ReadFile(s.checkpointPath(slot))
		if err != nil {
			continue
		}
		c, err := decodeCheckpoint(data)
		if err != nil {
			continue // a power cut may tear one
		}
		s.sequence = max(s.sequence, c.Sequence)
		if (rescue || c.ID == s.baseID) && (newest == nil || c.Sequence > newest.Sequence) {
			newest, s.slot = c, 1-slot
		}
	}
	if newest == nil || state != nil && newest.Sequence <= state.Sequence {
		return state
	}
	if newest.ID != s.baseID {
		var config *Config // which is the disk's, whatever the account
		if state != nil {
			config = state.Config
		}
		state = &State{Config: config}
		s.base, s.baseID = nil, ""
	}
	newest.applyTo(state)
	return state
}

// Save writes the state whole, syncs it and renames it into place. At every
// instant some file holds the last complete save.
func (s *Store) Save(state *State) error {
	s.sequence++
	state.Sequence = s.sequence
	data, err := encodeCompressed("state", state.inNewestFormat())
	if err != nil {
		return err
	}
	if s.unfinished {
		if err := s.rotate(); err != nil {
			return err
		}
	}
	if err := s.writeOutgoing(); err != nil {
		return err
	}
	if err := writeNew(s.disk, s.scratch(), data, true); err != nil {
		return err
	}
	s.unfinished = true
	if err := s.rotate(); err != nil {
		return err
	}
	s.base = new(state.Saved)
	s.baseID = state.ID
	s.wholeBlocks = blocks(data) + 1
	return nil
}

// rotate puts the scratch file in the state file's place, and that in the previous one's.
func (s *Store) rotate() error {
	for len(s.damaged) > 0 {
		if err := s.renameIfThere(s.damaged[0], s.freeName(s.damaged[0]+".damaged")); err != nil {
			return err
		}
		s.damaged = s.damaged[1:]
	}
	if err := s.renameIfThere(s.path, s.previous()); err != nil {
		return err
	}
	if err := s.disk.Rename(s.scratch(), s.path); err != nil {
		s.unfinished = !errors.Is(err, fs.ErrNotExist)
		return err
	}
	s.unfinished = false
	return syncDir(s.disk, s.dir())
}

func (s *Store) renameIfThere(from, to string) error {
	if err := s.disk.Rename(from, to); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// freeName returns prefix-N for an N that is not in use.
func (s *Store) freeName(prefix string) string {
	for n := 1; ; n++ {
		path := fmt.Sprintf("%s-%d", prefix, n)
		if _, err := s.disk.ReadFile(path); errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) || n > 1<<20 {
			return path
		}
	}
}

// Holds reports whether the state file is sound and holds an account, so that a checkpoint can build on it.
func (s *Store) Holds(id string) bool { return s.base != nil && s.baseID == id && s.outgoing == nil }

// Revision is that of the ledger in the state file.
func (s *Store) Revision() int {
	if s.base == nil {
		return -1
	}
	return s.base.Revision
}

// Checkpoint writes what has changed since the last whole save. It overwrites
// the older of two files in place, which takes one block and no room on the disk.
func (s *Store) Checkpoint(state *State) error {
	if !s.Holds(state.ID) {
		return errors.New("the account has not been saved whole yet")
	}
	if state.Sequence == 0 { // else it is a second copy of the sums that Save just wrote
		s.sequence++
		state.Sequence = s.sequence
	}
	data, err := encodeCompressed("checkpoint", newCheckpoint(state, s.base))
	if err != nil {
		return err
	}
	s.checkpointBlocks = blocks(data)
	data = append(data, make([]byte, blocks(data)*BlockBytes-len(data))...)
	path := s.checkpointPath(s.slot)
	f, err := s.disk.OpenFile(path, os.O_WRONLY)
	if err == nil {
		err = writeAndClose(f, data, true)
	}
	if err != nil && !errors.Is(err, syscall.ENOSPC) { // it is absent, or lies on a bad sector
		err = writeNew(s.disk, path, data, true)
		if err == nil {
			err = syncDir(s.disk, s.dir())
		}
	}
	if err == nil {
		s.slot = 1 - s.slot
	}
	return err
}
