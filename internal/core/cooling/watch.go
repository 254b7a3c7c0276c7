// Package cooling notices when a box's cooling gets worse, or better. It learns from each day's
// readings how far the load heats the chip, and compares the last days with earlier ones that were
// like them. It does no I/O and reads no clock. docs/cooling.md explains the method.
//
// Heat is a share of what the CPUs' full load makes at the top clock, and a rise is the kelvins that some
// heat adds. Readings are averaged into a minute, and minutes go through a day's fit. Each day ends as a
// stretch of the history, with a measure of the rise by each gauge: by the load, and by the air. A series is
// one gauge's measures, and a pool is the weighted mean of some that follow each other. A change is found where
// the present pool differs from an earlier one by more than an allowance for their different conditions.
package cooling

import (
	"math"
	"slices"

	"github.com/lifebank/lifebank/ramp"
)

const (
	// Over a gap in the readings of up to longestPause, the heat is interpolated. After a longer one,
	// the air is found anew. One under shortestPause is taken for the jitter of a clock.
	shortestPause, longestPause = 2, 3 * ramp.Minute
	// longestStep is the longest reading that still shows how the temperature follows the load.
	longestStep = 15 * ramp.Minute
)

// Settings say what a box is compared with.
type Settings struct {
	Board Board `json:"board,omitzero"`
	// BaselineFrom is the time before which nothing counts. Unless it is zero, the board does not count either.
	BaselineFrom ramp.Seconds `json:"baseline_from_seconds,omitempty"`
}

// Saved is all of a watch that outlives the daemon.
type Saved struct {
	History history `json:"history,omitempty"`
	// Open is the part of a day that was seen before the last stop.
	Open   stretch `json:"open,omitzero"`
	Change *change `json:"change,omitempty"`
	// Settings are those under which the history was judged.
	Settings Settings `json:"settings,omitzero"`
	Lags     lagMix   `json:"lags,omitzero"`
	Week     week     `json:"week,omitzero"`
	// Turned names the fans that have been seen to turn.
	Turned []string `json:"fans_that_turned,omitempty"`
}

func (s Saved) clone() Saved {
	s.History, s.Turned, s.Week = slices.Clone(s.History), slices.Clone(s.Turned), s.Week.clone()
	return s
}

// Watch follows one box. The zero value has seen nothing.
type Watch struct {
	saved  Saved
	minute minute
	day    day
	// hadLoad and hadShortStep are true once any reading has had what it takes.
	hadLoad, hadShortStep bool
	// stillFor holds how long each fan has been asked to turn since it last did.
	stillFor map[string]ramp.Seconds
	stalled  []string
}

// Resume returns a watch that goes on from a saved one.
func Resume(s Saved) Watch { return Watch{saved: s.clone()} }

// Save returns a copy that later readings do not change.
func (w *Watch) Save() Saved {
	s := w.saved.clone()
	s.Open = s.Open.plus(w.day.sumUp()).rounded()
	return s
}

// Configure puts settings in force. If they differ from the last ones, the whole history is judged anew.
func (w *Watch) Configure(settings Settings) {
	s := &w.saved
	if settings.BaselineFrom > 0 {
		settings.Board = Board{}
	}
	if settings == s.Settings {
		return
	}
	s.Settings, s.Change = settings, nil
	counted := w.counted()
	for last := range counted {
		s.Change = judge(counted[:last+1], &settings.Board, s.Change)
	}
}

// counted returns the history from the baseline on.
func (w *Watch) counted() history { return w.saved.History.from(w.saved.Settings.BaselineFrom) }

// held returns the change that holds, or nil.
func (w *Watch) held() *change {
	if c := w.saved.Change; c != nil && c.OverAt == 0 {
		return c
	}
	return nil
}

// Observe takes in a step. Once a day it judges the cooling.
func (w *Watch) Observe(r *Reading) {
	hasLoad := !math.IsNaN(r.Use)
	w.hadLoad, w.hadShortStep = w.hadLoad || hasLoad, w.hadShortStep || r.Span <= longestStep
	if r.Temperature == 0 || !hasLoad || !(r.Span > 0 && r.Span <= longestStep) {
		return
	}
	if m := &w.minute; m.span > 0 && r.Start > m.start+m.span+longestPause {
		w.closeMinute()
	}
	w.minute.add(r)
	if w.minute.span > ramp.Minute-min(r.Span/2, 5) { // a log's stamps jitter
		w.closeMinute()
	}
}

func (w *Watch) closeMinute() {
	s := &w.saved
	w.day.add(&w.minute)
	s.Week.add(&w.minute)
	w.minute = minute{}
	if s.Open.Seen+w.day.Seen < ramp.Day {
		return
	}
	today := w.day.sumUp()
	s.Lags.add(&w.day, today.Measures[byLoad].Weight)
	s.History = s.History.with(s.Open.plus(today))
	s.Open, w.day = stretch{}, w.day.next()
	s.Change = judge(w.counted(), &s.Settings.Board, s.Change)
}
