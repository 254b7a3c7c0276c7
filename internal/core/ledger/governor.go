package ledger

import (
	"cmp"
	"math"
	"slices"

	"github.com/lifebank/lifebank/internal/core/throttle"
	"github.com/lifebank/lifebank/policy"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
)

// A cap is ineffective once the clock has been this far over it for this many
// steps running.
const (
	overCapRatio = 1.1
	overCapSteps = 10
)

// governor has a policy choose among the levels of a domain's throttle, within the operator's bounds.
type governor struct {
	domain *domain
	levels []policy.Level
	// levelsAt holds the slowest and the fastest level at each of the domain's points.
	levelsAt       [][2]int
	minCap, maxCap ramp.Hertz // that the operator allows a cap to be
	lowest         int        // the level at minCap, which is the controller's level 0
	highest        int        // the level at maxCap

	controller  *policy.Controller
	observation policy.Observation
	ceiling     ramp.Hertz // that others put on the domain
	decided     int        // the level that the policy chose
	overCap     int        // steps in a row in which the clock ran over its cap
	// requests is the domain's part of the ledger's, with one for each clock.
	requests []throttle.Request
}

func (s *resolvedConfig) newGovernor(d *domain, accounts []policy.AccountState) (g *governor, err error) {
	first := &d.clocks[0]
	g = &governor{domain: d, levels: policy.ClockLevels(d.Points), minCap: s.settings.Lowest, maxCap: s.highestCap(first)}
	if t := s.settings.Throttle; t != nil && t.Drives(first) {
		g.levels = t.Levels(first, d.Points)
	}
	for _, p := range d.Points {
		fastest := g.levelUnder(p.Frequency)
		slowest := slices.IndexFunc(g.levels, func(l policy.Level) bool { return l.Point == g.levels[fastest].Point })
		g.levelsAt = append(g.levelsAt, [2]int{slowest, fastest})
	}
	if g.minCap > 0 {
		g.lowest = g.levelsAt[d.pointAt(g.minCap)][0]
	}
	g.highest, g.decided = max(g.lowest, g.levelUnder(g.maxCap)), len(g.levels)-1
	g.observation.Accounts = accounts
	g.controller, err = policy.NewController(policy.Config{
		Policy: s.settings.Policy, Levels: g.levels[g.lowest:], Nominal: max(0, g.levelsAt[d.Nominal][1]-g.lowest),
		Interval: s.settings.Interval, Ambient: s.settings.Ambient, Terms: s.terms, Year: s.settings.Year,
	})
	return g, err
}

// highestCap returns the operator's ceiling for a clock, which is infinite if there is none.
func (s *resolvedConfig) highestCap(c *sensors.Clock) ramp.Hertz {
	highest := s.settings.Highest
	if highest == 0 || s.settings.Policy == policy.None {
		return ramp.Hertz(math.Inf(1))
	}
	// A hidden boost may pass any ceiling, unless the operator has said how far it goes.
	if rated := s.plan.Spec.OwnFrequency; c.HiddenBoost && len(c.Frequencies) > 1 && (rated == 0 || highest < rated) {
		return min(highest, c.Frequencies[len(c.Frequencies)-2])
	}
	return highest
}

// levelUnder returns the fastest level whose frequency is not over f, or else the slowest.
func (g *governor) levelUnder(f ramp.Hertz) int {
	over, _ := slices.BinarySearchFunc(g.levels, f+1, func(l policy.Level, f ramp.Hertz) int { return cmp.Compare(l.Point.Frequency, f) })
	return max(0, over-1)
}

func (g *governor) frequency(level int) ramp.Hertz { return g.levels[level].Point.Frequency }

// inherit takes over the policy's state and the cap from the domain's last governor.
func (g *governor) inherit(old *governor) {
	g.controller.Inherit(old.controller)
	if old.decided == len(old.levels)-1 {
		return
	}
	for g.decided > 0 && g.levels[g.decided].Speed > old.levels[old.decided].Speed {
		g.decided--
	}
}

// decide has the policy choose a level for the next step.
func (g *governor) decide(slots []sensorSlot, reading sensors.DomainReading, span ramp.Seconds) (decision Decision) {
	d, o, urgent := g.domain, &g.observation, false
	for i, sensor := range d.sensors {
		if s, a := &o.Accounts[i], slots[sensor].account; a != nil {
			s.Temperature, s.Wear, s.Balance = a.temperature, a.bank.LastWear, a.bank.Balance
			urgent = urgent || s.AtLimit() && !s.Guarded
		}
	}
	// Of several levels at the point that was measured, the domain is taken to have run at the one nearest to its cap.
	ran := min(max(g.decided, g.levelsAt[d.point][0]), g.levelsAt[d.point][1])
	o.Level, o.Ceiling = max(0, ran-g.lowest), min(g.levelsAt[d.pointAt(g.ceiling)][1], g.highest)-g.lowest
	o.Use, o.Span = reading.Use.Share(), span
	g.overCap++
	if reading.Frequency <= overCapRatio*g.frequency(min(g.decided, g.highest)) {
		g.overCap = 0
	}

	choice := g.controller.Decide(o)
	if g.lowest+choice.Level != g.decided {
		g.decided = g.lowest + choice.Level
		g.fillRequests()
	}
	for i := range g.requests {
		g.requests[i].Urgent = urgent
	}
	decision.Reason = choice.Reason
	if g.decided > g.highest {
		decision.Reason = policy.ReasonCeiling
	} else if choice.Account >= 0 && choice.Account < len(d.sensors) {
		decision.Account = slots[d.sensors[choice.Account]].Name
	}
	level := min(g.decided, g.highest)
	decision.Cap, decision.Capped = g.frequency(level), level < len(g.levels)-1
	return decision
}

// fillRequests puts each of the domain's clocks at the same place in its own range
// as the policy put the first, within the lowest and highest caps allowed.
func (g *governor) fillRequests() {
	clocks := g.domain.clocks
	for i := range clocks {
		c, f := &clocks[i], g.frequency(g.decided)
		if i > 0 {
			f = c.At(clocks[0].Place(f))
		}
		lowest, _ := slices.BinarySearch(c.Frequencies, g.minCap)
		overHighest, _ := slices.BinarySearch(c.Frequencies, g.maxCap+1)
		f = max(min(f, c.Frequencies[max(0, overHighest-1)]), c.Frequencies[min(lowest, len(c.Frequencies)-1)])
		g.requests[i] = throttle.Request{Clock: c, Level: g.levels[min(g.decided, g.highest)], Cap: f}
	}
}
