package cooling

import (
	"math"

	"github.com/lifebank/lifebank/internal/heating"
	"github.com/lifebank/lifebank/ramp"
)

const (
	// boardError is how far a board may differ between the bench and the field, as a logarithm. It is an assumption.
	boardError = 0.05
	// boardTime is the least time in the field that is compared with a board.
	boardTime = 2 * ramp.Day
)

// Board is what a bench measured of a box like this one. The zero value is no board.
type Board struct {
	// Added is what the CPUs' full load adds at the top clock, give or take Range.
	Added ramp.Kelvin `json:"added_kelvins"`
	Range ramp.Kelvin `json:"range_kelvins"`
	// Idle is the idle rise over the air, or zero if the air was not known.
	Idle ramp.Kelvin `json:"idle_kelvins"`
	// Bow is how far half load lies over the line between idle and busy, as a share of Added.
	Bow float64 `json:"bow"`
	// FanStopped multiplies the rise while a thermostat stops the fan. It is zero if there is no such fan.
	FanStopped float64 `json:"fan_stopped"`
	// Top is its top clock, or zero if that is not known. A log that never reaches it was capped.
	Top ramp.Hertz `json:"top_hertz"`
}

// at returns what the board would show by a gauge, in the conditions of a measure.
func (b *Board) at(g gauge, now measure) measure {
	switch use := now.Heat - heating.IdleShare; {
	case b.Added == 0 || g == byAir && b.Idle == 0:
		return measure{}
	case g == byAir:
		now.Kelvins = float64(b.Idle) + float64(b.Added)*(use+b.Bow*heating.MidwayAt(use))
	default:
		now.Kelvins = float64(b.Added) * (1 + b.Bow*now.Bow)
	}
	deviation := max(float64(b.Range)/3, 0.1)
	now.Weight = 1 / (deviation * deviation)
	return now
}

// compare returns how a box in the field differs from the board, or nil.
func (b *Board) compare(h history) *change {
	for _, g := range h.gauges() {
		s := newSeries(g, h)
		now := s.latest(0)
		before := b.at(g, now.measure)
		if !now.lasts(boardTime) || before.Weight == 0 {
			continue
		}
		for _, d := range [...]direction{up, down} {
			if s.differs(before, now.measure, d, b.allowance(now.measure, d)) {
				return &change{Direction: d, Gauge: g, Since: h[0].Start, Date: h[0].Date, Before: before, FromBoard: true}
			}
		}
		break // the load is the surer gauge
	}
	return nil
}

// allowance is [gauge.allowance] for the board, which was measured at the top clock with the CPUs alone.
func (b *Board) allowance(now measure, d direction) float64 {
	allowance := math.Hypot(boardError, heatError(measure{}, now))
	if d == up {
		allowance += math.Log(max(b.FanStopped, 1))
	}
	return allowance
}
