package cooling

import "math"

// gauge is a way to measure the cooling.
type gauge int

const (
	// byLoad is what full load adds to the idle temperature. It needs a load that changes.
	byLoad gauge = iota
	// byAir is how far the chip runs over the air. It needs a sensor there.
	byAir

	gauges
)

// direction is that in which a rise has moved.
type direction float64

const (
	up   direction = 1
	down direction = -1
)

// How far a rise may move while the cooling stays as it was. All are assumptions.
const (
	// fanPerKelvin is the share by which a fan that follows the temperature may raise the rise,
	// for each kelvin by which the weather and the work leave the chip cooler.
	fanPerKelvin = 0.05
	// leakagePerKelvin is the share by which leakage may raise it, for each kelvin by which they leave the chip hotter.
	leakagePerKelvin = 0.004
	// Half load may make from 45% to 70% of full load's heat. leastBow and mostBow are those shares less a half.
	leastBow, mostBow = -0.05, 0.2
	// unseenRise is the share by which a rise may read low, for each unit of [measure.Unseen].
	unseenRise = 2
	// blockHeat is what a GPU or an NPU may add, as a share of what the CPUs add.
	blockHeat = 1
	// fixedHeat is the heat that needs neither work nor a clock, as a share of what full load adds.
	fixedHeat = 0.2
)

// expected returns an earlier rise as it would be under the present work.
func (g gauge) expected(earlier, now measure) float64 {
	if g == byAir {
		return earlier.Kelvins * (now.Heat + fixedHeat) / (earlier.Heat + fixedHeat)
	}
	return earlier.Kelvins
}

// shift is the logarithm of a rise over what was expected from an earlier one.
func (g gauge) shift(earlier, now measure) float64 {
	return math.Log(now.Kelvins / g.expected(earlier, now))
}

// allowance returns how far a rise may have moved in a direction because its conditions differ
// from an earlier one's. It is a logarithm, and so about a share.
func (g gauge) allowance(earlier, now measure, d direction) float64 {
	// warmer is how much hotter the chip would be now, had the cooling stayed as it was.
	warmer := now.Celsius - earlier.Celsius
	fan, load := fanPerKelvin, 0.0
	if g == byLoad {
		warmer -= (now.Kelvins - earlier.Kelvins) * now.Heat
		for _, bow := range [...]float64{leastBow, mostBow} {
			load = max(load, float64(d)*math.Log(max(1+bow*now.Bow, 0.1)/max(1+bow*earlier.Bow, 0.1)))
		}
	} else {
		warmer -= now.Kelvins - g.expected(earlier, now)
		fan = max(fan, 1/earlier.Kelvins) // a thermostat holds the chip's temperature whatever the air's
		load = math.Log((now.Heat + fixedHeat) / (earlier.Heat + fixedHeat))
	}
	// A fan can lower the rise both ways: by turning faster when the chip is hot, and by leaving its top speed when it is cool.
	weather := warmer * fan
	if d == up && warmer > 0 {
		weather = warmer * leakagePerKelvin
	}
	unseen := unseenRise * max(float64(d)*(earlier.Unseen-now.Unseen), 0)
	return math.Hypot(math.Hypot(weather, load), math.Hypot(unseen, heatError(earlier, now)))
}

// heatError returns the share by which the heat that is assumed may be wrong, for one measure against another.
func heatError(earlier, now measure) float64 {
	clock := max(math.Abs(now.Clock-earlier.Clock), math.Abs(now.ClockChanges-earlier.ClockChanges))
	return math.Hypot(clock, blockHeat*(now.Blocks-earlier.Blocks))
}
