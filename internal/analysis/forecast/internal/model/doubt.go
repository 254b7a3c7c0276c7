package model

import (
	"fmt"
	"math"
	"slices"

	"github.com/lifebank/lifebank/internal/heating"
	"github.com/lifebank/lifebank/ramp"
)

const (
	// RangeDeviations is how many standard deviations a range reaches each way.
	RangeDeviations = 2
	// MostRise is more than any board that works has. A range reaches it where a log shows nothing.
	MostRise = 200
	// MostGap is the most, in kelvins, by which two sensors of one chip are taken to differ.
	MostGap = 100
	// UnsureDoubt is how much hotter than fitted a board may be. Beyond that, it is only said to last if it does at that end of its range.
	UnsureDoubt ramp.Kelvin = 10
	// throttleError is how far, in kelvins, a hold may lie from where it is put.
	throttleError = 2
)

// Range holds the least and the most to add to a rise.
type Range = [2]ramp.Kelvin

// RiseWords word a rise, with its range rounded outwards.
func RiseWords(rise ramp.Kelvin, doubt Range) string {
	if doubt == (Range{}) {
		return fmt.Sprintf("%.0f K", rise)
	}
	return fmt.Sprintf("%.0f K (%.0f to %.0f)", rise, math.Floor(float64(max(0, rise+doubt[0]))), math.Ceil(float64(rise+doubt[1])))
}

// Widened returns a range with an independent error added each way.
func Widened(r Range, by ramp.Kelvin) Range {
	return Range{-ramp.Kelvin(math.Hypot(float64(r[0]), float64(by))), ramp.Kelvin(math.Hypot(float64(r[1]), float64(by)))}
}

// Doubt holds a rise's range at three loads, and under the load that the board was seen in.
type Doubt struct {
	Idle Range `json:"idle"`
	Half Range `json:"half"`
	Busy Range `json:"busy"`
	// Own is nil if it is no narrower than the others say.
	Own *Range `json:"own,omitempty"`
	// OwnUse is the steady use at which Own holds too, or zero.
	OwnUse float64 `json:"own_use,omitempty"`
}

// At interpolates between those loads.
func (d *Doubt) At(use float64) Range {
	uses, ranges := []float64{0, 0.5, 1}, []Range{d.Idle, d.Half, d.Busy}
	if at, taken := slices.BinarySearch(uses, d.OwnUse); d.Own != nil && !taken {
		uses, ranges = slices.Insert(uses, at, d.OwnUse), slices.Insert(ranges, at, *d.Own)
	}
	above, _ := slices.BinarySearch(uses, use)
	above = min(max(above, 1), len(uses)-1)
	from, to, way := ranges[above-1], ranges[above], ramp.Kelvin((use-uses[above-1])/(uses[above]-uses[above-1]))
	return Range{from[0] + way*(to[0]-from[0]), from[1] + way*(to[1]-from[1])}
}

// Under is At for a load that heats as a steady use would, and whose mean [heating.MidwayAt] is given. One that
// is only ever idle or full is spared the doubt about what lies between.
func (d *Doubt) Under(use, midway float64) Range {
	doubt, spared := d.At(use), ramp.Kelvin(max(0, 1-midway/max(heating.MidwayAt(use), 1e-9)))
	for side := range doubt {
		ends := d.Idle[side] + ramp.Kelvin(use)*(d.Busy[side]-d.Idle[side])
		if math.Abs(float64(ends)) < math.Abs(float64(doubt[side])) {
			doubt[side] += spared * (ends - doubt[side])
		}
	}
	return doubt
}

// Tilted returns the model at one end of its uncertainty about what a lower clock saves: side 0
// saves the most, and side 1 the least. The rise at the given use stays the same.
func (m *Model) Tilted(use float64, side int) *Model {
	tilted, sign := *m, float64(2*side-1)
	tilted.ClockExponent = max(0, m.ClockExponent-sign*m.ClockExponentError)
	if m.ThrottleCelsius != 0 {
		tilted.ThrottleCelsius += sign * throttleError
	}
	// Under a light load nearly all of the rise is the idle one, and it cannot be traded against what load adds.
	if added := m.Rise(use, 1) - m.IdleRise; use >= 0.3 && added > 0 && m.Blocks == nil {
		tilted.IdleRise = min(max(m.IdleRise+m.Doubt.Idle[side]-m.Doubt.At(use)[side], 0), m.IdleRise+added)
		tilted.BusyRise = tilted.IdleRise + m.CPURise()*(m.IdleRise+added-tilted.IdleRise)/added
	}
	// Heat that may be an accelerator's or the CPUs' is moved between them.
	tilted.Blocks = slices.Clone(m.Blocks)
	for i, b := range m.Blocks {
		tilted.Blocks[i].Rise += min(max(ramp.Kelvin(sign)*b.Doubt, -b.Rise/2), tilted.CPURise())
	}
	return &tilted
}
