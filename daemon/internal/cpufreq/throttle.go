// Package cpufreq caps a host's clocks, and takes its caps off again.
//
// User space has one request for each policy, scaling_max_freq, which everyone
// shares, and reading it gives not the request but the effective limit. So the
// throttle notes what it found before it writes, and raises a limit only when
// the evidence says that the limit is its own.
package cpufreq

import (
	"fmt"
	"log/slog"
	"maps"
	"slices"

	"github.com/lifebank/lifebank/ramp"
)

// These are counted in calls of Apply.
const (
	// doubtSteps is how long a reading must stand before it is believed to be
	// someone else's, since the effective limit follows any change a moment late.
	doubtSteps = 2
	// idleSteps pass between looks at a policy that needs no cap.
	idleSteps = 10
	// After someone lifts our cap we stand back, twice as long each time.
	firstYield, longestYield = 60, 3600
)

// Report is what the throttle knows of one policy.
type Report struct {
	OtherLimit ramp.Hertz // set by someone else; zero if there is none
	Note       string     // why the cap that was asked for is not in force
}

// Throttle holds the caps of one machine. It is not safe for concurrent use.
type Throttle struct {
	kernel   kernel
	notebook notebook
	log      *slog.Logger
	policies map[string]*policy
	dirty    bool // the notes have changed since they were saved
	steps    int
}

// policy is what we believe about one cpufreq policy.
type policy struct {
	policyRange
	ceiling kilohertz // user space's request but for us; zero while unknown
	masked  kilohertz // the limit that the kernel holds, under the request
	owned   bool      // the request is our cap
	doubts  int
	yield   int // steps for which to stand back
	yielded int // the length of the last such pause
	fault   error
	note    string
}

// Open reads the notes that an earlier process left in a state directory. If
// they are lost it returns a working throttle and an error that says so.
func Open(sysfs, stateDir, boot string, log *slog.Logger) (*Throttle, error) {
	t := &Throttle{kernel: tree(sysfs), notebook: notebook{dir: stateDir}, log: log, policies: map[string]*policy{}}
	return t, t.notebook.load(boot)
}

// Noted lists the policies that may hold a cap of ours.
func (t *Throttle) Noted() []string { return slices.Sorted(maps.Keys(t.notebook.Notes)) }

// Report describes a policy as of the last Apply.
func (t *Throttle) Report(name string) (r Report) {
	if p := t.policies[name]; p != nil {
		if r.Note = p.note; p.ceiling > 0 && p.ceiling < p.unlimited {
			r.OtherLimit = ramp.Hertz(p.ceiling) * ramp.Kilohertz
		}
	}
	return r
}

// Apply moves each policy towards its cap, where zero is none, and releases any
// that is no longer listed. It returns what keeps caps from being written.
func (t *Throttle) Apply(caps map[string]ramp.Hertz) error {
	t.steps++
	writes := map[string]kilohertz{}
	for name, f := range caps {
		t.plan(name, kilohertz(f/ramp.Kilohertz+0.5), writes)
	}
	for name := range t.notebook.Notes {
		if _, listed := caps[name]; !listed {
			t.plan(name, 0, writes)
		}
	}
	err := t.commit(writes)
	for name := range caps {
		if p := t.policies[name]; err == nil && p != nil {
			err = p.fault
		}
	}
	return err
}

func (t *Throttle) policy(name string) (*policy, error) {
	if p := t.policies[name]; p != nil {
		return p, nil
	}
	r, err := t.kernel.describe(name)
	if err != nil {
		return nil, err
	}
	t.policies[name] = &policy{policyRange: r, fault: t.kernel.writable(name)}
	if n := t.notebook.Notes[name]; n != nil {
		t.policies[name].ceiling, t.policies[name].owned = n.Original, true
	}
	return t.policies[name], nil
}

// plan looks at a policy and adds what should be written to it, if anything.
func (t *Throttle) plan(name string, want kilohertz, writes map[string]kilohertz) {
	p, err := t.policy(name)
	if err != nil {
		return // offline; its note waits for it
	}
	n := t.notebook.Notes[name]
	if p.yield = max(0, p.yield-1); want == 0 && n == nil && p.ceiling > 0 && t.steps%idleSteps != 0 {
		p.note = ""
		return
	}
	if p.fault != nil || want == 0 {
		p.fault = t.kernel.writable(name)
	}
	limit, err := t.kernel.limit(name)
	if err != nil {
		p.note = "its limit cannot be read, so no cap is set"
		return
	}
	settled := t.observe(name, p, limit)
	n, p.note = t.notebook.Notes[name], ""
	switch release := want == 0 || p.ceiling > 0 && want >= p.ceiling; {
	case !settled:
	case release && p.owned && p.masked == 0:
		writes[name] = p.ceiling
	case release, p.masked > 0 && want >= p.masked:
		// A write now could overwrite a request that the kernel's limit hides.
	case p.ceiling == 0:
		p.note = "the kernel's own throttling hides the administrator's limit, so no cap is set until that ends"
	case p.yield > 0:
		p.note = "another program lifted the cap, and is left to it for now"
	case !p.owned || max(want-n.Cap, n.Cap-want) >= max(p.rounding, 1):
		writes[name] = want
	}
}

func (t *Throttle) forget(name string) {
	if t.notebook.Notes[name] != nil {
		delete(t.notebook.Notes, name)
		t.dirty = true
	}
}

// commit notes the writes on disk and then makes them. If the notes cannot be
// saved no cap is set, since a kill would leave it for good; ours are lifted.
func (t *Throttle) commit(writes map[string]kilohertz) (err error) {
	old := map[string]*note{}
	for name, limit := range writes {
		p, n := t.policies[name], t.notebook.Notes[name]
		next := &note{Original: p.ceiling, Cap: limit, Pending: true, Before: min(p.ceiling, p.unlimited)}
		if p.owned {
			next.Before = n.Cap
		}
		old[name], t.notebook.Notes[name], t.dirty = n, next, true
	}
	if t.dirty {
		if err = t.notebook.save(); err != nil {
			err = fmt.Errorf("caps cannot be noted on disk, so none is set: %w", err)
		}
		t.dirty = err != nil
	}
	for name, limit := range writes {
		p, n := t.policies[name], t.notebook.Notes[name]
		if err != nil {
			limit, n.Cap = p.ceiling, p.ceiling
		}
		if err == nil || p.owned {
			if p.fault = t.kernel.request(name, limit); p.fault == nil {
				p.owned = true
				continue
			}
		}
		if t.notebook.Notes[name], t.dirty = old[name], true; old[name] == nil {
			delete(t.notebook.Notes, name)
		}
		p.note = "the cap cannot be written"
	}
	return err
}
