package ledger

import (
	"cmp"
	"math"
	"slices"

	"github.com/lifebank/lifebank/internal/core/rating"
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

// domain joins a controller to the clocks that it governs. A level indexes the
// first clock's frequencies.
type domain struct {
	*rating.Domain
	clocks         []sensors.Clock
	frequencies    []ramp.Hertz
	nominalWear    []float64  // by level: its wear at the nominal temperature
	minCap, maxCap ramp.Hertz // that the operator allows a cap to be
	lowest         int        // the controller's level 0
	highest        int
	sensors        []int
	rail           []*domain // the others on its regulator

	controller  *policy.Controller
	observation policy.Observation
	ceiling     ramp.Hertz
	decided     int // by the policy
	overCap     int

	// The last step.
	level       int
	residencies []residency
	strain      float64
}

// residency is a share of a step at one operating point.
type residency struct {
	point ramp.Point
	share float64
}

func (s *resolvedConfig) newDomain(index int) (d *domain, err error) {
	d = &domain{Domain: s.plan.Domain(index), clocks: s.layout.Domains[index].Clocks, minCap: s.settings.Lowest, maxCap: ramp.Hertz(math.Inf(1))}
	d.frequencies = d.clocks[0].Frequencies
	d.level, d.decided, d.residencies = len(d.Points)-1, len(d.Points)-1, make([]residency, 0, len(d.Points))
	if d.minCap > 0 {
		d.lowest = d.levelOf(d.minCap)
	}
	if s.settings.Policy != policy.None {
		d.maxCap = cmp.Or(s.settings.Highest, d.maxCap)
	}
	// A hidden boost may pass any ceiling, unless the operator has said how far it goes.
	if first, rated := &d.clocks[0], s.plan.Spec.OwnFrequency; first.HiddenBoost && len(d.frequencies) > 1 &&
		!math.IsInf(float64(d.maxCap), 1) && (rated == 0 || d.maxCap < rated) {
		d.maxCap = min(d.maxCap, d.frequencies[len(d.frequencies)-2])
	}
	d.highest = max(d.lowest, atOrUnder(d.frequencies, d.maxCap))
	rated := s.base
	for i := range s.slots {
		if p := &s.slots[i]; slices.Contains(p.Domains, index) {
			rated, err = s.rateSensor(p, index)
			if err != nil {
				return nil, err
			}
			d.sensors, p.domains = append(d.sensors, i), append(p.domains, d)
			d.observation.Accounts = append(d.observation.Accounts, policy.AccountState{Rating: rated, Limit: rated.Limit, Guarded: rated.Guarded, Inclusive: rated.Inclusive})
		}
	}
	for stress, i := rated.Nominal(), 0; i < len(d.Points); i++ {
		stress.Point = d.Points[i]
		d.nominalWear = append(d.nominalWear, rated.Wear(stress)+1e-9*float64(stress.Point.Frequency/d.Rated.Frequency))
	}
	d.controller, err = policy.NewController(policy.Config{
		Policy: s.settings.Policy, Points: d.Points[d.lowest:], Nominal: max(0, d.Nominal-d.lowest),
		Interval: s.settings.Interval, Ambient: s.settings.Ambient, Terms: s.terms, Year: s.settings.Year,
	})
	return d, err
}

// atOrUnder indexes the highest frequency that is not over f, or the lowest.
func atOrUnder(frequencies []ramp.Hertz, f ramp.Hertz) int {
	over, _ := slices.BinarySearch(frequencies, f+1)
	return max(0, over-1)
}

// levelOf returns the first level at or above a frequency, so that wear is
// never understated, and the top one if the frequency is unknown.
func (d *domain) levelOf(f ramp.Hertz) int {
	top := len(d.frequencies) - 1
	if f == d.frequencies[d.level] {
		return d.level
	}
	if f == 0 {
		return top
	}
	return min(d.clocks[0].Level(f), top)
}

// ran takes note of the operating points at which the step was spent.
func (d *domain) ran(r sensors.DomainReading, shares []float64) {
	d.level, d.residencies, d.strain = d.levelOf(r.Frequency), d.residencies[:0], 0
	for level, share := range shares {
		if share > 0 {
			d.residencies, d.strain = append(d.residencies, residency{d.Points[level], share}), d.strain+share*d.nominalWear[level]
		}
	}
	if len(d.residencies) == 0 {
		d.residencies, d.strain = append(d.residencies, residency{d.Points[d.level], 1}), d.nominalWear[d.level]
	}
	for i := 0; r.Voltage > 0 && i < len(d.residencies); i++ {
		d.residencies[i].point.Voltage = r.Voltage
	}
}

// railVoltage is the least that the domain's regulator gave, for the others' sake.
func (d *domain) railVoltage() (least ramp.Volts) {
	for _, other := range d.rail {
		least = max(least, other.Points[other.level].Voltage)
	}
	return least
}

func (d *domain) decide(slots []sensorSlot, reading sensors.DomainReading) (decision Decision) {
	for i, sensor := range d.sensors {
		if s, a := &d.observation.Accounts[i], slots[sensor].account; a != nil {
			s.Temperature, s.Wear, s.Balance = a.temperature, a.bank.LastWear, a.bank.Balance
			decision.AtLimit = decision.AtLimit || s.AtLimit() && !s.Guarded
		}
	}
	d.observation.Level, d.observation.Use, d.observation.Ceiling = max(0, d.level-d.lowest), reading.Use.Share(), min(d.levelOf(d.ceiling), d.highest)-d.lowest
	d.overCap++
	if reading.Frequency <= overCapRatio*d.frequencies[min(d.decided, d.highest)] {
		d.overCap = 0
	}
	choice := d.controller.Decide(&d.observation)
	d.decided, decision.Reason = d.lowest+choice.Level, choice.Reason
	if d.decided > d.highest {
		decision.Reason = policy.ReasonCeiling
	} else if choice.Account >= 0 && choice.Account < len(d.sensors) {
		decision.Account = slots[d.sensors[choice.Account]].Name
	}
	level := min(d.decided, d.highest)
	decision.Cap, decision.Capped = d.frequencies[level], level < len(d.frequencies)-1
	return decision
}

// capOf puts a clock of the domain at the same place in its own range as the
// policy put the first, within the lowest and highest caps allowed.
func (d *domain) capOf(c *sensors.Clock) ramp.Hertz {
	lowest, _ := slices.BinarySearch(c.Frequencies, d.minCap)
	f := min(c.At(d.clocks[0].Place(d.frequencies[d.decided])), c.Frequencies[atOrUnder(c.Frequencies, d.maxCap)])
	return max(f, c.Frequencies[min(lowest, len(c.Frequencies)-1)])
}
