package policy

import (
	"github.com/lifebank/lifebank/internal/heating"
	"github.com/lifebank/lifebank/ramp"
)

// lagTimes are the time constants of which a chip's heating is taken to be a mix: from a die
// that follows its power at once to a heavy case. The slowdown on bursts outdoors is 3% higher
// if all are halved, and 9% higher if all are doubled. That box has a lag of 300 s, which is
// one of these, so the trial flatters them.
var lagTimes = [...]ramp.Seconds{0, 60, 300, 1500}

const (
	lags = len(lagTimes)
	// fitPeriod is the time for which readings are averaged for one update of the fit. It is
	// half of the shortest lag, and is insensitive.
	fitPeriod ramp.Seconds = 30
	// leastRise is the least that full power is taken to add, in kelvins, so that a sensor which
	// ignores power still gives a line. It is an insensitive assumption.
	leastRise = 10
	// idleGuess is what an idle chip is taken to draw, as a share of a busy one, before anything
	// is seen. It is an insensitive assumption.
	idleGuess = 0.2
	// coolingMemory is the time with nothing new after which the rises are as doubtful as at the
	// start. It is an insensitive assumption. Without any such doubt, the cap of one drawn box in
	// twelve moved twice as often.
	coolingMemory = 30 * ramp.Day
)

// The fit's variances, in kelvins squared, are assumptions, and each is insensitive.
const (
	// readingVariance is the least of a mean over fitPeriod. A sensor that gives whole degrees is
	// off by up to 0.5 K.
	readingVariance = 0.5 * 0.5
	// airVariance is what an hour adds to the variance of the air.
	airVariance = 1 * 1
	// trendVariance is what an hour adds to the variance of the air's trend. With no trend in the
	// fit, the slowdown on bursts is 1.5% higher.
	trendVariance = 2 * 2
	// riseVariance is that of each lag's rise before anything is seen.
	riseVariance = 20 * 20
	// idleVariance is what is added to that for each lag's idle rise.
	idleVariance = 2 * 2
)

// newHeating returns the fit by which [Paced] learns how its chip heats, in air that is not measured.
func newHeating() *heating.Fit {
	return heating.NewFit(heating.Beliefs{
		Lags: lagTimes[:],
		Sources: []heating.Doubt{
			{Source: heating.Busy, Cooling: 1 - idleGuess},
			{Source: heating.Clock, Cooling: idleGuess, Variance: idleVariance},
		},
		CoolingVariance: riseVariance, CoolingMemory: coolingMemory,
		Air:    heating.Air{Variance: airVariance, TrendVariance: trendVariance},
		Period: fitPeriod, ReadingVariance: readingVariance,
	})
}

// guessRises splits the rise at full power, given what an idle chip draws as a share of a busy one.
func guessRises(rise, idleShare float64) *heating.Rises {
	return &heating.Rises{heating.Busy: ramp.Kelvin(rise * (1 - idleShare)), heating.Clock: ramp.Kelvin(rise * idleShare)}
}

// heatAt is a chip's heat at a level's power and a use, as a share of that of a busy chip at the
// top level. idleShare is what an idle chip draws, as a share of a busy one.
func heatAt(power, use, idleShare float64) float64 { return power * (use + idleShare*(1-use)) }

// heatLine is where a chip would settle, in kelvins.
type heatLine struct {
	air, rise, idleShare float64
	// lagShare is the share of the rise that comes later than the step that caused it.
	lagShare float64
}

func (l heatLine) at(power, use float64) float64 {
	return l.air + l.rise*heatAt(power, use, l.idleShare)
}

// lineOf says where the chip would settle, in the air as it is now.
func lineOf(fit *heating.Fit) heatLine {
	rises := fit.Rises()
	rise := max(rises[heating.Busy]+rises[heating.Clock], leastRise)
	return heatLine{air: float64(fit.Air()), rise: float64(rise), idleShare: float64(rises[heating.Clock] / rise), lagShare: float64(fit.Late() / rise)}
}
