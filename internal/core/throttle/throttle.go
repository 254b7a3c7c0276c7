// Package throttle defines what every way of slowing a block has in common. The
// policy chooses among a throttle's levels, and does not know what they are made of.
package throttle

import (
	"github.com/lifebank/lifebank/internal/core/status"
	"github.com/lifebank/lifebank/policy"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
)

// Throttle is a way to slow the blocks that some clocks drive. It need not be safe for concurrent use.
type Throttle interface {
	// Drives reports whether a clock is one of its own. The other methods are given no others.
	Drives(c *sensors.Clock) bool
	// Levels returns the levels that it offers for a clock, slowest first. points are
	// the clock's frequencies, with their voltages. Each level is at one of them.
	Levels(c *sensors.Clock, points []ramp.Point) []policy.Level
	// Apply moves each clock towards its level, and releases any that is no longer listed.
	// It is called at every step, and returns what keeps it from acting.
	Apply(requests []Request) error
	// Report says what is really in force on a clock, even if nothing was asked of it.
	Report(c *sensors.Clock) Report
	// Restore puts back what it found, also after an earlier process was killed.
	// It returns a line for each clock that it looked at.
	Restore() (done []string, err error)
}

// Request is what is asked of one clock.
type Request struct {
	Clock *sensors.Clock
	// Level is the one that was chosen for the clock's domain.
	Level policy.Level
	// Cap is that level's operating point as one of this clock's own frequencies. At
	// the clock's top it needs no cap, though the level may ask for less, as a duty does.
	Cap ramp.Hertz
	// Urgent is true at the hard temperature limit, where a cap that another
	// program lifts is set again at once.
	Urgent bool
}

// Report is what is known of one clock. A frequency that is absent or not known is zero.
type Report struct {
	Limit      ramp.Hertz // in force, as last read
	OtherLimit ramp.Hertz // someone else's
	Minimum    ramp.Hertz // the lowest allowed, if someone has raised it
	Lifts      int        // how often another program has lifted the cap
	// Obstacle is why the cap that was asked for does not hold, if it does not.
	Obstacle status.Obstacle
	// Note says why the cap in force is lower than the one that was asked for, if it is.
	Note string
}

// Ceiling returns the limit that others put on a domain, in its first clock's
// frequencies, or zero. The least limited of its clocks sets it.
func Ceiling(t Throttle, d *sensors.Domain) ramp.Hertz {
	place := 0.0
	for i := range d.Clocks {
		limit := t.Report(&d.Clocks[i]).OtherLimit
		if limit == 0 {
			return 0
		}
		place = max(place, d.Clocks[i].Place(limit))
	}
	first := &d.Clocks[0]
	return first.Frequencies[0] + ramp.Hertz(place)*(first.Top()-first.Frequencies[0])
}
