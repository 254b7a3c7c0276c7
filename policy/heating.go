package policy

import (
	"math"

	"github.com/lifebank/lifebank/ramp"
)

// lagTimes are the time constants of which a chip's heating is taken to be a mix: from a die
// that follows its power at once to a heavy case. The slowdown on bursts outdoors is 3% higher
// if all are halved, and 9% higher if all are doubled. That box has a lag of 300 s, which is
// one of these, so the trial flatters them.
var lagTimes = [...]ramp.Seconds{0, 60, 300, 1500}

// The filter's state is the rise that each lag adds at the top point for being busy, then
// the rise that it adds even when idle, and then these.
const (
	airState   = 2*lags + iota // in kelvins
	trendState                 // of the air, in kelvins an hour
	states

	lags = len(lagTimes)
)

const (
	// fitPeriod is how many seconds of readings are averaged for one update of the filter. It is
	// half of the shortest lag, and is insensitive.
	fitPeriod = 30
	// leastRise is the least that full power is taken to add, in kelvins, so that a sensor which
	// ignores power still gives a line. It is an insensitive assumption.
	leastRise = 10
	// idleGuess is what an idle chip is taken to draw, as a share of a busy one, before anything
	// is seen. It is an insensitive assumption.
	idleGuess = 0.2
	// surpriseVariances is the square of three standard deviations, the usual bound for an
	// outlier. It is insensitive. Without it, one wild reading spoils the rises, and a change of
	// cooling is not learnt within a day.
	surpriseVariances = 9
	// coolingMemory is the time with nothing new after which the rises are as doubtful as at the
	// start. It is an insensitive assumption. Without any such doubt, the cap of one drawn box in
	// twelve moved twice as often.
	coolingMemory = float64(30 * ramp.Day)
	// noiseMemory is the time over which the noise of readings is measured. It is an insensitive
	// assumption. If noise is not measured, TestPacedDoesNotChaseANeighboursHeat fails.
	noiseMemory = float64(6 * ramp.Hour)
	// noiseTime is the seconds for which noise is taken to last, since it may be a neighbour's
	// heat. It is an insensitive assumption. If noise is taken to be new at each update, the same
	// test fails.
	noiseTime = 300
)

// The filter's variances, in kelvins squared, are assumptions, and each is insensitive.
const (
	// readingVariance is the least of a mean over fitPeriod. A sensor that gives whole degrees is
	// off by up to 0.5 K.
	readingVariance = 0.5 * 0.5
	// airVariance is what an hour adds to the variance of the air.
	airVariance = 1 * 1
	// trendVariance is what an hour adds to the variance of the air's trend. With no trend in the
	// filter, the slowdown on bursts is 1.5% higher.
	trendVariance = 2 * 2
	// riseVariance is that of each lag's rise before anything is seen.
	riseVariance = 20 * 20
	// idleVariance is what is added to that for each lag's idle rise.
	idleVariance = 2 * 2
	// unknownVariance is that of the air and its trend when tracking starts. It is wider than any
	// air on Earth.
	unknownVariance = 100 * 100
)

// power is a level's power, as a share of the top level's, while busy and while idle.
type power struct{ busy, idle float64 }

func powerAt(full, use float64) power { return power{full * use, full * (1 - use)} }

func (p power) plus(times float64, q power) power {
	return power{p.busy + times*q.busy, p.idle + times*q.idle}
}

// heat is the power in all, given what an idle chip draws as a share of a busy one.
func (p power) heat(idleShare float64) float64 { return p.busy + idleShare*p.idle }

// heatLine is where a chip would settle, in kelvins.
type heatLine struct {
	air, rise, idleShare float64
	// lagShare is the share of the rise that comes later than the step that caused it.
	lagShare float64
}

func (l heatLine) at(p power) float64 { return l.air + l.rise*p.heat(l.idleShare) }

