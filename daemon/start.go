package daemon

import (
	"fmt"

	"github.com/lifebank/lifebank/daemon/internal/machine"
	"github.com/lifebank/lifebank/daemon/internal/statefile"
	"github.com/lifebank/lifebank/internal/core/history"
	"github.com/lifebank/lifebank/internal/core/ledger"
	"github.com/lifebank/lifebank/internal/core/status"
	"github.com/lifebank/lifebank/ramp"
)

// start reads the state and the settings, and books the time since the last save.
func (r *runner) start() error {
	w := &r.stateWriter
	w.mu.Lock()
	defer w.mu.Unlock()
	found, damage, err := w.load()
	if err != nil {
		return fmt.Errorf("%w; it is left as it is: upgrade Lifebank or mend its permissions, or move it away to start afresh", err)
	}
	settings, config, err := r.loadAtStart(found)
	if err != nil {
		return err
	}
	state, err := r.chooseAccount(found, damage)
	if err != nil {
		return err
	}
	terms, err := r.ledgerSettings(settings)
	if err != nil {
		return err
	}
	layout := r.openSource(settings)
	resumed, err := resumeLedger(state, terms, layout)
	if err != nil {
		return err
	}
	if state.Config == nil && config.Text != nil && isBlank(config.Text) && lostSettings(state, resumed.Status()) {
		return fmt.Errorf("%w; without its settings the account would be revalued", errBlank(r.ConfigFile))
	}
	if len(state.Accounts) > 0 && r.Simulator == nil {
		recordAnyFall(state, state.Status, resumed.Status())
		r.bookDowntime(resumed, state)
	}
	histories := map[string]*history.Series{
		"hour": history.Recent(15, 240), "day": history.Recent(6*ramp.Minute, 240), "life": history.Whole(ramp.Minute, 256),
	}

	r.mu.Lock()
	r.settings = settings
	r.ledger = resumed
	r.histories = histories
	r.series = nil
	r.snapshot = nil
	for name, series := range histories {
		series.Resume(state.History[name])
		r.series = append(r.series, series)
	}
	r.account = statefile.State{Stamp: state.Stamp, Events: state.Events, Config: config}
	if w.store != nil {
		r.health.AccountsSetAside, r.volatile = w.store.CountAside(state), r.env.Volatile(r.StateDir)
	}
	r.mu.Unlock()
	r.disksDue = 0
	w.begin(state.ID, r.env.Monotonic())
	r.migrationWaits = state.Unfinished != nil && r.Simulator == nil && len(layout.Sensors) == 0
	r.logAnyRevaluation(revaluationCause(state, settings.Profile.Name))
	r.logNotices()
	return nil
}

// chooseAccount returns this chip's account: the one that was found, or one that
// was set aside, or a new one. Another chip's is set aside.
func (r *runner) chooseAccount(found *statefile.State, damage []error) (*statefile.State, error) {
	chip, store := r.env.Identity(), r.stateWriter.store
	for _, err := range damage {
		r.Log.Error("a state file is damaged", "err", err, "other_copy_used", found != nil)
	}
	state, evidence := found, ""
	if found != nil {
		evidence = chip.Differs(found.Machine)
		if found.Source != r.source() {
			evidence = "source"
		}
	}
	if evidence != "" || found == nil && damage != nil {
		state = store.FindAside(chip, r.source())
	}
	opened := state == nil
	if opened {
		state = &statefile.State{Stamp: statefile.Stamp{ID: r.env.NewAccountID(), Source: r.source()}}
	}
	if !opened && state != found {
		state.Events = nil // they told of its last time in use
	}
	recordAnyDoubt(state, chip)
	state.Machine = chip.Or(state.Machine)
	if evidence != "" || !opened && state.Config == nil {
		r.recordDoubtfulAsides(state)
	}

	if damage != nil {
		state.Record(status.NoticeSetAside, "A damaged state file was set aside, and the disk may be failing. See `lifebank account list`.")
	}
	if evidence != "" {
		name, err := store.SetAside(found)
		if err != nil {
			return nil, err
		}
		state.Record(status.NoticeSetAside, "Another chip's account was set aside as %s: its %s differs.", name, evidence)
	}
	switch {
	case !opened && state != found:
		state.Record(status.NoticeReopened, "This chip's own account was reopened from %s.", state.CopyIn)
	case !opened || r.Simulator != nil:
	case evidence != "":
		state.Record(status.NoticeOpenedAnew, "A new account was opened for this chip.")
	case damage != nil:
		state.Record(status.NoticeOpenedAnew, "A new account was opened, since the old one cannot be read. Enter its hours as prior_use.")
	default:
		state.Record(status.NoticeOpenedAnew, "A new account was opened. If this chip ran before, set prior_use or import its account.")
	}
	return state, nil
}

// recordAnyDoubt tells of an account that goes on, although it is not certain that it is this chip's.
func recordAnyDoubt(state *statefile.State, chip machine.Identity) {
	switch c := chip.Compare(state.Machine); {
	case c.Changed != "":
		state.Record(status.NoticeUnsure, "This board's %s has changed, but it seems to be the same chip, so its account goes on. "+
			"If it is another chip, run `lifebank account reset`.", c.Changed)
	case !c.Agrees && len(state.Machine.Compatible) > 0:
		state.Record(status.NoticeUnsure, "The account is of %s, and nothing here shows that this is that chip. It goes on.", state.Machine.Compatible[0])
	}
}

// recordDoubtfulAsides tells of accounts that are set aside and may be this chip's:
// one that cannot be read, or a longer one that format 1 left for a new machine-id.
func (r *runner) recordDoubtfulAsides(state *statefile.State) {
	longest, elapsed := "", state.Elapsed
	for name, aside := range r.stateWriter.store.Aside() {
		switch {
		case aside == nil && len(state.Accounts) == 0:
			state.Record(status.NoticeSetAside, "%s cannot be read, and may have been this chip's account.", name)
		case aside != nil && aside.Config == nil && aside.Elapsed > elapsed && state.Machine.Differs(aside.Machine) == "":
			longest, elapsed = name, aside.Elapsed
		}
	}
	if longest != "" {
		state.Record(status.NoticeSetAside, "A longer account that may be this chip's is set aside. See `lifebank account import %s`.", longest)
	}
}

// recordAnyFall tells of new settings that have lowered the life used, since they may be a mistake.
func recordAnyFall(state *statefile.State, was, now *status.Status) {
	if was == nil || was.ChipAccount() == nil || now.ChipAccount() == nil {
		return
	}
	if from, to := was.ChipAccount().LifeUsed, now.ChipAccount().LifeUsed; to < 0.99*from && from-to > 1e-4 {
		state.Record(status.NoticeLifeUsedFell, "A change of rating or prior_use lowered the life used from %s to %s.", status.Share(from), status.Share(to))
	}
}

// bookDowntime charges the powered-on time since a state was saved. A boot that
// ended without a last save is taken to have lasted half of the way to the next.
func (r *runner) bookDowntime(l *ledger.Ledger, state *statefile.State) {
	before := l.Elapsed()
	awake, rebooted := r.env.Boot().Since(state.Boot)
	if rebooted {
		l.Reboot(state.Unsaved/2, awake)
	} else {
		l.Miss(awake)
	}
	r.Log.Info("accounts resumed", "file", r.stateWriter.store.Path(), "accounts", len(state.Accounts), "unobserved", status.Span(l.Elapsed()-before))
}
