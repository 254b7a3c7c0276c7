package learn

import (
	"math"
	"slices"

	"github.com/lifebank/lifebank/internal/heating"
	"github.com/lifebank/lifebank/ramp"
)

// series is what a fit sees of a log: a sample for each bin.
type series struct {
	samples    []sample
	width, row ramp.Seconds
	// accelerators are the sources of heat, beside the CPUs, whose load changes.
	accelerators []heating.Source
	// leastLogPower is that of the lowest clock that was long busy, or zero if only the top one was.
	leastLogPower float64
	// looseExponent is true if the log can show what a clock saves, and V²·f rests on guessed voltages.
	looseExponent bool
	// threeLags is true if two lags do not suit the board.
	threeLags bool
	// holdShown is true if the log's flags or its clock show that the held samples were.
	holdShown bool
}

type sample struct {
	// celsius is the reading, and rise is that over the air. Both are NaN if there was none.
	celsius, rise float64
	// heat is as it would be at the top clock.
	heat heating.Heat
	// The logarithm of V²·f over the top point's, over all the time and while busy.
	logPower, logBusyPower float64
	afterGap               bool
	// held is true if the firmware was holding the temperature, and unseen if the sample is kept for a test.
	held, unseen bool
}

func (p *sample) use() float64 { return p.heat[heating.Busy] }

func (p *sample) air() float64 { return p.celsius - p.rise }

func (p *sample) fitted() bool { return !p.held && !p.unseen && !math.IsNaN(p.rise) }

func (s *series) span() ramp.Seconds { return s.width * ramp.Seconds(len(s.samples)) }

func (s *series) clone() *series {
	other := *s
	other.samples = slices.Clone(s.samples)
	return &other
}

// sorted returns a figure of each sample that is fitted, least first.
func (s *series) sorted(of func(*sample) float64) (values []float64) {
	for i := range s.samples {
		if p := &s.samples[i]; p.fitted() {
			values = append(values, of(p))
		}
	}
	slices.Sort(values)
	return values
}

func celsiusOf(p *sample) float64 { return p.celsius }

func riseOf(p *sample) float64 { return p.rise }

// loads returns the least and the most load that a source kept up for a minute in all, among the samples that are fitted.
func (s *series) loads(source heating.Source) (least, most float64) {
	uses := s.sorted(func(p *sample) float64 { return p.heat[source] })
	if len(uses) < leastSamples/2 {
		return 0, 0
	}
	minute := min(int(ramp.Minute/s.width), len(uses)/2)
	return uses[minute/4], uses[len(uses)-1-minute] // a log often begins with only a few idle rows
}

// changes reports whether a source's load changes enough to show what it adds.
func (s *series) changes(source heating.Source) bool {
	least, most := s.loads(source)
	return most-least >= leastLoadChange
}

// workers lists the sources of heat whose load is fitted: the CPUs, and then the accelerators.
func (s *series) workers() []heating.Source {
	return append([]heating.Source{heating.Busy}, s.accelerators...)
}

func (s *series) anyLoadChanges() bool { return slices.ContainsFunc(s.workers(), s.changes) }

// longestBusy is the longest time for which some block stayed over half as busy as it ever was.
func (s *series) longestBusy() (longest ramp.Seconds) {
	for _, source := range s.workers() {
		_, most := s.loads(source)
		var busy ramp.Seconds
		for i := range s.samples {
			if busy += s.width; s.samples[i].heat[source] <= most/2 {
				busy = 0
			}
			longest = max(longest, busy)
		}
	}
	return longest
}

// everyBlockAt returns the heat of the top clock with every block at one use.
func everyBlockAt(use float64) *heating.Heat { return heating.EveryBlockAt(use, 1) }

// fullLoad is the heat that every block's work adds to that of an idle board.
var fullLoad = heating.Heat{heating.Busy: 1, heating.GPU: 1, heating.NPU: 1}

// weighClocks notes whether the board was long busy at two clocks, other than by its firmware's doing.
func (s *series) weighClocks(voltagesGuessed bool) {
	var powers []float64
	for _, p := range s.samples {
		if p.use() > 0.5 && !p.held {
			powers = append(powers, p.logBusyPower)
		}
	}
	if least := quantile(powers, 0.1); quantile(powers, 0.9)-least > leastPowerChange {
		s.leastLogPower, s.looseExponent = least, voltagesGuessed
	}
}

// delayed returns the series for a logger that writes a row's load after its temperature was
// read, so that the load shows only in the next row's.
func (s *series) delayed() *series {
	late := s.clone()
	for i := 1; i < len(s.samples); i++ {
		p, before := &late.samples[i], &s.samples[i-1]
		p.heat, p.logPower, p.logBusyPower = before.heat, before.logPower, before.logBusyPower
	}
	return late
}

// quantile ignores NaN.
func quantile(values []float64, share float64) float64 {
	sorted := slices.DeleteFunc(slices.Clone(values), math.IsNaN)
	if len(sorted) == 0 {
		return math.NaN()
	}
	slices.Sort(sorted)
	return sorted[int(share*float64(len(sorted)-1))]
}
