package forecast

import (
	"math"
	"sort"

	"github.com/lifebank/lifebank/internal/core/ledger"
	"github.com/lifebank/lifebank/internal/core/status"
	"github.com/lifebank/lifebank/internal/files/weather"
	"github.com/lifebank/lifebank/internal/sim/board"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
)

// At a fixed clock nothing feeds back: the rise follows the load alone, and over the years
// each rise meets each air of its hour of the day. So the time at each temperature is the
// convolution of two histograms, and the ledger needs one step for each band of it.

const (
	bandWidth ramp.Kelvin = 0.5
	// riseSteps bounds the steps in which one period of the load is followed.
	riseSteps = 400_000
)

// band is some time within half a kelvin, and its sums.
type band struct{ time, kelvins, use, busy, work float64 }

func (b *band) mean() ramp.Kelvin { return ramp.Kelvin(b.kelvins / b.time) }

// histogram holds bands of temperature, or of a rise, from 0 to 600 K.
type histogram [int(600 / bandWidth)]band

func (h *histogram) add(t ramp.Kelvin, time, use float64) *band {
	b := &h[min(max(int(t/bandWidth), 0), len(h)-1)]
	b.time += time
	b.kelvins += time * float64(t)
	b.use += time * use
	return b
}

// bands returns those that hold any time, coolest first.
func (h *histogram) bands() (filled []band) {
	for _, b := range h {
		if b.time > 0 {
			filled = append(filled, b)
		}
	}
	return filled
}

// openLoop is a board in some weather, under a load, at any fixed clock.
type openLoop struct {
	terms *terms
	board *board.Board
	load  *board.Load
	// air holds bands for each hour of the day, or one set for all if the load keeps no time of day.
	air     [][]band
	evenAir [][]band         // likewise, over whole rounds of the weather, and not until the target life
	rises   map[int][][]band // likewise, by level
}

func newOpenLoop(t *terms, b *board.Board, load *board.Load, w *weather.Weather) *openLoop {
	hours := 1
	if isMultiple(w.Period(), ramp.Day) && (isMultiple(load.Period(), ramp.Day) || load.Period() > ramp.Hour && isMultiple(ramp.Day, load.Period())) {
		hours = 24
	}
	return &openLoop{
		terms: t, board: b, load: load, rises: map[int][][]band{},
		air: airBands(w, hours, t.ahead()), evenAir: airBands(w, hours, w.Period()),
	}
}

// airBands sorts the air of a span from the weather's start by the hour. Their times add up to 1.
func airBands(w *weather.Weather, hours int, span ramp.Seconds) [][]band {
	byHour := make([]histogram, hours)
	rounds, rest := math.Modf(float64(span / w.Period()))
	for hour := range w.Air {
		times := rounds + min(max(rest*float64(len(w.Air))-float64(hour), 0), 1)
		for _, minute := range []ramp.Seconds{10, 30, 50} {
			byHour[hour%hours].add(w.At(ramp.Seconds(hour)*ramp.Hour+minute*ramp.Minute), times/float64(3*span/ramp.Hour), 0)
		}
	}
	return bandsOf(byHour)
}

func isMultiple(span, of ramp.Seconds) bool {
	times := math.Round(float64(span / of))
	return times >= 1 && math.Abs(float64(span/of)-times) < 1e-6
}

func bandsOf(byHour []histogram) (bands [][]band) {
	for i := range byHour {
		bands = append(bands, byHour[i].bands())
	}
	return bands
}

// risesAt follows the load at one level, once the board has warmed up. Each hour's times add up to 1.
func (o *openLoop) risesAt(level int) [][]band {
	if o.rises[level] != nil {
		return o.rises[level]
	}
	hours, period := len(o.air), o.load.Period()
	if hours > 1 {
		period = max(period, ramp.Day)
	}
	steps := int(min(max(period, 240), riseSteps))
	step := period / ramp.Seconds(steps)
	plant := board.NewPlant(o.board, o.load, level)
	for range steps * int(min(math.Ceil(float64(4*ramp.Hour/period)), 200)) {
		plant.Step(level, step)
	}
	byHour := make([]histogram, hours)
	for i := range steps {
		rise, use := plant.Step(level, step)
		hour := int((ramp.Seconds(i)+0.5)*step/ramp.Hour) % hours
		byHour[hour].add(rise, float64(hours)/float64(steps), use)
	}
	o.rises[level] = bandsOf(byHour)
	return o.rises[level]
}

