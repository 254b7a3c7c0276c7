package cpufreq

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"syscall"

	"github.com/lifebank/lifebank/daemon/internal/statefile"
)

// kilohertz is cpufreq's unit.
type kilohertz int64

// note is what we did to one policy.
type note struct {
	Original kilohertz `json:"original_khz"` // the limit to put back
	Cap      kilohertz `json:"cap_khz"`      // as written, or as the kernel rounded it
	// Pending is set from before a write until it has been read back. Until
	// then the policy may still show Before.
	Pending bool      `json:"pending,omitempty"`
	Before  kilohertz `json:"before_khz,omitempty"`
}

// page is all the notes at one time.
type page struct {
	Sequence uint64           `json:"sequence"`
	Boot     string           `json:"boot"`
	Notes    map[string]*note `json:"notes"`
}

// notebook keeps the notes in two files that are overwritten in turn, so that
// a kill during a write leaves the one before. They are not synced: a cap does
// not outlive its boot, and the page cache outlives any kill. That keeps a
// moving cap from wearing out an SD card, and working on a full disk.
type notebook struct {
	dir string
	page
}

func (n *notebook) path(slot uint64) string {
	return filepath.Join(n.dir, fmt.Sprintf("caps.%d", slot%2))
}

// errNotesLost is the error of notes that exist but cannot be read.
var errNotesLost = errors.New("the notes of our caps are lost, so no limit is touched; check scaling_max_freq by hand")

// load reads the newest notes. Those of an earlier boot are void.
func (n *notebook) load(boot string) error {
	n.page = page{Boot: boot, Notes: map[string]*note{}}
	var faults []error
	var newest *page
	for slot := range uint64(2) {
		var p page
		switch err := statefile.Unseal(n.path(slot), "caps", &p); {
		case errors.Is(err, fs.ErrNotExist):
		case err != nil:
			faults = append(faults, err)
		case newest == nil || p.Sequence > newest.Sequence:
			newest = &p
		}
	}
	if newest == nil {
		// The very first write goes to slot 1, and no cap is set until it is whole.
		if _, err := os.Lstat(n.path(0)); faults == nil || errors.Is(err, fs.ErrNotExist) && errors.Is(faults[0], statefile.ErrDamaged) {
			return nil
		}
		return errors.Join(append(faults, errNotesLost)...)
	}
	n.Sequence = newest.Sequence
	policy := regexp.MustCompile(`^policy\d+$`)
	for name, entry := range newest.Notes {
		if (newest.Boot == boot || newest.Boot == "" || boot == "") && policy.MatchString(name) && entry != nil && entry.Original > 0 {
			n.Notes[name] = entry
		}
	}
	return nil
}

func (n *notebook) save() error {
	next := n.page
	next.Sequence++
	data, err := statefile.Seal("caps", next)
	if err != nil {
		return err
	}
	data = append(data, bytes.Repeat([]byte{'\n'}, 4096-len(data)%4096)...)
	f, err := os.OpenFile(n.path(next.Sequence), os.O_WRONLY|os.O_CREATE|syscall.O_NOFOLLOW, 0o644)
	if err != nil {
		return err
	}
	_, err = f.Write(data)
	if err = errors.Join(err, f.Close()); err == nil {
		n.Sequence++
	}
	return err
}

// discard removes both files, the older first, so that it is never the only one.
func (n *notebook) discard() error {
	for _, slot := range []uint64{n.Sequence + 1, n.Sequence} {
		if _, err := os.Lstat(n.path(slot)); err == nil {
			if err := os.Remove(n.path(slot)); err != nil {
				return err
			}
		}
	}
	n.Sequence = 0
	return nil
}

// Noted reports whether a state directory holds notes of caps, of any boot.
func Noted(stateDir string) bool {
	n := notebook{dir: stateDir}
	return n.load("") != nil || len(n.Notes) > 0
}
