package cooling

import (
	"math"
	"slices"

	"github.com/lifebank/lifebank/ramp"
)

const (
	// The present rise is taken from presentTime or more, and an earlier one from earlierTime or more.
	presentTime = 6 * ramp.Day
	earlierTime = 7 * ramp.Day
	// baselineTime is the length of the first weeks.
	baselineTime = 21 * ramp.Day
	// precision is the standard deviation, as a share of a rise, to which days are pooled if there are enough.
	precision = 0.04
	// presentPrecision is the most that it may be for the present rise.
	presentPrecision = 0.05
)

// pool is a gauge's measure over some stretches.
type pool struct {
	measure
	// overAir is that by the air, over the same stretches.
	overAir measure
	start   ramp.Seconds
	// seen is the time of those that had a measure.
	seen ramp.Seconds
}

// lasts reports whether a pool holds so many days. It may lack an hour, since a day is not always seen to the second.
func (p *pool) lasts(days ramp.Seconds) bool { return p.seen > days-ramp.Hour }

// series is one gauge's view of a history.
type series struct {
	gauge
	history
	// scatter multiplies the variances, if the rise moves more from day to day than they say.
	scatter float64
}

func newSeries(g gauge, h history) series {
	s := series{gauge: g, scatter: 1}
	var distances []float64
	for _, stretch := range h {
		if stretch.Measures[g].Weight == 0 {
			continue
		}
		if len(s.history) > 0 {
			last, next := s.at(len(s.history)-1), stretch.Measures[g]
			last.Kelvins = g.expected(last, next)
			distances = append(distances, last.distance(next))
		}
		s.history = append(s.history, stretch)
	}
	if len(distances) > 0 {
		const usualMedian = 0.455 // of the square of a standard normal variable
		slices.Sort(distances)
		s.scatter = max(1, distances[len(distances)/2]/usualMedian)
	}
	return s
}

func (s *series) at(i int) measure { return s.history[i].Measures[s.gauge] }

func (s *series) add(p *pool, i int) {
	if p.seen == 0 || s.history[i].Start < p.start {
		p.start = s.history[i].Start
	}
	p.overAir = p.overAir.plus(s.history[i].Measures[byAir])
	p.measure, p.seen = p.plus(s.at(i)), p.seen+s.history[i].Seen
}

// deviation is that of a measure, as a share of it.
func (s *series) deviation(m measure) float64 {
	return math.Sqrt(s.scatter/m.Weight) / max(m.Kelvins, 0)
}

// doubt is the standard deviation of the ratio of two measures, as a share of it.
func (s *series) doubt(one, other measure) float64 {
	return math.Hypot(s.deviation(one), s.deviation(other))
}

// suffices reports whether a pool is long enough and precise enough to need no more days.
func (s *series) suffices(p *pool, least ramp.Seconds) bool {
	return p.lasts(least) && s.deviation(p.measure) <= precision
}

// first pools the first weeks before a time, or more if those are not precise.
func (s *series) first(before ramp.Seconds) (p pool) {
	for i := 0; i < len(s.history) && s.history[i].Start < before && !s.suffices(&p, baselineTime); i++ {
		s.add(&p, i)
	}
	return p
}

// latest pools the last week after a time, or more if that is not precise.
func (s *series) latest(after ramp.Seconds) (p pool) {
	for i := len(s.history) - 1; i >= 0 && s.history[i].Start >= after && !s.suffices(&p, earlierTime); i-- {
		s.add(&p, i)
	}
	return p
}
