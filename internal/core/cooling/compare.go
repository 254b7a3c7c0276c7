package cooling

import (
	"cmp"
	"math"
	"slices"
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
)

// differs reports whether a rise has surely moved in a direction, by more than an allowance.
func (s *series) differs(earlier, now measure, d direction, allowance float64) bool {
	return float64(d)*(now.Kelvins-s.expected(earlier, now)) > leastKelvins &&
		float64(d)*s.shift(earlier, now) > leastChange+allowance+sureDeviations*s.doubt(earlier, now)
}

// earlierThan returns the pools that a present one is compared with if it starts at a stretch, oldest first.
// They are the first weeks, and all that follows those in pieces. So the present is also compared with the same season of an earlier year.
func (s *series) earlierThan(split int, into []pool) []pool {
	var p pool
	for i := split - 1; i >= 0; i-- {
		if s.add(&p, i); s.suffices(&p, earlierTime) {
			into, p = append(into, p), pool{}
		}
	}
	if first := s.first(s.history[split].Start); first.lasts(earlierTime) {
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
		} else if -beyond > leastReturn+2*s.doubt(extreme, p.measure) {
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
		if s.add(&now, split); !now.lasts(presentTime) || s.deviation(now.measure) > presentPrecision {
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
