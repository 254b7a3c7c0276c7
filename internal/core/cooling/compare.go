package cooling

import (
	"cmp"
	"math"
	"slices"

	"github.com/lifebank/lifebank/ramp"
)

const (
	// A change must be larger than leastChange, as a logarithm, and than leastKelvins. It must be that
	// by sureDeviations, beyond all that its conditions allow.
	leastChange    = 0.1
	leastKelvins   = 3
	sureDeviations = 3
	// A rise that scatters from day to day follows something that we do not see, such as a fan. So it is allowed
	// scatterAllowance times the logarithm of [series.scatter] over usualScatter.
	scatterAllowance, usualScatter = 0.3, 1.5
	// leastReturn is the least by which a rise must have come back, as a logarithm, for that to count.
	leastReturn = 0.05
	// airAgrees is the least by which a sensor in the air must bear out a change, as a logarithm.
	airAgrees = 0.05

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

func (s *series) suffices(p *pool, least ramp.Seconds) bool {
	return p.seen > least-ramp.Hour && s.deviation(p.measure) <= precision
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

// differs reports whether a rise has surely moved in a direction, by more than an allowance.
func (s *series) differs(earlier, now measure, d direction, allowance float64) bool {
	doubt := math.Hypot(s.deviation(earlier), s.deviation(now))
	return float64(d)*(now.Kelvins-s.expected(earlier, now)) > leastKelvins &&
		float64(d)*s.shift(earlier, now) > leastChange+allowance+sureDeviations*doubt
}

// earlierThan returns the pools that a present one is compared with if it starts at a stretch, oldest first.
// They are the first weeks, and all that follows those in pieces. So the box meets itself in every season.
func (s *series) earlierThan(split int, into []pool) []pool {
	var p pool
	for i := split - 1; i >= 0; i-- {
		if s.add(&p, i); s.suffices(&p, earlierTime) {
			into, p = append(into, p), pool{}
		}
	}
	if first := s.first(s.history[split].Start); first.seen > earlierTime-ramp.Hour {
		into = append(into, first)
	}
	slices.Reverse(into)
	return into
}

// farthest returns the farthest that the rise has gone in a direction and then come back from by itself. Its weight is zero if it never has.
func (s *series) farthest(pools []pool, d direction) (farthest measure) {
	var extreme measure
	for i, p := range pools {
		beyond := float64(d) * s.shift(extreme, p.measure)
		if i == 0 || beyond > 0 {
			extreme = p.measure
		} else if -beyond > leastReturn+2*math.Hypot(s.deviation(extreme), s.deviation(p.measure)) {
			farthest = extreme
		}
	}
	return farthest
}

// isApart reports whether a present pool has moved from an earlier one by more than its conditions and its scatter allow.
func (s *series) isApart(earlier, now *pool, d direction) bool {
	if earlier.overAir.Weight > 0 && now.overAir.Weight > 0 && float64(d)*byAir.shift(earlier.overAir, now.overAir) < airAgrees {
		return false
	}
	unexplained := scatterAllowance * max(math.Log(s.scatter/usualScatter), 0)
	return s.differs(earlier.measure, now.measure, d, s.allowance(earlier.measure, now.measure, d)+unexplained)
}

// moved returns the pools from which the rise has moved in a direction, oldest first. Every length
// of the present is tried, since a sudden change shows best in a short one, and a slow change in a long one.
func (s *series) moved(d direction) (from []pool) {
	if len(s.history) == 0 {
		return nil
	}
	var now pool
	earlier := s.earlierThan(len(s.history)-1, nil)
	farthest := s.farthest(earlier, d)
	for split := len(s.history) - 1; split > 0; split-- {
		if s.add(&now, split); now.seen < presentTime-ramp.Hour || s.deviation(now.measure) > presentPrecision {
			continue
		}
		if farthest.Weight > 0 && !s.differs(farthest, now.measure, d, 0) {
			continue
		}
		earlier = s.earlierThan(split, earlier[:0])
		for i := range earlier {
			// Cooling gets better at once or not at all, so a fall counts only from the pool just before.
			if (d == up || i == len(earlier)-1) && s.isApart(&earlier[i], &now, d) {
				from = append(from, earlier[i])
			}
		}
	}
	slices.SortStableFunc(from, func(a, b pool) int { return cmp.Compare(a.start, b.start) })
	return from
}

// onset returns the stretch at which a change in a direction began and the rise before it, given the pools that it is apart from.
// A step is dated from the last of those, since seasons blur a longer view. A slow change is dated from the first weeks.
func (s *series) onset(from []pool, d direction) (at *stretch, before measure) {
	at, isStep := s.bestOnset(from[len(from)-1], d)
	if first := s.first(at.Start); !isStep && first.start < from[0].start {
		if earlier, _ := s.bestOnset(first, d); earlier.Start < from[0].start {
			return earlier, first.measure
		}
	}
	if !isStep {
		at, _ = s.bestOnset(from[0], d)
	}
	return at, from[0].measure
}

// bestOnset returns the start of the step or the steady slope that best fits the rise, from a pool's start on.
func (s *series) bestOnset(from pool, d direction) (best *stretch, bestIsStep bool) {
	since, most := s.from(from.start), math.Inf(-1)
	for split := 1; split < len(since); split++ {
		for _, isStep := range [...]bool{true, false} {
			var x, y, xx, xy mean
			for i := range since {
				m, shape := since[i].Measures[s.gauge], 0.0
				if i >= split && isStep {
					shape = 1
				} else if i >= split {
					shape = float64((since[i].Start+since[i].End)/2 - since[split].Start)
				}
				ratio := m.Kelvins / s.expected(from.measure, m)
				x.add(shape, m.Weight)
				y.add(ratio, m.Weight)
				xx.add(shape*shape, m.Weight)
				xy.add(shape*ratio, m.Weight)
			}
			if fit := float64(d) * (xy.Value - x.Value*y.Value) / math.Sqrt(xx.Value-x.Value*x.Value); fit > most || best == nil {
				best, bestIsStep, most = &since[split], isStep, fit
			}
		}
	}
	return best, bestIsStep
}
