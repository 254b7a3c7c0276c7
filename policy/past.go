package policy

import (
	"math"

	"github.com/lifebank/lifebank/ramp"
)

const (
	shortestMemory = 4 * ramp.Minute
	memoryRatio    = 4
	memories       = 9
	months         = 12
	memoryReach    = 2
	horizonShare   = 0.06
	weatherShare   = 0.25
	latelyShare    = 0.5
	leastBudget    = 0.95
)

// pastWear remembers what the past would have worn at each price, and so what
// the future may. Its months are twelfths of a year of the time that it has seen.
type pastWear struct {
	month, age float64 // in seconds

	// Means: over each span of the recent past, and in each month of the year.
	recent [memories]wearCurve
	year   [months]wearCurve
	// The wear at no price: its mean over half a month, and what the months had in store for that time.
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
