package daemon

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"time"

	"github.com/lifebank/lifebank/daemon/internal/machine"
	"github.com/lifebank/lifebank/daemon/internal/statefile"
	"github.com/lifebank/lifebank/ramp"
)

// SavedAccount describes a chip's account in a state directory.
type SavedAccount struct {
	ID   string `json:"id,omitempty"` // empty if the file cannot be read
	File string `json:"file"`
	// InUse is true of the one that the daemon keeps. The others are set aside.
	InUse bool   `json:"in_use"`
	Chip  string `json:"chip,omitempty"`
	// DiffersIn is the evidence that it is not this machine's chip, if there is any.
	DiffersIn string       `json:"differs_in,omitempty"`
	Elapsed   ramp.Seconds `json:"elapsed_seconds"`
	// LifeUsed is by Rating, which it was last kept under. It is nil if it is not known.
	LifeUsed *float64  `json:"life_used,omitempty"`
	Rating   string    `json:"rating,omitempty"`
	Saved    time.Time `json:"saved,omitzero"`
	// Settings are the lines of its last configuration file, less the comments.
	Settings []string `json:"settings,omitempty"`
}

func describeAccount(chip machine.Identity, s *statefile.State) SavedAccount {
	a := SavedAccount{ID: s.ID, File: s.File, Elapsed: s.Elapsed, Chip: s.Machine.Processor, DiffersIn: chip.Differs(s.Machine)}
	if s.Config != nil {
		a.Settings = settingLines(s.Config.Text)
	} else if len(s.Accounts) > 0 && s.Accounts[0].Prior.Time > 0 {
		a.Settings = []string{fmt.Sprintf("prior_use: {hours: %g}", s.Accounts[0].Prior.Time/ramp.Hour)}
	}
	if t := s.Status; t != nil {
		a.Chip = cmp.Or(t.Chip.Name, a.Chip)
		a.Rating = t.Rating
		a.Saved = t.Health.LastStep
		if account := t.ChipAccount(); account != nil {
			a.LifeUsed = &account.LifeUsed
		}
	}
	return a
}

// ListAccounts describes the host's accounts in a state directory, the one in
// use first and damaged files last. It changes nothing.
func ListAccounts(stateDir string, p Paths) ([]SavedAccount, error) {
	found, err := statefile.NewStore(statefile.OS{}, stateDir, SourceHost).Load()
	if err != nil {
		return nil, err
	}
	list, chip := []SavedAccount{}, machine.Identify(p.withDefaults())
	inUse := found.InUse(chip)
	if inUse != nil {
		list = append(list, describeAccount(chip, inUse))
		list[0].InUse = true
	}
	for _, other := range found.Others(inUse) {
		list = append(list, describeAccount(chip, other))
	}
	for _, name := range found.Unreadable {
		list = append(list, SavedAccount{File: name})
	}
	return list, nil
}

// findAccount returns the account of an ID or of a file's name, or nil. Of clones with one ID it prefers the one in use.
func findAccount(found *statefile.Contents, inUse *statefile.State, name string) *statefile.State {
	if inUse != nil && name == inUse.ID {
		return inUse
	}
	if at := slices.IndexFunc(found.Accounts, func(s *statefile.State) bool { return name == s.ID || name == s.File }); at >= 0 {
		return found.Accounts[at]
	}
	return found.InFile(name)
}

// ExportAccount returns an account as text for [ImportAccount], as of its last
// save. name is an ID or a file that [ListAccounts] gives, or empty for the one
// in use. It changes nothing. With no such account, the error wraps [fs.ErrNotExist].
func ExportAccount(stateDir, name string) ([]byte, error) {
	found, err := statefile.NewStore(statefile.OS{}, stateDir, SourceHost).Load()
	if err != nil {
		return nil, err
	}
	state := found.Of(machine.Identity{})
	if name != "" {
		state = findAccount(found, state, name)
	}
	switch {
	case state != nil:
		return state.Export()
	case name != "":
		return nil, fmt.Errorf("%s holds no account %q: %w", stateDir, name, fs.ErrNotExist)
	case found.Damage != nil:
		return nil, errors.Join(found.Damage...)
	}
	return nil, fmt.Errorf("%s holds no account: %w", stateDir, fs.ErrNotExist)
}

// Claim gives a state directory to the user that a container's daemon runs as.
// It refuses while another daemon is running there.
func Claim(stateDir string, owner int) error { return statefile.Claim(stateDir, owner) }