// heating learns how a chip heats, with a Kalman filter on
//
//	T = air + Σ busy riseⱼ · lagⱼ(busy power) + Σ idle riseⱼ · lagⱼ(busy power + idle power).
//
// The air is not measured. It moves smoothly, while power moves in steps, and
// that is what tells the two apart. The model is linear in its state, so rises
// that the readings cannot tell apart, as at a fixed clock, do not feed each other's errors.
type heating struct {
	state      [states]float64
	covariance [states][states]float64
	// fit is the likeliest state, short of the air, in which no power cools the chip.
	fit [airState]float64
	// noise is the mean square by which readings miss their prediction.
	noise float64

	// lagged is the power through each lag at the end of the last step, and felt
	// its mean over that step. The filter works on means: with the lag of 0, they
	// also fit a reading that was taken at the end of a long step.
	lagged, felt [lags]power
	tracking     bool // the air and lagged are those of the last step

	// Integrals since the last update.
	time, temperature float64
	energy            [lags]power

	// What is left of a lag's distance from the power at the end of a step of span, and on average during it.
	span                     ramp.Seconds
	leftAtEnd, leftOnAverage [lags]float64
}

// newHeating starts from guesses at the rise at full power and the idle share.
func newHeating(rise, idleShare float64) (h heating) {
	for j := range lags {
		h.fit[j], h.fit[lags+j] = (1-idleShare)*rise/float64(lags), idleShare*rise/float64(lags)
	}
	h.forget(1)
	return h
}

// track starts from the fit, and from an air that is unknown.
func (h *heating) track(p power, t ramp.Kelvin) {
	for j := range h.lagged {
		h.lagged[j], h.felt[j] = p, p
	}
	for i := range states {
		for j := airState; j < states; j++ {
			h.covariance[i][j], h.covariance[j][i] = 0, 0
		}
	}
	copy(h.state[:], h.fit[:])
	h.state[airState], h.state[trendState] = float64(t)-h.heat(h.fit[:]), 0
	h.covariance[airState][airState], h.covariance[trendState][trendState] = unknownVariance, unknownVariance
	h.time, h.temperature, h.energy = 0, 0, [lags]power{}
	h.tracking = true
}

// shiftAir takes note that readings will be higher by so much from now on.
func (h *heating) shiftAir(by ramp.Kelvin) {
	h.state[airState] += float64(by)
	h.temperature += float64(by) * h.time
}

// observe takes a step's power, and its temperature.
func (h *heating) observe(span ramp.Seconds, p power, t ramp.Kelvin) {
	if !h.tracking {
		h.track(p, t)
	}
	if span != h.span {
		h.span = span
		for j := 1; j < lags; j++ {
			x := float64(span / lagTimes[j])
			gone := -math.Expm1(-x)
			h.leftAtEnd[j], h.leftOnAverage[j] = 1-gone, gone/x
		}
	}
	dt := float64(span)
	for j := range lags {
		distance := h.lagged[j].plus(-1, p)
		h.lagged[j], h.felt[j] = p.plus(h.leftAtEnd[j], distance), p.plus(h.leftOnAverage[j], distance)
		h.energy[j] = h.energy[j].plus(dt, h.felt[j])
	}
	h.time += dt
	h.temperature += dt * float64(t)
	if h.time >= fitPeriod {
		h.predict()
		h.correct()
		h.constrain()
		h.time, h.temperature, h.energy = 0, 0, [lags]power{}
	}
}

// predict lets time pass: the air follows its trend, and all grows less certain.
func (h *heating) predict() {
	p, hours := &h.covariance, h.time*(1/float64(ramp.Hour))
	h.state[airState] += hours * h.state[trendState]
	for i := range states {
		p[airState][i] += hours * p[trendState][i]
	}
	for i := range states {
		p[i][airState] += hours * p[i][trendState]
	}
	p[airState][airState] += airVariance * hours
	p[trendState][trendState] += trendVariance * hours
	h.forget(h.time * (1 / coolingMemory))
}

