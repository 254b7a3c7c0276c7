// Package card puts a chip's rating in a form that travels with a saved board, a mission table
// or an account, so that another command or another machine rates the chip alike.
package card

import (
	"cmp"
	"math"

	"github.com/lifebank/lifebank/internal/core/rating"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
)

// Card is a chip and its rating. The zero value says nothing of either.
type Card struct {
	// Profile names the one that was asked for, and Rating says in words what came of it.
	Profile string `json:"profile"`
	Rating  string `json:"rating"`
	// Chip and CriticalCelsius are what a profile chooses by.
	Chip            sensors.Chip `json:"chip"`
	CriticalCelsius float64      `json:"critical_celsius,omitempty"`

	// The rest is the rating in numbers, for where the profile alone would give another.
	Source  string  `json:"source,omitempty"` // empty for an assumption
	Hours   float64 `json:"hours"`
	Celsius float64 `json:"celsius"`
	IsMean  bool    `json:"is_mean,omitempty"`
	// LimitCelsius is the hard limit, or zero if that was assumed.
	LimitCelsius float64 `json:"limit_celsius,omitempty"`
	// A formula has these. Its slope is an assumption unless SlopeStated.
	ActivationEV float64 `json:"activation_ev,omitempty"`
	PerVolt      float64 `json:"per_volt,omitempty"`
	Volts        float64 `json:"volts,omitempty"`
	SlopeStated  bool    `json:"slope_stated,omitempty"`
	// Table has rows of °C, hours, and the highest MHz or zero.
	Table [][3]float64 `json:"table,omitempty"`
	// Borrowed is true if that table is of a slower chip, and its fastest rows stand for every clock.
	Borrowed bool `json:"table_is_borrowed,omitempty"`
}

// Of returns the card of a sensor's rating, under the profile of that name.
func Of(profile string, plan *rating.Plan, r *rating.Rated, critical ramp.Kelvin) *Card {
	s := plan.Spec
	c := &Card{
		Profile: profile, Rating: r.Basis, Chip: plan.Chip,
		Hours: float64(r.Life() / ramp.Hour), Celsius: r.Nominal().Temperature.Celsius(), IsMean: r.Mean, Borrowed: plan.Borrowed,
	}
	if critical > 0 {
		c.CriticalCelsius = critical.Celsius()
	}
	if !r.Assumed {
		c.Source = s.Source
	}
	if !r.LimitAssumed {
		c.LimitCelsius = r.Limit.Celsius()
	}
	if f := s.Formula; f != nil {
		c.ActivationEV, c.PerVolt, c.Volts, c.SlopeStated = f.ActivationEV, f.PerVolt, float64(f.Volts), !f.Assumed
	}
	for _, row := range s.Table {
		c.Table = append(c.Table, [3]float64{row.Temperature.Celsius(), float64(row.Life / ramp.Hour), float64(row.UpTo / ramp.Megahertz)})
	}
	return c
}

// Critical returns a card's critical temperature, or zero.
func Critical(c *Card) ramp.Kelvin {
	if c.CriticalCelsius == 0 {
		return 0
	}
	return ramp.Celsius(c.CriticalCelsius)
}

// Apply makes a profile's rating that of a card, but keeps the nominal temperature and the
// limit if the user gave those. Of a rating by mechanisms, only the life and the temperature travel.
func Apply(c *Card, s *rating.Spec) {
	if c.Hours == 0 {
		return
	}
	plain := *s
	plain.OwnTemperature, plain.OwnLimit = 0, 0
	plan := rating.Resolve(&plain, &sensors.Layout{Chip: c.Chip}, nil)
	r, err := plan.Rate(Critical(c), -1)
	if limit := ramp.Celsius(c.LimitCelsius); c.LimitCelsius != 0 && (err != nil || max(r.Limit-limit, limit-r.Limit) > 0.01) {
		s.OwnLimit = cmp.Or(s.OwnLimit, limit)
	}
	if err == nil && c.Rating != "" && IsOf(c, r) {
		return
	}
	chosen := *plan.Spec
	chosen.OwnTemperature, chosen.OwnLimit = s.OwnTemperature, s.OwnLimit
	*s = chosen
	s.Name, s.Source, s.Known = c.Profile, c.Source, nil
	s.Life, s.Mean = ramp.Seconds(c.Hours)*ramp.Hour, c.IsMean
	s.Temperature, s.BelowJunction, s.BelowCritical = ramp.Celsius(c.Celsius), 0, 0
	switch {
	case c.Table != nil:
		s.Formula, s.Mechanisms, s.Table = nil, nil, nil
		for _, row := range c.Table {
			s.Table = append(s.Table, ramp.HoursRow{Temperature: ramp.Celsius(row[0]), Life: ramp.Seconds(row[1]) * ramp.Hour, UpTo: ramp.Hertz(row[2]) * ramp.Megahertz})
		}
		reachTable(s)
	case c.ActivationEV > 0:
		s.Mechanisms, s.Table = nil, nil
		s.Formula = &rating.Formula{ActivationEV: c.ActivationEV, PerVolt: c.PerVolt, Volts: ramp.Volts(c.Volts), Assumed: !c.SlopeStated}
	}
}

// KeepLimit gives a card's hard limit to another rating, unless that has one. A limit is the chip's, and outlives a change of rating.
func KeepLimit(c *Card, s *rating.Spec) {
	if s.Limit == 0 && s.OwnLimit == 0 && c.LimitCelsius != 0 && c.LimitCelsius != c.CriticalCelsius {
		s.OwnLimit = ramp.Celsius(c.LimitCelsius)
	}
}

// IsOf reports whether a card names no rating, or this one.
func IsOf(c *Card, r *rating.Rated) bool {
	return c.Rating == "" || oneLine(r.Basis) == oneLine(c.Rating)
}

// reachTable makes a guessed curve end at the table's fastest clock, since the table's own profile is not at hand.
func reachTable(s *rating.Spec) {
	if points, fastest := s.Curve.Points, rating.FastestRow(s); s.Curve.Guessed && !math.IsInf(float64(fastest), 1) {
		lowest, top := points[0], points[len(points)-1]
		lowest.Frequency, top.Frequency = fastest*lowest.Frequency/top.Frequency, fastest
		s.Curve = rating.Curve{Points: []ramp.Point{lowest, top}, Nominal: 1, Guessed: true}
	}
}
