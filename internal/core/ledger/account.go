package ledger

import (
	"math"

	"github.com/lifebank/lifebank/internal/core/exposure"
	"github.com/lifebank/lifebank/internal/core/rating"
	"github.com/lifebank/lifebank/policy"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
)

// account is one sensor's evidence about the wear of its blocks.
type account struct {
	Name   string
	blocks Blocks
	// neighbours are the other accounts on any of its blocks.
	neighbours []*account
	// critical is the critical temperature that its blocks were first seen with.
	critical ramp.Kelvin
	// gated is true if its sensor is silent while its block is switched off.
	gated bool
	past

	rated   *rating.Rated
	curve   *rating.Domain
	nominal ramp.Stress
	share   float64      // of the chip's area
	booked  ramp.Seconds // the life charged since the ledger was made, never revalued

	// The last step. The temperature is zero if it was missing.
	temperature ramp.Kelvin
	rates       rating.Rates
}

// past is the wear that an account has recorded. It belongs to the block, and outlives the sensor.
type past struct {
	Tally
	MinBalance ramp.Seconds
	bank       policy.Account
	cycles     ramp.Rainflow
	exposure   *exposure.Record
}

func (a *account) age() ramp.Seconds { return a.bank.Observed + a.bank.Unobserved + a.Prior.Time }

// addWear adds time under a stress to the sums that depend on the rating, and
// leaves its failure rates in rates.
func (a *account) addWear(span ramp.Seconds, s *ramp.Stress, rates *rating.Rates) (wear float64) {
	wear = a.rated.Value(*s, rates)
	thermal := wear
	if s.Point != a.nominal.Point || s.Activity != a.nominal.Activity {
		thermal = a.rated.Wear(ramp.Stress{Temperature: s.Temperature, Point: a.nominal.Point, Activity: a.nominal.Activity})
	}
	a.Worn += span * ramp.Seconds(wear)
	a.ThermalWorn += span * ramp.Seconds(thermal)
	for m := range a.FITSeconds {
		a.FITSeconds[m] += float64(rates[m]) * float64(span)
	}
	return wear
}

// observe is addWear for new time, which also enters the record.
func (a *account) observe(span ramp.Seconds, s *ramp.Stress, rates *rating.Rates) (wear float64) {
	clock, over := float64(s.Point.Frequency/a.nominal.Point.Frequency), s.Point.Voltage-a.nominal.Point.Voltage
	a.exposure.Add(span, s.Temperature, clock, over, s.Activity)
	if span >= a.Last.Time {
		a.Last = exposure.Cell{Time: span, Temperature: s.Temperature, Clock: clock, Volts: over, Activity: s.Activity}
	}
	return a.addWear(span, s, rates)
}

// book charges a step at the operating points of a domain, which may be nil.
func (a *account) book(span ramp.Seconds, r *sensors.Reading, d *domain, terms policy.Terms, dutyMemory ramp.Seconds) {
	s, wear := ramp.Stress{Temperature: r.Temperature, Point: a.nominal.Point, Activity: r.Activity.Share()}, 0.0
	a.Last.Time, a.Absent, a.Covered, a.HandedOver = 0, 0, 0, false
	if d == nil {
		wear = a.observe(span, &s, &a.rates)
	} else {
		var rates rating.Rates
		clear(a.rates[:])
		for _, residency := range d.residencies {
			s.Point = a.pointIn(d, residency.point)
			wear += residency.share * a.observe(span*ramp.Seconds(residency.share), &s, &rates)
			for m, fit := range rates {
				a.rates[m] += fit * ramp.FIT(residency.share)
			}
		}
	}
	a.bank.Book(span, wear, terms)
	a.booked += span * ramp.Seconds(wear)
	if a.bank.Balance < a.MinBalance {
		a.MinBalance = a.bank.Balance
	}
	if s.Temperature > a.Hottest {
		a.Hottest = s.Temperature
	}
	a.KelvinSeconds += float64(s.Temperature) * float64(span)
	if dutyMemory > 0 && span > 0 {
		a.Duty += (wear - a.Duty) * float64(span/max(span, min(a.bank.Observed, dutyMemory)))
	}
	a.cycles.Add(s.Temperature)
}

// bookBalance is book with nothing recorded but the balance.
func (a *account) bookBalance(span ramp.Seconds, r *sensors.Reading, d *domain, terms policy.Terms) {
	if d == nil { // a block with no clock wears at its nominal point, and its duty is decided by that
		a.bank.Book(span, a.rated.Wear(ramp.Stress{Temperature: r.Temperature, Point: a.nominal.Point, Activity: r.Activity.Share()}), terms)
		return
	}
	wear := 0.0
	for _, residency := range d.residencies {
		wear += residency.share * a.rated.Wear(ramp.Stress{Temperature: r.Temperature, Point: a.pointIn(d, residency.point), Activity: r.Activity.Share()})
	}
	a.bank.Book(span, wear, terms)
}

// pointIn translates a domain's operating point into the account's own rating.
func (a *account) pointIn(d *domain, p ramp.Point) ramp.Point {
	p.Voltage = max(p.Voltage, d.railVoltage())
	if d.Rated != a.nominal.Point {
		// Another domain's point counts as lying as far from the nominal one.
		p.Frequency = a.nominal.Point.Frequency * (p.Frequency / d.Rated.Frequency)
		p.Voltage = a.nominal.Point.Voltage + (p.Voltage - d.Rated.Voltage)
	}
	return p
}

// wholeKilohertz keeps a mean's last digits from lifting it over a row of a vendor's table.
func wholeKilohertz(f ramp.Hertz) ramp.Hertz {
	return ramp.Hertz(math.Round(float64(f/ramp.Kilohertz))) * ramp.Kilohertz
}

func (a *account) stressOf(c *exposure.Cell) ramp.Stress {
	point := ramp.Point{Frequency: wholeKilohertz(a.nominal.Point.Frequency * ramp.Hertz(c.Clock)), Voltage: a.nominal.Point.Voltage + c.Volts}
	return ramp.Stress{Temperature: c.Temperature, Point: point, Activity: c.Activity}
}
