package cooling

import (
	"math"
	"time"

	"github.com/lifebank/lifebank/ramp"
)

const (
	// A change is over once the rise is back within backWithin of what it was before, as a logarithm.
	backWithin = 0.07
	// A change that is over is remembered for afterTime, since it can take that long to be sure of a repair.
	afterTime = 45 * ramp.Day
)

// change is a move of the rise that has been found.
type change struct {
	Direction direction    `json:"direction"`
	Gauge     gauge        `json:"gauge"`
	Since     ramp.Seconds `json:"since_seconds"`
	Date      time.Time    `json:"date,omitzero"`
	Before    measure      `json:"before"`
	// FromBoard is true if the box has differed from the board from the start.
	FromBoard bool `json:"from_board,omitempty"`
	// OverAt is when the rise came back, or zero while the change holds.
	OverAt ramp.Seconds `json:"over_at_seconds,omitempty"`
}

// judge returns the last change after one more day, given the last before that day. Each may be nil.
func judge(h history, board *Board, held *change) *change {
	if held != nil {
		return held.revised(h.from(held.Since))
	}
	for _, d := range [...]direction{up, down} {
		if found := find(h, d); found != nil {
			return found
		}
	}
	return board.compare(h)
}

// find looks for a change in a direction by each gauge that counts.
func find(h history, d direction) *change {
	for _, g := range h.gauges() {
		s := newSeries(g, h)
		if from := s.moved(d); from != nil {
			onset, before := s.onset(from, d)
			if c := (&change{Direction: d, Gauge: g, Since: onset.Start, Date: onset.Date, Before: before}); c.shift(h) > backWithin {
				return c
			}
		}
	}
	return nil
}

// shift returns how far the latest rise lies from that before the change, as a logarithm in the change's direction.
func (c *change) shift(h history) float64 {
	s := newSeries(c.Gauge, h)
	now := s.latest(c.Since)
	if now.seen == 0 {
		return math.Inf(1) // nothing has shown that it is over
	}
	return float64(c.Direction) * s.shift(c.Before, now.measure)
}

// isBack reports whether a change that was over has surely returned.
func (c *change) isBack(h history) bool {
	s := newSeries(c.Gauge, h)
	now := s.latest(c.OverAt)
	return now.lasts(presentTime) && s.differs(c.Before, now.measure, c.Direction, s.allowance(c.Before, now.measure, c.Direction))
}

// revised returns what follows a change, given the history since. A repair that leaves the cooling worse than it was ends nothing.
func (c change) revised(since history) *change {
	back, now := find(since, -c.Direction), since[len(since)-1].End
	switch {
	case back != nil && (back.Direction == up || !(c.shift(since.from(back.Since)) > backWithin)):
		return back
	case c.OverAt > 0 && c.isBack(since):
		c.OverAt = 0
	case c.OverAt == 0 && !(c.shift(since) > backWithin):
		c.OverAt = now
	case c.OverAt > 0 && now-c.OverAt > afterTime:
		return nil
	}
	return &c
}
