// Package verdict decides what "it lasts" means, for a forecast, a mission, a replay and a status.
// A chip lasts if it uses no more than its rated life, and stays where its rating holds.
package verdict

import (
	"github.com/lifebank/lifebank/internal/core/rating"
	"github.com/lifebank/lifebank/ramp"
)

const (
	// rounding is the share of a life that arithmetic, and a table's printed digits, may add.
	rounding = 1e-6
	// overshoot is how far a policy's servo may pass the temperature that it holds.
	overshoot ramp.Kelvin = 2
	// GlitchShare of a sensor's readings, about an hour a year, may be wrong. It is an assumption.
	GlitchShare = 1e-4
)

// Stretch is some time under one stress.
type Stretch struct {
	Time   ramp.Seconds
	Stress ramp.Stress
}

// Bound names an edge of what a rating covers.
type Bound string

// The bounds.
const (
	HardLimit Bound = "hard_limit"
	// AssumedLimit is a hard limit that nothing published.
	AssumedLimit Bound = "assumed_limit"
	// HotEnd and ColdEnd are those of the vendor's table, or of the chip's grade.
	HotEnd  Bound = "hot_end"
	ColdEnd Bound = "cold_end"
	// FastEnd is the highest clock in the vendor's table.
	FastEnd Bound = "fast_end"
)

// Coverage says how far a rating speaks for the time that a chip has spent, or will spend.
type Coverage struct {
	// Outside is the share of the time beyond a bound, and FarOutside the share that is beyond it by over 2 K.
	Outside    float64 `json:"outside_share"`
	FarOutside float64 `json:"far_outside_share"`
	// Bound is the one that is passed farthest. It lies at BoundCelsius, and the chip reaches ReachedCelsius.
	Bound          Bound   `json:"bound,omitempty"`
	BoundCelsius   float64 `json:"bound_celsius,omitempty"`
	ReachedCelsius float64 `json:"reached_celsius,omitempty"`

	// Extrapolated is the share of the time over RatedCelsius, where the rating's source gives no hours and no limit.
	Extrapolated float64 `json:"extrapolated_share"`
	RatedCelsius float64 `json:"rated_celsius"`
	// Borrowed is true if every clock is faster than the vendor's table, whose fastest rows stand for them.
	Borrowed bool `json:"table_is_borrowed,omitempty"`
	// A source that gives a life at one temperature can be read as a formula, or as a table of one row.
	// OtherReading names the one that is not in use, and OtherWear is the wear by it over the wear that is counted.
	OtherReading string  `json:"other_reading,omitempty"`
	OtherWear    float64 `json:"other_reading_wear_ratio,omitempty"`
}

// Cover holds some time against a rating.
func Cover(plan *rating.Plan, r *rating.Rated, stretches []Stretch) *Coverage {
	c := &Coverage{RatedCelsius: r.Nominal().Temperature.Celsius(), Borrowed: plan.Borrowed}
	var total ramp.Seconds
	for _, s := range stretches {
		total += s.Time
	}
	var farthest ramp.Kelvin
	var wear, otherWear float64
	for _, s := range stretches {
		if s.Time <= 0 {
			continue
		}
		share := float64(s.Time / total)
		bound, at, by := passed(plan, r, s.Stress)
		if by > 0 {
			c.Outside += share
		}
		if by > overshoot {
			c.FarOutside += share
		}
		if !r.Assumed && plan.Coverage(r, s.Stress) == rating.Extrapolated {
			c.Extrapolated += share
		}
		if by > farthest {
			farthest, c.Bound, c.BoundCelsius, c.ReachedCelsius = by, bound, at.Celsius(), s.Stress.Temperature.Celsius()
		}
		if r.OtherReading != "" {
			wear += share * r.Wear(s.Stress)
			otherWear += share * r.OtherWear(s.Stress)
		}
	}
	if wear > 0 {
		c.OtherReading, c.OtherWear = r.OtherReading, otherWear/wear
	}
	return c
}

// IsOutside reports whether a stress lies beyond a bound.
func IsOutside(plan *rating.Plan, r *rating.Rated, s ramp.Stress) bool {
	_, _, by := passed(plan, r, s)
	return by > 0
}

// passed returns the bound that a stress is nearest to passing, where that lies, and by how much it is passed.
func passed(plan *rating.Plan, r *rating.Rated, s ramp.Stress) (bound Bound, at, by ramp.Kelvin) {
	coldest, hottest, covered := plan.Range(r, s)
	switch {
	case !covered:
		return FastEnd, s.Temperature, 2 * overshoot
	case s.Temperature < coldest:
		return ColdEnd, coldest, coldest - s.Temperature - rating.SameTemperature
	case hottest > 0 && hottest < r.Limit:
		bound, at = HotEnd, hottest
	case r.LimitAssumed:
		bound, at = AssumedLimit, r.Limit
	default:
		bound, at = HardLimit, r.Limit
	}
	return bound, at, s.Temperature - at - rating.SameTemperature
}

// Leeway is what is not held against a chip. The zero value is for a plan, such as a mission or an unmanaged forecast.
type Leeway struct {
	// Measured is true of a sensor's readings, of which a few may be wrong.
	Measured bool
	// Managed is true if a policy governs the chip. It may then overshoot a limit that it holds,
	// and may borrow Overdraft, which is a share of the rated life.
	Managed   bool
	Overdraft float64
}

// Stays reports whether a chip stays where its rating holds. A coverage of nil is not known, and passes.
func (l Leeway) Stays(c *Coverage) bool {
	if c == nil {
		return true
	}
	outside := c.Outside
	if l.Managed {
		outside = c.FarOutside
	}
	return outside == 0 || l.Measured && outside <= GlitchShare
}

// Passes reports whether a chip that is so many kelvins over a limit has passed it.
func (l Leeway) Passes(over float64) bool { return over > float64(overshoot) || over > 0 && !l.Managed }

// Suffices reports whether the share of the rated life that is used by the target life is within it.
func (l Leeway) Suffices(lifeUsed float64) bool {
	if l.Managed {
		lifeUsed -= max(l.Overdraft, 0)
	}
	return lifeUsed <= 1+rounding
}

// Lasts is the verdict.
func (l Leeway) Lasts(lifeUsed float64, c *Coverage) bool { return l.Suffices(lifeUsed) && l.Stays(c) }