// forget gives back a share of the doubt that there was before anything was seen.
func (h *heating) forget(share float64) {
	for j := range lags {
		busy, idle := &h.covariance[j], &h.covariance[lags+j]
		// A change of cooling moves both rises, in proportion.
		if v := riseVariance * share; busy[j] < riseVariance {
			busy[j] += v * (1 - idleGuess) * (1 - idleGuess)
			busy[lags+j] += v * (1 - idleGuess) * idleGuess
			idle[lags+j] += v * idleGuess * idleGuess
			idle[j] = busy[lags+j]
		}
		if idle[lags+j] < idleVariance+riseVariance*idleGuess*idleGuess {
			idle[lags+j] += idleVariance * share
		}
	}
}

// correct takes in the mean reading since the last update.
func (h *heating) correct() {
	p, perTime := &h.covariance, 1/h.time
	var slope [airState]float64 // of the temperature in each state
	miss := h.temperature*perTime - h.state[airState]
	for j, energy := range h.energy {
		slope[j], slope[lags+j] = energy.busy*perTime, energy.heat(1)*perTime
		miss -= h.state[j]*slope[j] + h.state[lags+j]*slope[lags+j]
	}
	var gain [states]float64
	for i := range gain {
		row := &p[i]
		busy := row[0]*slope[0] + row[1]*slope[1] + row[2]*slope[2] + row[3]*slope[3]
		idle := row[4]*slope[4] + row[5]*slope[5] + row[6]*slope[6] + row[7]*slope[7]
		gain[i] = busy + idle + row[airState]
	}
	variance := readingVariance + max(h.noise-readingVariance, 0)*max(noiseTime*perTime, 1) + gain[airState]
	h.noise += (min(miss*miss, surpriseVariances*max(h.noise, readingVariance)) - h.noise) * h.time / (noiseMemory + h.time)
	for j := range slope {
		variance += gain[j] * slope[j]
	}
	// A miss of over three standard deviations is put down to the air, so that
	// a wild reading does not spoil the rises. It may also be a fan that has
	// stopped, so they are doubted more, and learnt again from the next steps of power.
	surprise := miss*miss*(1.0/surpriseVariances) - variance
	if surprise > 0 {
		p[airState][airState] += surprise
		gain[airState] += surprise
		variance += surprise
	}
	perVariance := 1 / variance
	for i := range gain {
		k := gain[i] * perVariance
		h.state[i] += k * miss
		for j := range i + 1 {
			p[i][j] -= k * gain[j]
			p[j][i] = p[i][j]
		}
	}
	if surprise > 0 {
		h.forget(min(surprise/riseVariance, 1))
	}
}

// constrain projects the state to the fit. The state itself is left alone,
// since feeding the projection back would bias it.
func (h *heating) constrain() {
	copy(h.fit[:], h.state[:])
	for j := range h.fit {
		if h.fit[j] < 0 {
			shift := h.fit[j] / h.covariance[j][j]
			for i := range h.fit {
				h.fit[i] -= shift * h.covariance[j][i]
			}
		}
	}
	for j, v := range h.fit {
		if !(v > 0) {
			h.fit[j] = 0
		}
	}
}

// heat is what some rises add to the air under the power of the last step.
func (h *heating) heat(rises []float64) (kelvins float64) {
	for j, felt := range h.felt {
		kelvins += rises[j]*felt.busy + rises[lags+j]*felt.heat(1)
	}
	return kelvins
}

// line says where the chip would settle, in the air as it is now. It goes by the filtered
// temperature: power that followed the noise of readings would seem to be its cause.
func (h *heating) line() heatLine {
	l, idleRise := heatLine{air: h.state[airState] + h.heat(h.state[:]) - h.heat(h.fit[:])}, 0.0
	for j := range lags {
		l.rise += h.fit[j] + h.fit[lags+j]
		idleRise += h.fit[lags+j]
		l.lagShare += (h.fit[j] + h.fit[lags+j]) * h.leftOnAverage[j]
	}
	l.rise = max(l.rise, leastRise)
	l.lagShare /= l.rise
	l.idleShare = idleRise / l.rise
	return l
}
