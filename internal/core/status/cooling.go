package status

import (
	"time"

	"github.com/lifebank/lifebank/ramp"
)

// CoolingState says whether a box's cooling has changed.
type CoolingState string

// The states of the cooling.
const (
	CoolingSteady  CoolingState = "steady"
	CoolingWorse   CoolingState = "worse"
	CoolingBetter  CoolingState = "better"
	CoolingUnknown CoolingState = "unknown"
)

// CoolingDoubt says why the state of the cooling is unknown.
type CoolingDoubt string

// The reasons why the state of the cooling may be unknown.
const (
	DoubtEarly      CoolingDoubt = "too_early"
	DoubtNoLoad     CoolingDoubt = "no_load"
	DoubtSparse     CoolingDoubt = "sparse_readings"
	DoubtSteadyLoad CoolingDoubt = "steady_load"
	DoubtScatter    CoolingDoubt = "scatter"
	DoubtConditions CoolingDoubt = "other_conditions"
)

// Cooling says whether the load heats the chip as much as it did.
type Cooling struct {
	State CoolingState `json:"state"`
	Doubt CoolingDoubt `json:"why_unknown,omitempty"`
	// Summary says the rest in plain words.
	Summary string `json:"summary"`
	// RiseRatio is Rise over the baseline's, which is the board's or that of the first weeks.
	RiseRatio *float64 `json:"rise_ratio"`
	// Rise is what full load adds to the idle temperature. Before is what it added before a change, or else in the baseline.
	Rise   ramp.Kelvin `json:"rise_kelvins,omitempty"`
	Before ramp.Kelvin `json:"rise_before_kelvins,omitempty"`
	// OverAir is true if the load was too steady to show that. Both rises are then the chip's over the air, at its present load.
	OverAir bool `json:"rise_is_over_air,omitempty"`
	// FromBoard is true if Before is the board's.
	FromBoard bool `json:"before_is_board,omitempty"`

	// Since is when a change began, counted from the start of the account or the log. SinceDate is that by the calendar, if it is known.
	Since     *ramp.Seconds `json:"since_seconds"`
	SinceDate time.Time     `json:"since_date,omitzero"`
	// PresentFrom is the start of the days that Rise is from, after a change. A new baseline can start there.
	PresentFrom ramp.Seconds `json:"present_from_seconds,omitempty"`
	// Life is the chip's whole life if worse cooling goes on, and LifeCost is by how much that is shorter for it.
	Life     ramp.Seconds `json:"life_seconds,omitempty"`
	LifeCost ramp.Seconds `json:"life_cost_seconds,omitempty"`

	// StalledFans read 0 though they are asked to turn.
	StalledFans []string `json:"stalled_fans,omitempty"`
}

// Recent is a host's board as it is now, and what it has lately been through. A forecast starts from it.
// Heat is the CPUs', as a share of what their full load adds at the top clock. That of an idle top clock counts as 0.1.
type Recent struct {
	// Added is what full load adds, with its standard deviation. It is zero if the load has not shown that.
	Added          ramp.Kelvin `json:"added_kelvins,omitempty"`
	AddedDeviation ramp.Kelvin `json:"added_deviation_kelvins,omitempty"`
	// LagShares of it come late, with the time constants in LagTimes.
	LagShares []float64      `json:"lag_shares,omitempty"`
	LagTimes  []ramp.Seconds `json:"lag_seconds,omitempty"`

	// LoadPercent is the work of the last week, as a share of what the top clock could do. In JSON it is base64.
	LoadPercent []byte       `json:"load_percent"`
	LoadStep    ramp.Seconds `json:"load_step_seconds"`
	// HourlyCelsius and HourlyHeat are the means of that week's hours.
	HourlyCelsius []float64 `json:"hourly_celsius"`
	HourlyHeat    []float64 `json:"hourly_heat"`
	// Year is the last year, or as much of it as was seen, oldest first.
	Year []Spell `json:"year,omitempty"`
}

// Spell is a day or more, with its mean heat. Celsius is the chip's mean, had the cooling been as it is now.
type Spell struct {
	Time    ramp.Seconds `json:"seconds"`
	Celsius float64      `json:"celsius"`
	Heat    float64      `json:"heat"`
}
