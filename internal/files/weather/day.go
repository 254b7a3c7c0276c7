package weather

import (
	"math"
	"time"

	"github.com/lifebank/lifebank/ramp"
)

// The air is taken to be coolest about sunrise, and warmest in the middle of the afternoon.
const coolestHour, warmestHour = 5, 15

func isAir(t ramp.Kelvin) bool { return t.Celsius() > coldestCelsius && t.Celsius() < hottestCelsius }

// warmth runs from 0 at the coolest hour to 1 at the warmest and back, along two half cosines.
func warmth(hour int) float64 {
	const rising = warmestHour - coolestHour
	since := float64((hour - coolestHour + 24) % 24)
	if since <= rising {
		return (1 - math.Cos(math.Pi*since/rising)) / 2
	}
	return (1 + math.Cos(math.Pi*(since-rising)/(24-rising))) / 2
}

// bendFor returns the power of [warmth] whose mean over a day is some share.
func bendFor(share float64) float64 {
	least, most := 0.1, 10.0
	for range 20 {
		power, sum := math.Sqrt(least*most), 0.0
		for hour := range 24 {
			sum += math.Pow(warmth(hour), power)
		}
		if sum/24 > share {
			least = power
		} else {
			most = power
		}
	}
	return least
}

// AddDay rebuilds a day's hours from its highest and lowest air, since wear comes from the afternoons.
// With the mean, the hours have that too, and one of the other two may be missing.
func (r *Readings) AddDay(day time.Time, mean, highest, lowest ramp.Kelvin) {
	if !isAir(highest) {
		highest = 2*mean - lowest
	}
	if !isAir(lowest) {
		lowest = 2*mean - highest
	}
	if !isAir(highest) || !isAir(lowest) || highest < lowest {
		r.missing++
		return
	}
	power := 1.0
	if mean > lowest && mean < highest {
		power = bendFor(float64((mean - lowest) / (highest - lowest)))
	}
	r.rebuilt++
	for hour := range 24 {
		at := time.Date(day.Year(), day.Month(), day.Day(), hour, 0, 0, 0, time.UTC)
		r.Add(at, lowest+(highest-lowest)*ramp.Kelvin(math.Pow(warmth(hour), power)), math.NaN())
	}
}

// PeaksInTheAfternoon reports whether the warmest hour of the mean day is where the site's own clock would put it.
func (w *Weather) PeaksInTheAfternoon() bool {
	var sums [24]ramp.Kelvin
	warmest := 0
	for hour, air := range w.Air[:len(w.Air)/24*24] {
		sums[hour%24] += air
	}
	for hour, sum := range sums {
		if sum > sums[warmest] {
			warmest = hour
		}
	}
	return warmest >= warmestHour-2 && warmest <= warmestHour+2
}
