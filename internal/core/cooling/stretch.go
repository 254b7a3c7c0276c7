package cooling

import (
	"math"
	"slices"
	"time"

	"github.com/lifebank/lifebank/ramp"
)

// The history holds mostStretches. The last singleDays of them are never joined, so that a change can be dated.
const (
	mostStretches = 56
	singleDays    = 28
	// mostApart bounds how much a change of the rise keeps two stretches from being joined.
	mostApart = 10
)

// dayPrecision is the standard deviation, as a share of the rise, within which a day counts as showing the cooling.
const dayPrecision = 0.25

// stretch is what a day has shown, or several days in a row.
type stretch struct {
	// Start and End count from the start of the account. Seen is the time between them that had readings.
	Start ramp.Seconds `json:"start_seconds"`
	End   ramp.Seconds `json:"end_seconds"`
	Seen  ramp.Seconds `json:"seen_seconds"`
	Date  time.Time    `json:"date,omitzero"` // of the start

	// Celsius and Heat are the chip's means. WearingHeat is the heat's mean if each moment counts by its wear.
	Celsius     float64 `json:"celsius"`
	Heat        float64 `json:"heat"`
	WearingHeat float64 `json:"wearing_heat"`

	Measures [gauges]measure `json:"measures"`
}

// measure is a rise by one gauge, with the conditions in which it was seen.
type measure struct {
	Kelvins float64 `json:"kelvins,omitempty"`
	// Weight is one over its variance. It is zero if the rise is not known.
	Weight float64 `json:"weight,omitempty"`

	Celsius float64 `json:"celsius,omitempty"`
	Heat    float64 `json:"heat,omitempty"`
	// Bow is 4 if the load changed near idle, -4 if it did near full load, and 0 if it went from one to the other.
	Bow float64 `json:"bow,omitempty"`
	// Clock is the share by which the heat may be wrong for the clock that the CPUs worked at. ClockChanges is that for the changes of heat.
	Clock        float64 `json:"clock,omitempty"`
	ClockChanges float64 `json:"clock_changes,omitempty"`
	// Blocks is the use of the GPU and the NPU that came with the CPUs' heat.
	Blocks float64 `json:"blocks,omitempty"`
	// Unseen is the share of the fit's first variance that was left. Where the load changes only quickly, the slow lags stay unseen, and the rise reads low.
	Unseen float64 `json:"unseen,omitempty"`
}

func (m measure) plus(other measure) measure {
	if other.Weight == 0 {
		return m
	}
	share := other.Weight / (m.Weight + other.Weight)
	mix := func(own, others float64) float64 { return own + share*(others-own) }
	return measure{
		Kelvins: mix(m.Kelvins, other.Kelvins), Weight: m.Weight + other.Weight, Celsius: mix(m.Celsius, other.Celsius), Heat: mix(m.Heat, other.Heat),
		Bow: mix(m.Bow, other.Bow), Clock: mix(m.Clock, other.Clock), ClockChanges: mix(m.ClockChanges, other.ClockChanges), Blocks: mix(m.Blocks, other.Blocks),
		Unseen: mix(m.Unseen, other.Unseen),
	}
}

// distance is the square of the standard deviations between two measures, or zero if either is not known.
func (m measure) distance(other measure) float64 {
	return (m.Kelvins - other.Kelvins) * (m.Kelvins - other.Kelvins) / (1/m.Weight + 1/other.Weight)
}

// plus joins a stretch to one that follows it.
func (s stretch) plus(next stretch) stretch {
	switch {
	case next.Seen == 0:
		return s
	case s.Seen == 0:
		return next
	}
	share := float64(next.Seen / (s.Seen + next.Seen))
	mix := func(own, others float64) float64 { return own + share*(others-own) }
	s.End, s.Seen = next.End, s.Seen+next.Seen
	s.Celsius, s.Heat, s.WearingHeat = mix(s.Celsius, next.Celsius), mix(s.Heat, next.Heat), mix(s.WearingHeat, next.WearingHeat)
	for g := range s.Measures {
		s.Measures[g] = s.Measures[g].plus(next.Measures[g])
	}
	return s
}

// rounded drops the digits that would only take room in the state file.
func (s stretch) rounded() stretch {
	round := func(values ...*float64) {
		for _, v := range values {
			*v = math.Round(*v*1e4) / 1e4
		}
	}
	s.Date = s.Date.Truncate(time.Second)
	round((*float64)(&s.Start), (*float64)(&s.End), (*float64)(&s.Seen), &s.Celsius, &s.Heat, &s.WearingHeat)
	for g := range s.Measures {
		m := &s.Measures[g]
		round(&m.Kelvins, &m.Weight, &m.Celsius, &m.Heat, &m.Bow, &m.Clock, &m.ClockChanges, &m.Blocks, &m.Unseen)
	}
	return s
}

// history is the stretches of a box's life, oldest first.
type history []stretch

// with returns the history with one more day. To make room it joins the two old stretches that say the
// least apart: those that are short for their age, and between which the rise did not change.
func (h history) with(day stretch) history {
	h = append(h, day.rounded())
	if len(h) <= mostStretches {
		return h
	}
	best, least := 0, math.Inf(1)
	for i := range len(h) - singleDays - 1 {
		first, second := &h[i], &h[i+1]
		// The first weeks are kept as finely as the last ones, since they are the baseline.
		age := min(day.End-second.End, first.Start-h[0].Start+baselineTime)
		loss := float64((first.Seen + second.Seen) / age)
		for g := range gauges {
			loss *= 1 + min(first.Measures[g].distance(second.Measures[g])/10, mostApart)
		}
		if loss < least {
			best, least = i, loss
		}
	}
	h[best] = h[best].plus(h[best+1]).rounded()
	return slices.Delete(h, best+1, best+2)
}

// from returns the stretches that lie mostly after a time.
func (h history) from(start ramp.Seconds) history {
	for len(h) > 0 && h[0].Start+h[0].End < 2*start {
		h = h[1:]
	}
	return h
}

// lately returns the last days, which have not been joined.
func (h history) lately() history { return h[max(len(h)-singleDays, 0):] }

// gauges returns those that count, the surer first. Where the load shows the cooling on most days, the air
// does not count, since its sensor may stick or be moved.
func (h history) gauges() []gauge {
	shown := 0
	lately := h.lately()
	for i := range lately {
		if m := &lately[i].Measures[byLoad]; m.Weight*m.Kelvins*m.Kelvins > 1/(dayPrecision*dayPrecision) {
			shown++
		}
	}
	if 2*shown > len(lately) {
		return []gauge{byLoad}
	}
	return []gauge{byLoad, byAir}
}
