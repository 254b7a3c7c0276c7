// Package daemon runs the bank on a machine. [Run] gives it a clock, the state
// file, the cpufreq throttle, the metrics and HTTP. [Loop] is the step that it
// runs, with no I/O, for a program that brings its own source and throttle.
package daemon

import (
	"time"

	"github.com/lifebank/lifebank/configs"
	"github.com/lifebank/lifebank/internal/core/history"
	"github.com/lifebank/lifebank/internal/core/ledger"
	"github.com/lifebank/lifebank/internal/core/status"
	"github.com/lifebank/lifebank/internal/setup"
	"github.com/lifebank/lifebank/policy"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
)

// Decision is the cap for one frequency domain's first clock.
type Decision struct {
	Cap     ramp.Hertz
	Capped  bool // Cap is under the top frequency
	Reason  policy.Reason
	Account string // that called for the cap, if one did
}

// Band is the time that an account spent in a band of temperature, and the
// life that it used there.
type Band struct {
	From, To       ramp.Kelvin
	Time, Consumed ramp.Seconds
}

// Loop holds the accounts and the controllers. It is not safe for concurrent use.
//
// While the samples keep to one layout, each sensor's account stands alone. A new
// layout shows that sensors come and go on one chip, and from then on they stand in
// for one another as a host's do, unless the layout says that they are unrelated.
type Loop struct {
	ledger    *ledger.Ledger
	sample    sensors.Sample // as the ledger is given it
	decisions []Decision
	// given is the layout of the last sample that was booked, and booked is what the ledger was given for it.
	given, booked *sensors.Layout
}

// NewLoop returns a loop with no accounts. now is what a retirement date is counted from.
func NewLoop(s *configs.Settings, now time.Time) (*Loop, error) {
	l, err := setup.Ledger(s, now)
	return &Loop{ledger: l}, err
}

// Step books a sample and returns a decision for each of its domains, valid
// until the next step. It allocates only when the sample's layout has changed
// or a sensor gives its first reading.
func (l *Loop) Step(s *sensors.Sample) ([]Decision, error) {
	l.sample = *s
	l.sample.Layout = l.layoutToBook(s.Layout)
	decisions, err := l.ledger.Step(&l.sample)
	if err != nil {
		return nil, err
	}
	l.given, l.booked = s.Layout, l.sample.Layout
	l.decisions = l.decisions[:0]
	for _, d := range decisions {
		l.decisions = append(l.decisions, Decision{d.Cap, d.Capped, d.Reason, d.Account})
	}
	return l.decisions, nil
}

// layoutToBook returns the layout to give the ledger. Until an account exists, that is a
// copy whose sensors are marked unrelated, and the copy stays in use while the caller
// keeps to the same layout. Any later layout is passed on as it is.
func (l *Loop) layoutToBook(given *sensors.Layout) *sensors.Layout {
	switch {
	case given == l.given:
		return l.booked
	case given != nil && l.ledger.Empty():
		first := *given
		first.Unrelated = true
		return &first
	}
	return given
}

// Vitals sums up the last step, until the next one.
func (l *Loop) Vitals() *history.Vitals { return l.ledger.Vitals() }

// Limit tells the loop that something else holds a domain at or under f, so
// that its feedback starts from there. Zero lifts the limit.
func (l *Loop) Limit(domain int, f ramp.Hertz) { l.ledger.Limit(domain, f) }

// Status returns a snapshot that later steps do not change. It leaves the
// words, and all that concerns a running daemon, for the caller to fill in.
func (l *Loop) Status() *status.Status { return l.ledger.Status() }

// Exposure returns an account's observed time by temperature, coolest first.
func (l *Loop) Exposure(name string) (bands []Band) {
	for _, b := range l.ledger.Exposure(name) {
		bands = append(bands, Band(b))
	}
	return bands
}