// wearingUse is the steady use whose rise is that of the time in which the unmanaged board wears most.
func (o *openLoop) wearingUse() float64 {
	var sum, weights float64
	for _, bands := range o.risesAt(len(o.board.Points) - 1) {
		for _, b := range bands {
			weight := b.time * roughWear(b.mean())
			sum += weight * float64(b.mean())
			weights += weight
		}
	}
	top := o.board.Top()
	return min(max((sum/weights-float64(top.Idle))/max(float64(top.Busy-top.Idle), 1e-9), 0), 1)
}

// roughWear doubles every 10 K. It only weighs hours against each other, and enters no account.
func roughWear(t ramp.Kelvin) float64 { return math.Exp2(float64(t) / 10) }

// run books the time until the target life at one level, in air that is warmer by so much.
func (o *openLoop) run(level int, warmer ramp.Kelvin) (outcome, *status.Status, error) {
	var temperatures histogram
	for hour, rises := range o.risesAt(level) {
		for _, rise := range rises {
			use := rise.use / rise.time
			for _, air := range o.air[hour] {
				t, speed := o.board.Hold(air.mean()+warmer, rise.mean(), level, use)
				b := temperatures.add(t, rise.time*air.time, use)
				work := rise.time * air.time * use * o.board.Speed(level)
				b.work += work
				b.busy += work / speed
			}
		}
	}
	var sample sensors.Sample
	sample.Reset(o.board.Layout())
	l, err := ledger.New(o.terms.settings, sample.Layout, nil)
	if err != nil {
		return outcome{}, nil, err
	}
	var out outcome
	var totals board.Totals
	for _, b := range temperatures.bands() {
		use := sensors.Busy(b.use / b.time)
		sample.Span = o.terms.ahead() * ramp.Seconds(b.time)
		sample.Sensors[0] = sensors.Reading{Temperature: b.mean(), Activity: use}
		sample.Domains[0] = sensors.DomainReading{Frequency: o.board.Points[level].Frequency, Use: use}
		if _, err := l.Step(&sample); err != nil {
			return outcome{}, nil, err
		}
		totals.Busy += ramp.Seconds(b.busy)
		totals.Work += ramp.Seconds(b.work)
		out.hottest = b.mean()
	}
	s := l.Status()
	out.lifeUsed = o.terms.used + s.ChipAccount().LifeUsed
	out.slowdown = totals.Slowdown()
	if totals.Work == 0 {
		out.slowdown = 1/o.board.Speed(level) - 1
	}
	return out, s, nil
}

// runWithLife is run, with what the projected life needs too.
func (o *openLoop) runWithLife(level int, warmer ramp.Kelvin) (outcome, *status.Status, error) {
	even := *o
	even.air = o.evenAir
	evenly, _, err := even.run(level, warmer)
	if err != nil {
		return outcome{}, nil, err
	}
	out, s, err := o.run(level, warmer)
	out.evenlyUsed = evenly.lifeUsed
	return out, s, err
}

// bestLimit returns the fastest level that ends within the overdraft, or else the slowest allowed.
func (o *openLoop) bestLimit(warmer ramp.Kelvin) (level int, out outcome, err error) {
	top, lowest := len(o.board.Points)-1, 0
	for lowest < top && o.board.Points[lowest].Frequency < o.terms.settings.Lowest {
		lowest++
	}
	// Wear need not fall with the clock at every step down, so none is skipped.
	for level = top; ; level-- {
		out, _, err = o.run(level, warmer)
		if err != nil || level == lowest || out.lifeUsed <= o.terms.mostUsed+1e-9 {
			return level, out, err
		}
	}
}

// mostCooling is the most that is looked for.
const mostCooling = 100

// cooling returns how much cooler the unmanaged board must run to reach its target life,
// to a tenth of a kelvin. It is mostCooling if no cooling will do.
func (o *openLoop) cooling(warmer ramp.Kelvin) (cooler ramp.Kelvin, err error) {
	tenths := sort.Search(10*mostCooling, func(tenths int) bool {
		out, _, runErr := o.run(len(o.board.Points)-1, warmer-ramp.Kelvin(tenths)/10)
		if runErr != nil {
			err = runErr
		}
		return out.lifeUsed <= 1+1e-9
	})
	return ramp.Kelvin(tenths) / 10, err
}
