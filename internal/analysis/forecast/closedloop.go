package forecast

import (
	"math"

	"github.com/lifebank/lifebank/internal/files/weather"
	"github.com/lifebank/lifebank/internal/render/progress"
	"github.com/lifebank/lifebank/internal/sim/board"
	"github.com/lifebank/lifebank/policy"
	"github.com/lifebank/lifebank/ramp"
)

// week is the fewest days between two points of a course.
const week = 7

// closedLoop is a board in some weather, under a load and a policy.
type closedLoop struct {
	terms   *terms
	board   *board.Board
	load    *board.Load
	weather *weather.Weather
	policy  policy.Kind
}

// course is an outcome, and the way to it.
type course struct {
	outcome
	// monthly holds the slowdown in each month of the year.
	monthly [12]float64
	// ages and used trace the life used.
	ages []ramp.Seconds
	used []float64
}

// run follows the time until the target life, and adds it to the bar.
func (c *closedLoop) run(p pace, warmer ramp.Kelvin, bar *progress.Bar) (*course, error) {
	shrink, ahead := ramp.Seconds(p.shrink), c.terms.ahead()
	settings := c.terms.settings
	settings.Policy, settings.Interval = c.policy, p.interval
	settings.Floor, settings.Year = settings.Floor/shrink, weather.Year/shrink
	air, airSpeed := sampleDays(c.weather, p.days, ahead), shrink/ramp.Seconds(p.days)
	loop, err := board.Start(board.Scenario{
		Board: c.board, Load: c.load, Settings: settings,
		Air: func(t ramp.Seconds) ramp.Kelvin { return air.At(t*airSpeed) + warmer },
	})
	if err != nil {
		return nil, err
	}
	if c.policy != policy.DTM { // under which the ledger would then not work out the wear
		loop.Ledger.KeepOnlyBalances()
	}
	out := &course{ages: []ramp.Seconds{c.terms.age}, used: []float64{c.terms.used}}
	var months [12]board.Totals
	var kelvinSeconds, worn float64
	next := 0
	for now := ramp.Seconds(0); now < ahead; {
		// Whole days of the run, so that no month gets more of its nights than another.
		until, before := min(now+ramp.Seconds(p.days*((week+p.days-1)/p.days))*ramp.Day, ahead), loop.Totals
		for loop.Elapsed < until/shrink {
			step := p.steps[next]
			next = (next + 1) % len(p.steps)
			if err := loop.StepFor(step); err != nil {
				return nil, err
			}
			kelvinSeconds += float64(loop.Temperature) * float64(step)
			worn += loop.Ledger.Wear(0) * float64(step)
			out.hottest = max(out.hottest, loop.Temperature)
		}
		for day := now; day < until; day += ramp.Day {
			month := &months[weather.Month(day)]
			month.Busy += (loop.Busy - before.Busy) / (until - now)
			month.Work += (loop.Work - before.Work) / (until - now)
		}
		bar.Add(float64((until-now)/ahead) * p.cost)
		now = until

		elapsed := float64(loop.Elapsed)
		speed := c.terms.rated.LifeSpeed(worn/elapsed, ramp.Kelvin(kelvinSeconds/elapsed))
		out.lifeUsed = c.terms.used + speed*float64(now/c.terms.rated.Life())
		out.ages = append(out.ages, c.terms.age+now)
		out.used = append(out.used, out.lifeUsed)
	}
	out.slowdown = loop.Slowdown()
	for i, month := range months {
		out.monthly[i] = month.Slowdown()
	}
	return out, nil
}

// sampleDays returns one day of the weather for every so many, over a span. Each is chosen so
// that those chosen keep level with all, in their warm hours and in their cold ones.
func sampleDays(w *weather.Weather, every int, span ramp.Seconds) *weather.Weather {
	if every == 1 {
		return w
	}
	hourOf := func(day, hour int) ramp.Kelvin { return w.Air[(24*day+hour)%len(w.Air)] }
	_, mean, _ := w.Range()
	// A day is valued by how its air would wear a chip, and by the reverse, which weighs its cold hours.
	type value struct{ warm, cold float64 }
	sampled, days := &weather.Weather{}, make([]value, every)
	var owed value
	for first := 0; ramp.Seconds(first)*ramp.Day < span; first += every {
		clear(days)
		for i := range days {
			for hour := range 24 {
				wear := roughWear(hourOf(first+i, hour) - mean)
				days[i].warm += wear
				days[i].cold += 1 / wear
			}
			owed.warm += days[i].warm / float64(every)
			owed.cold += days[i].cold / float64(every)
		}
		best, least := 0, math.Inf(1)
		for i, day := range days {
			if miss := math.Hypot(day.warm-owed.warm, day.cold-owed.cold); miss < least {
				best, least = i, miss
			}
		}
		owed = value{owed.warm - days[best].warm, owed.cold - days[best].cold}
		for hour := range 24 {
			sampled.Air = append(sampled.Air, hourOf(first+best, hour))
		}
	}
	return sampled
}
