package cooling

import (
	"math"

	"github.com/lifebank/lifebank/internal/heating"
	"github.com/lifebank/lifebank/ramp"
)

// lagTimes are the time constants of which a board's heating is taken to be a mix. They lie close
// together, since the rise of a sink whose own time constant falls between two of them is misread.
var lagTimes = [...]ramp.Seconds{0, 50, 130, 340, 900, 2400}

// What a day's fit takes for granted. All are assumptions. Variances are in kelvins squared.
const (
	// fitPeriod is the time over which readings are averaged for one update of the fit.
	fitPeriod = 2 * ramp.Minute
	// riseVariance is that of each lag's rise. It is wide, so that a day's estimate is hardly pulled towards zero.
	riseVariance    = 20 * 20
	clockVariance   = 10 * 10
	storedVariance  = 10 * 10
	readingVariance = 0.3 * 0.3
	airVariance     = 0.1
	trendVariance   = 2
	// timingError is how far a reading may be off, in kelvins, if the load went from idle to full at an unknown moment of its minute.
	timingError = 5
)

// What a day needs, to show what full load adds.
const (
	// leastSpread is the standard deviation of its heat, as a share of full load's.
	// What smaller changes of load show need not hold for full load.
	leastSpread = 0.05
	// leastQuickShare of the heat's variance must come from changes within quickTime. A load that
	// moves as smoothly as the air does cannot be told from the air, however many days are averaged.
	leastQuickShare = 0.015
	quickTime       = 10 * ramp.Minute
	// mostUnseen bounds [measure.Unseen].
	mostUnseen = 0.5
	// leastVariance is added to that of every day's estimate, for what the model leaves out.
	leastVariance = 1
)

// Firmware that throttles holds the chip at one temperature, and most logs and kernels do not show that it does.
// So a second fit passes over the readings within holdMargin of the highest lately, if that is over lowestHoldCelsius.
// Passing over readings costs precision. So that fit speaks for the day only if its standard deviation is under
// unheldDeviation, or if it finds a rise that is higher than the first fit's by more than that deviation. All are in kelvins or °C.
const (
	holdMargin        = 2
	lowestHoldCelsius = 75
	unheldDeviation   = 8
)

func newFit(withBlocks bool) *heating.Fit {
	sources := []heating.Doubt{
		{Source: heating.Busy, Variance: riseVariance}, {Source: heating.ClockError, Variance: clockVariance}, {Source: heating.Stored, Variance: storedVariance},
	}
	if withBlocks {
		sources = append(sources, heating.Doubt{Source: heating.GPU, Variance: riseVariance}, heating.Doubt{Source: heating.NPU, Variance: riseVariance})
	}
	return heating.NewFit(heating.Beliefs{
		Lags: lagTimes[:], Sources: sources, Period: fitPeriod, ReadingVariance: readingVariance, Jolts: true,
		Air: heating.Air{Variance: airVariance, TrendVariance: trendVariance},
	})
}

// day learns from a day's readings, and from no others. So no day's estimate leans on an earlier one's.
type day struct {
	stretch // only its times are kept up
	// unheld is the fit that passes over what may be a hold. It is nil until there is such a reading.
	fit, unheld *heating.Fit
	means       [quantities]mean
	// heatSquared is for the heat's spread. wearingHeat weighs the heat by the wear at the time.
	heatSquared, wearingHeat mean
	overAir                  mean
	// usual holds the means over quickTime. quick sums each quantity's distance from those, times that of the CPUs' heat.
	usual, quick [quantities]float64
	// hottestCelsius is the highest reading lately. It sinks by holdMargin in a day.
	hottestCelsius float64
	// last holds the means of the minute before.
	last [quantities]float64
}

// next returns the day that follows, which knows only how hot this one got.
func (d *day) next() day { return day{hottestCelsius: d.hottestCelsius} }

func (d *day) add(m *minute) {
	now, span := m.means(), float64(m.span)
	switch pause := m.start - d.End; {
	case d.fit == nil:
		d.Start, d.Date, d.fit, d.usual = m.start, m.date, newFit(m.hasBlocks), now
	case pause > longestPause:
		d.eachFit((*heating.Fit).ForgetAir)
		d.usual = now
	case pause > shortestPause:
		between := heatOf(&d.last)
		for source, heat := range heatOf(&now) {
			between[source] = (between[source] + heat) / 2
		}
		d.eachFit(func(fit *heating.Fit) { fit.Observe(pause, between, ramp.Kelvin(math.NaN())) })
	}
	d.End, d.Seen = m.start+m.span, d.Seen+m.span
	change := now[cpuHeat] - d.usual[cpuHeat]
	for i := range now {
		d.quick[i] += span * change * (now[i] - d.usual[i])
		d.usual[i] += (now[i] - d.usual[i]) * min(span/float64(quickTime), 1)
		d.means[i].add(now[i], span)
	}
	d.heatSquared.add(now[cpuHeat]*now[cpuHeat], span)
	d.wearingHeat.add(now[cpuHeat], span*heating.RoughWear(ramp.Kelvin(now[celsius])))
	if m.air.Weight > 0 {
		d.overAir.add(now[celsius]-m.air.Value, span)
	}
	d.learn(m, &now)
	d.last = now
}

