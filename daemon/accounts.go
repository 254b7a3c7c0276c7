package daemon

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"time"

	"github.com/lifebank/lifebank/daemon/internal/statefile"
	"github.com/lifebank/lifebank/internal/core/status"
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

func describeAccount(env environment, file string, s *statefile.State) SavedAccount {
	a := SavedAccount{File: file}
	if s == nil {
		return a
	}
	a.ID = s.ID
	a.Elapsed = s.Elapsed
	a.Chip = s.Machine.Processor
	a.DiffersIn = env.Identity().Differs(s.Machine)
	if s.Config != nil {
		a.Settings = settingLines(s.Config.Text)
	} else if len(s.Accounts) > 0 && s.Accounts[0].Prior.Time > 0 {
		a.Settings = []string{fmt.Sprintf("prior_use: {hours: %g}", s.Accounts[0].Prior.Time/ramp.Hour)}
	}
	if t := s.Status; t != nil {
		a.Chip = cmp.Or(t.Chip.Name, a.Chip)
		a.Rating = t.Rating
		a.Saved = t.Health.LastStep
		if chip := t.ChipAccount(); chip != nil {
			a.LifeUsed = &chip.LifeUsed
		}
	}
	return a
}

const hostStateFile = SourceHost + ".state"

// ListAccounts describes the host's accounts in a state directory, the one in
// use first and damaged files last. It changes nothing.
func ListAccounts(stateDir string, p Paths) ([]SavedAccount, error) {
	env := newEnvironment(&Options{Paths: p})
	store := statefile.NewStore(env, stateDir, SourceHost)
	inUse, _, err := store.Load()
	if err != nil {
		return nil, err
	}
	list := []SavedAccount{}
	if inUse != nil {
		list = append(list, describeAccount(env, hostStateFile, inUse))
		list[0].InUse = true
	}
	for name, state := range store.Aside() {
		if state == nil || inUse == nil || state.ID != inUse.ID {
			list = append(list, describeAccount(env, name, state))
		}
	}
	damaged, err := store.Names("damaged")
	for _, name := range append(store.Damaged(), damaged...) {
		list = append(list, SavedAccount{File: name})
	}
	return list, err
}

// findAccount returns the account of an ID or a file's name, or for an empty name the one in use.
func findAccount(store *statefile.Store, inUse *statefile.State, name string) *statefile.State {
	if name == "" || name == hostStateFile || inUse != nil && name == inUse.ID {
		return inUse
	}
	for file, state := range store.Aside() {
		if state != nil && (name == file || name == state.ID) {
			return state
		}
	}
	return nil
}

// ExportAccount returns an account as text for [ImportAccount], as of its last
// save. name is an ID or a file that [ListAccounts] gives, or empty for the one
// in use. It changes nothing. With no such account, the error wraps [fs.ErrNotExist].
func ExportAccount(stateDir, name string) ([]byte, error) {
	store := statefile.NewStore(statefile.OS{}, stateDir, SourceHost)
	inUse, damage, err := store.Load()
	if err != nil {
		return nil, err
	}
	switch state := findAccount(store, inUse, name); {
	case state != nil:
		return state.Export()
	case name != "":
		return nil, fmt.Errorf("%s holds no account %q: %w", stateDir, name, fs.ErrNotExist)
	case damage != nil:
		return nil, errors.Join(damage...)
	}
	return nil, fmt.Errorf("%s holds no account: %w", stateDir, fs.ErrNotExist)
}

// Import asks for an account to be taken into use.
type Import struct {
	// Data is an export or a state file, and Name says where it came from. If Data
	// is nil, Name is the ID or the file of an account that is set aside.
	Name string
	Data []byte
	// Force takes it for this chip's in spite of evidence that it is not.
	Force bool
}

// ImportAccount makes an account the one in use, and sets aside the one that was,
// if any. It destroys none, and refuses while a daemon is running there.
func ImportAccount(stateDir string, p Paths, i Import) (imported SavedAccount, replaced *SavedAccount, err error) {
	return importAccount(newEnvironment(&Options{Paths: p}), stateDir, i)
}

func importAccount(env environment, stateDir string, i Import) (imported SavedAccount, replaced *SavedAccount, err error) {
	hold, err := env.Lock(stateDir)
	if errors.Is(err, statefile.ErrLocked) {
		return imported, nil, fmt.Errorf("%w; stop it first", err)
	} else if err != nil {
		return imported, nil, err
	}
	defer hold.Release()
	store := statefile.NewStore(env, stateDir, SourceHost)
	inUse, _, err := store.Load() // saving keeps a damaged file
	if err != nil {
		return imported, nil, err
	}
	state, err := i.find(env, store, inUse)
	if err != nil {
		return imported, nil, err
	}
	state.Events = nil // they told of its last time in use
	state.Record(status.NoticeReopened, "This account was imported from %s.", i.Name)
	if inUse != nil {
		name, err := store.SetAside(inUse)
		if err != nil {
			return imported, nil, err
		}
		replaced = new(describeAccount(env, name, inUse))
		state.Record(status.NoticeSetAside, "The account that it replaced was set aside as %s.", name)
	}
	if err := store.Save(state); err != nil {
		return imported, nil, err
	}
	imported = describeAccount(env, hostStateFile, state)
	imported.InUse = true
	return imported, replaced, nil
}

// find returns the account to import, as this chip's.
func (i Import) find(env environment, store *statefile.Store, inUse *statefile.State) (state *statefile.State, err error) {
	if i.Data == nil {
		state = findAccount(store, inUse, i.Name)
	} else {
		state, err = statefile.Decode(i.Data, i.Name)
	}
	switch {
	case err != nil:
		return nil, err
	case state == nil || i.Name == "":
		return nil, fmt.Errorf("%q is neither a file nor an account that `lifebank account list` shows", i.Name)
	case i.Data == nil && inUse != nil && state.ID == inUse.ID:
		return nil, fmt.Errorf("%s is in use already", i.Name)
	case state.Source != SourceHost || len(state.Accounts) == 0:
		return nil, fmt.Errorf("%s is not a host's account", i.Name)
	}
	chip, fork := env.Identity(), i.Data != nil
	switch evidence := chip.Differs(state.Machine); {
	case evidence == "":
		state.Machine = chip.Or(state.Machine)
	case i.Force:
		state.Machine, fork = chip, true
	default:
		return nil, fmt.Errorf("%s is the account of another chip, whose %s differs; if it is this chip's all the same, add --force", i.Name, evidence)
	}
	if fork {
		// The directory may hold a later copy of the same account, or the other chip's, which must stay apart from this one.
		state.ID, state.CopyIn = env.NewAccountID(), ""
	}
	return state, nil
}

// Claim gives a state directory to the user that a container's daemon runs as.
// It refuses while another daemon is running there.
func Claim(stateDir string, owner int) error { return statefile.Claim(stateDir, owner) }
