package policy

import (
	"math"

	"github.com/lifebank/lifebank/ramp"
)

const (
	// shortestMemory is the shortest span over which the recent past is remembered. At half or
	// double, slowdowns move by up to 1.1%.
	shortestMemory = 4 * ramp.Minute
	// memoryRatio is how many times longer each span is than the last. It is an assumption that
	// saved knowledge depends on, and was not varied.
	memoryRatio = 4
	// memories is the number of spans that reaches half a year, the length of a hot or a cold
	// season.
	memories = 9
	months   = 12
	// memoryReach is how many times its own span a memory is presumed to go on. The slowdown on
	// bursts is up to 4% higher at half, 3% lower at double, and 12% higher with no such bound.
	memoryReach = 2
	// horizonShare of its age is the longest that an account looks ahead in its first year.
	// Slowdowns in the trials are up to 5% higher at half, and up to 4% lower at double. But a
	// longer look keeps more life in hand, which is left unspent if the load falls.
	horizonShare = 0.06
	// weatherShare of a month, which is a week, is the longest that it looks ahead once the year
	// is known. It is insensitive. If horizonShare went on instead, slowdowns would be up to 2%
	// higher.
	weatherShare = 0.25
	// latelyShare of a month is the time over which the wear is compared with that of a year ago.
	// It is an insensitive assumption.
	latelyShare = 0.5
	// leastBudget of the allowance is planned even when nothing is spare, so that a new account is
	// not capped to build up its guardedHeadroom at once. Slowdowns are insensitive from 0.9 to
	// 0.975, but TestPacedTakesLongTurnsInSteadyAir fails at both of those.
	leastBudget = 0.95
	// rationYears is the time over which an overdraft that cannot be repaid is let out, at first. It is the usual target life.
	rationYears = 10
)

// pastWear remembers what the past would have worn at each price, and so what
// the future may. Its months are twelfths of a year of the time that it has seen.
type pastWear struct {
	month, age float64 // in seconds

	// Means: over each span of the recent past, and in each month of the year.
	recent [memories]wearCurve
	year   [months]wearCurve
	// The wear at no price: its mean over latelyShare of a month, and what the months had in store for that time.
	lately, yearAgo float64

	// fresh is the integral over freshTime, which is not yet in the means or the age.
	fresh     wearCurve
	freshTime float64
}

// memorySpans are in seconds, shortest first.
var memorySpans = func() (spans [memories]float64) {
	for m := range spans {
		spans[m] = float64(shortestMemory) * math.Pow(memoryRatio, float64(m))
	}
	return spans
}()

// thisMonth returns the month's place in the year, and how much of it has passed.
func (p *pastWear) thisMonth() (place int, passed float64) {
	whole, part := math.Modf(p.age / p.month)
	return int(math.Mod(whole, months)), part * p.month
}

func (p *pastWear) knowsYear() bool { return p.age >= months*p.month }

// absorb moves the fresh integral into the means. Each is a plain mean until it
// has seen its span, and then an exponential one. A month so keeps 1/e of earlier years.
func (p *pastWear) absorb() {
	if p.freshTime == 0 {
		return
	}
	into := func(mean *wearCurve, seen float64) {
		add := 1 / (seen + p.freshTime)
		mean.mix(seen*add, add, &p.fresh)
	}
	for m := range p.recent {
		into(&p.recent[m], min(p.age, memorySpans[m]))
	}
	now, seen := p.thisMonth()
	if p.knowsYear() {
		seen = p.month
		weight := p.freshTime / (latelyShare*p.month + p.freshTime)
		p.lately += weight * (p.fresh[0]/p.freshTime - p.lately)
		p.yearAgo += weight * (p.year[now][0] - p.yearAgo)
	}
	into(&p.year[now], seen)
	p.age += p.freshTime
	p.fresh, p.freshTime = wearCurve{}, 0
}

// horizon is the longest that the recent past is presumed to go on. Once the
// year is known that is a week, a spell of weather, and the months tell the rest.
func (p *pastWear) horizon() float64 {
	if p.knowsYear() {
		return weatherShare * p.month
	}
	return horizonShare * p.age
}

// unrepayable returns the part of an overdraft that is to be kept in hand, in the same unit as that.
// A chip that saves nothing even at its slowest, as under a vendor's table, can spend its overdraft only
// once. It will need it in the summers when even the slowest level overspends. So what a year at the
// least wear could not repay is let out over the years, with a month's share at the start.
func (p *pastWear) unrepayable(allowance float64, overdraft ramp.Seconds) ramp.Seconds {
	year, least := months*p.month, p.recent[memories-1][prices-1]
	unpaid := float64(overdraft) - year*max(0, 1-least/allowance)
	if unpaid <= 0 || math.IsInf(unpaid, 1) {
		return 0
	}
	return ramp.Seconds(unpaid * math.Exp(-(p.age+p.month)/(rationYears*year)))
}

// solve returns the lowest price, as a fractional index of priceGrid, that spends no
// more than spare if any span of the recent past goes on, or if the year comes round again.
// spare is counted as the time in which the allowance would deposit it.
func (p *pastWear) solve(allowance float64, spare ramp.Seconds) (index float64) {
	budget := func(time float64) float64 { return allowance * max(time+float64(spare), leastBudget*time) }
	for m := range p.recent {
		time := min(memoryReach*memorySpans[m], p.horizon())
		index = p.recent[m].lowestWithin(budget(time)/time, index)
	}
	if !p.knowsYear() {
		return index
	}
	// A load that has fallen, or cooling that has improved, is presumed to stay so.
	share := 1.0
	if p.lately < p.yearAgo {
		share = p.lately / p.yearAgo
	}
	var coming wearCurve
	now, passed := p.thisMonth()
	coming.mix(0, -share*passed, &p.year[now])
	for ahead := range months {
		coming.mix(1, share*p.month, &p.year[(now+ahead)%months])
		index = coming.lowestWithin(budget(float64(ahead+1)*p.month-passed), index)
	}
	return index
}
