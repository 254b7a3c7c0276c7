package learn

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/lifebank/lifebank/internal/analysis/forecast/internal/model"
	"github.com/lifebank/lifebank/internal/core/status"
	"github.com/lifebank/lifebank/internal/heating"
	"github.com/lifebank/lifebank/ramp"
)

// A log that does not show what load adds still shows the rise over the air at its own duty.

const (
	// A log is taken to be still settling if a board that settles leaves no more than mostUnsettled of its spread.
	mostUnsettled = 0.6
	// A log under settledAfter may end before a heavy case has warmed. Its range reaches up by unseenWarming of the rise, at most.
	// Both are assumptions.
	settledAfter, unseenWarming = ramp.Hour, 0.25
)

// describeDuty makes the model that of the rises which the log shows. why says what it lacks.
func (r *Result) describeDuty(s *series, why string) {
	m, rises := r.Model, s.sorted(riseOf)
	steady := s.clone()
	steady.accelerators = nil
	for i := range steady.samples {
		steady.samples[i].heat = heating.Heat{heating.Fixed: 1}
	}
	// Under a steady load, nothing tells a drifting room from a board that is still settling.
	e := steady.prepare()
	e.stillRoom = true
	settling := e.searchAfresh()
	settled, miss := settling.settled(everyBlockAt(0)), settling.miss()
	var doubt model.Range
	// With no load to go by, a log that cools may be the end of a hot duty.
	isHotter := settled > stat.Mean(rises, nil)
	if miss < mostUnsettled*stat.StdDev(rises, nil) && (isHotter || r.LoadLogged) {
		rises, doubt = []float64{settled}, rangeOf(settling.rivals(), everyBlockAt(0))
		r.best, r.Error = settling, ramp.Kelvin(miss)
		r.Fitted = r.curve(settling, (*sample).fitted)
	}
	m.SetDuty(stretchesOf(rises))
	span := s.span()
	doubt = model.Widened(doubt, shapeError*m.BusyRise+roomError)
	doubt[1] += m.BusyRise * ramp.Kelvin(unseenWarming*max(0, 1-span/settledAfter))
	unknown := model.Range{-m.BusyRise, model.MostRise - m.BusyRise}
	m.Doubt = model.Doubt{Idle: model.Range{unknown[0], doubt[1]}, Half: unknown, Busy: model.Range{doubt[0], unknown[1]}, Own: &doubt}
	m.Lags, m.ClockExponent, m.ClockExponentError, m.IdleShare = model.UsualLags(), model.UsualExponent, model.UsualExponentError, model.UsualIdleShare
	r.Lacks = why

	words := fmt.Sprintf("At the log's duty the processor wears as it would at a steady %s over the air.", riseWords(m.BusyRise, doubt))
	if r.Fitted != nil {
		m.Assumed = append(m.Assumed, "The log was still settling, so the rise is taken from where its curve leads.")
	}
	m.Measured = slices.Insert(m.Measured, 0, words)
	m.Assumed = append(m.Assumed, fmt.Sprintf("The %s of the log stand for the box's whole life.", status.Span(span)))
}

// stretchesOf sorts rises into bands of a kelvin.
func stretchesOf(rises []float64) (stretches []model.Stretch) {
	bands := map[float64]mean{}
	for _, rise := range rises {
		bands[math.Floor(rise)] = bands[math.Floor(rise)].plus(mean{rise, 1})
	}
	for _, band := range slices.Sorted(maps.Keys(bands)) {
		stretches = append(stretches, model.Stretch{Share: bands[band].weight / float64(len(rises)), Rise: ramp.Kelvin(max(0, bands[band].value()))})
	}
	return stretches
}