// learn gives a minute to the fits.
func (d *day) learn(m *minute, now *[quantities]float64) {
	d.hottestCelsius = max(now[celsius], d.hottestCelsius-holdMargin*float64(m.span/ramp.Day))
	mayBeHeld := now[celsius] > max(d.hottestCelsius-holdMargin, lowestHoldCelsius)
	if mayBeHeld && d.unheld == nil {
		d.unheld = d.fit.Clone()
	}
	timing := timingError * (now[cpuHeat] - d.last[cpuHeat]) * float64(min(m.step/ramp.Minute, 1))
	d.eachFit(func(fit *heating.Fit) {
		fit.DoubtReading(timing * timing)
		if m.throttled || mayBeHeld && fit == d.unheld {
			fit.Observe(m.span, heatOf(now), ramp.Kelvin(math.NaN()))
			fit.ForgetStoredHeat()
		} else {
			fit.Observe(m.span, heatOf(now), ramp.Celsius(now[celsius]))
		}
	})
}

func heatOf(means *[quantities]float64) *heating.Heat {
	return &heating.Heat{heating.Busy: means[cpuHeat], heating.ClockError: means[clockHeat], heating.GPU: means[gpuUse], heating.NPU: means[npuUse]}
}

func (d *day) eachFit(do func(*heating.Fit)) {
	do(d.fit)
	if d.unheld != nil {
		do(d.unheld)
	}
}

// truerFit returns the fit that speaks for the day.
func (d *day) truerFit() *heating.Fit {
	if d.unheld == nil {
		return d.fit
	}
	heat := d.fullLoad()
	doubt := d.unheld.Deviation(heat)
	if doubt < unheldDeviation || d.unheld.Unconstrained(heat)-d.fit.Unconstrained(heat) > doubt {
		return d.unheld
	}
	return d.fit
}

// sumUp returns what the day has shown so far.
func (d *day) sumUp() stretch {
	s := d.stretch
	if s.Seen == 0 {
		return s
	}
	s.Celsius, s.Heat, s.WearingHeat = d.means[celsius].Value, d.means[cpuHeat].Value, d.wearingHeat.Value
	s.Measures = [gauges]measure{byLoad: d.byLoad(&s), byAir: d.byAir(&s)}
	return s
}

// along returns how far a quantity moved with each quick change of the CPUs' heat.
func (d *day) along(quantity int) float64 { return d.quick[quantity] / d.quick[cpuHeat] }

// clock returns the share by which the heat may be wrong for the day's clocks, weighted by the time spent busy at each.
func (d *day) clock() float64 { return d.means[busyClock].Value / d.means[busy].Value }

// fullLoad is the heat of the CPUs' full load, at the clocks of the day's changes. Other blocks count as far as their work came and went with it.
func (d *day) fullLoad() *heating.Heat {
	return &heating.Heat{heating.Busy: 1, heating.ClockError: d.along(clockHeat), heating.GPU: d.along(gpuUse), heating.NPU: d.along(npuUse)}
}

// byLoad returns what full load adds.
func (d *day) byLoad(s *stretch) measure {
	spread := d.heatSquared.Value - s.Heat*s.Heat
	if spread < leastSpread*leastSpread || d.quick[cpuHeat]/float64(s.Seen) < leastQuickShare*spread {
		return measure{}
	}
	fit := d.truerFit()
	deviation := float64(fit.Deviation(d.fullLoad()))
	unseen := deviation * deviation / float64(len(lagTimes)*riseVariance)
	if !(unseen < mostUnseen) {
		return measure{}
	}
	variance := deviation*deviation*fit.Scatter() + leastVariance*float64(ramp.Day/s.Seen)
	return measure{
		Kelvins: float64(fit.Unconstrained(d.fullLoad())), Weight: 1 / variance, Unseen: unseen,
		Celsius: s.Celsius, Heat: s.Heat, Bow: d.along(bowHeat),
		Clock: d.clock(), ClockChanges: d.along(clockHeat), Blocks: d.along(gpuUse) + d.along(npuUse),
	}
}

// byAir returns how far the chip ran over the air.
func (d *day) byAir(s *stretch) measure {
	if d.overAir.Weight < 0.9*float64(s.Seen) { // else it belongs to other conditions than the day's
		return measure{}
	}
	return measure{
		Kelvins: d.overAir.Value, Weight: float64(s.Seen/ramp.Day) / leastVariance,
		Celsius: s.Celsius, Heat: s.Heat, Clock: d.clock(), Blocks: d.means[gpuUse].Value + d.means[npuUse].Value,
	}
}
