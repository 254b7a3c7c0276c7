package daemon

import (
	"errors"
	"io/fs"
	"reflect"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/lifebank/lifebank/daemon/internal/statefile"
	"github.com/lifebank/lifebank/internal/core/history"
	"github.com/lifebank/lifebank/ramp"
)

// stateWriter keeps the state directory. In a daemon it runs on a goroutine of
// its own, so that a slow disk delays no step.
type stateWriter struct {
	disk statefile.Disk
	dir  string
	// appeared signals that the directory holds an account which was not there at the start.
	appeared chan struct{}
	// checkpointBlocks is the size of the last checkpoint.
	checkpointBlocks atomic.Int32

	// Only the loop uses these.
	started, nextSave ramp.Seconds

	mu        sync.Mutex       // guards the rest, and is held across I/O
	store     *statefile.Store // nil if no state is kept
	hold      statefile.Hold   // nil while the directory cannot be had
	address   string
	id        string       // of the account that may be saved
	lastWhole ramp.Seconds // into the run
	whole     essentials   // of the last whole save
}

// saveRequest is a state to save, and where the run stood.
type saveRequest struct {
	state             *statefile.State
	running, interval ramp.Seconds
}

// essentials is what a checkpoint cannot carry, so that a change calls for a whole save.
type essentials struct {
	revision int
	events   []statefile.Event
	config   *statefile.Config
	settings [6]any
}

func essentialsOf(s *statefile.State) essentials {
	e := essentials{revision: s.Revision, events: s.Events, config: s.Config}
	if t := s.Status; t != nil {
		e.settings = [...]any{t.Rating, t.Policy, t.Enforcing, t.TargetLife, t.Health.ConfigValid, len(t.Health.Notices)}
	}
	return e
}

// open takes the state directory. A disk on which it cannot be made does not
// stop the daemon, which tries again at each save; another daemon does.
func (w *stateWriter) open(r *runner) error {
	w.disk = r.env
	w.dir = r.StateDir
	w.appeared = make(chan struct{}, 1)
	if w.dir == "" {
		return nil
	}
	w.store = statefile.NewStore(w.disk, w.dir, r.source())
	hold, err := w.disk.Lock(w.dir)
	if err == nil {
		w.hold = hold
		return nil
	}
	if _, listErr := w.disk.Names(w.dir); !errors.Is(listErr, fs.ErrNotExist) && !errors.Is(listErr, syscall.ENOTDIR) {
		return err
	}
	r.setProblem(problemState, err)
	return nil
}

func (w *stateWriter) close() {
	if w.hold != nil {
		w.hold.Release()
	}
}

// announce leaves the daemon's address for `lifebank status`, which without it reads the last save.
func (w *stateWriter) announce(address string) {
	w.address = address
	if w.hold != nil && address != "" {
		_ = w.hold.Announce(address)
	}
}

// load reads the state directory. The caller holds w.mu.
func (w *stateWriter) load() (state *statefile.State, damage []error, err error) {
	w.whole = essentials{revision: -1}
	if w.hold == nil {
		return nil, nil, nil
	}
	state, damage, err = w.store.Load()
	if state != nil && damage == nil {
		w.whole = essentialsOf(state)
		w.whole.revision = w.store.Revision()
	}
	return state, damage, err
}

// begin starts a run of an account. The caller holds w.mu.
func (w *stateWriter) begin(id string, now ramp.Seconds) {
	w.id, w.lastWhole = id, 0
	w.started, w.nextSave = now, now
}

var errStateAppeared = errors.New("the state directory holds an account that was not there at the start")

// attach takes the directory if it could not be had before, or is another now.
// A disk that is mounted late may bring the real account, which must not be overwritten.
func (w *stateWriter) attach(r *runner) error {
	if w.hold != nil && w.hold.Current() {
		return nil
	}
	hold, err := w.disk.Lock(w.dir)
	if err != nil {
		return err
	}
	w.close()
	w.hold = hold
	w.announce(w.address)
	found, damage, err := w.load()
	if err != nil || damage != nil || found != nil && found.ID != w.id {
		w.id = ""
		trySignal(w.appeared)
		return errStateAppeared
	}
	volatile := w.disk.Volatile(w.dir)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.volatile = volatile
	return nil
}

// save writes a checkpoint, and the whole state before it if that is due.
func (w *stateWriter) save(r *runner, request saveRequest) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.store == nil || request.state.ID != w.id {
		return
	}
	err := w.attach(r)
	if err == nil {
		err = w.write(request)
	}
	if err == nil {
		r.mu.Lock()
		r.health.LastSave = time.Now()
		r.mu.Unlock()
	}
	if !errors.Is(err, errStateAppeared) {
		r.setProblem(problemState, err)
	}
}

func (w *stateWriter) write(request saveRequest) error {
	state := request.state
	blocks, _ := w.store.Blocks()
	var wholeErr error
	if state.Unsaved == 0 || !w.store.Holds(state.ID) || !reflect.DeepEqual(essentialsOf(state), w.whole) ||
		wholeIsDue(request.running, w.lastWhole, request.interval, blocks) {
		wholeErr = w.store.Save(state)
		if wholeErr == nil {
			w.whole, w.lastWhole = essentialsOf(state), request.running
		}
	}
	// A checkpoint needs no room, so it keeps the sums on a full disk too.
	err := w.store.Checkpoint(state)
	_, blocks = w.store.Blocks()
	w.checkpointBlocks.Store(int32(blocks))
	if wholeErr != nil {
		return wholeErr
	}
	return err
}

// saveIfDue returns the state to save, if it is time or force is true. Only the loop may call it.
func (r *runner) saveIfDue(force bool) (request saveRequest, due bool) {
	w, now := &r.stateWriter, r.env.Monotonic()
	if r.ledger.Empty() || r.migrationWaits || now < w.nextSave && !force {
		return request, false
	}
	if r.settings.Config.RetirementDate != nil && r.ledger.RetirementIsDue(r.env.Clock()) {
		if err := r.apply(r.settings); err != nil {
			r.setProblem(problemConfig, err)
		}
	}
	request = saveRequest{running: now - w.started, interval: r.settings.Config.CheckpointInterval.Seconds()}
	pause := checkpointPause(request.running, request.interval, int(w.checkpointBlocks.Load()), float64(r.ledger.Elapsed()))
	w.nextSave, request.state = now+pause, r.state(pause)
	return request, true
}

// saveAtStop saves the state a last time, once nothing else is saving.
func (r *runner) saveAtStop() {
	if !r.ledger.Empty() && !r.migrationWaits {
		r.stateWriter.save(r, saveRequest{state: r.state(0)})
	}
}

// state copies out all that should outlive the daemon. The plots of the last
// hour and day are most of its size, and are kept only at a stop.
func (r *runner) state(unsaved ramp.Seconds) *statefile.State {
	s := r.account
	s.Sequence = 0
	s.Boot = r.env.Boot()
	s.Unsaved = unsaved
	s.Saved, s.Status = r.ledger.Save(), r.status()
	s.History = map[string]*history.Series{"life": r.histories["life"].Copy(0)}
	if unsaved == 0 {
		s.History = r.history()
	}
	return &s
}
