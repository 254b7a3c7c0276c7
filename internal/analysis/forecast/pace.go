package forecast

import (
	"math"

	"github.com/lifebank/lifebank/internal/sim/board"
	"github.com/lifebank/lifebank/policy"
	"github.com/lifebank/lifebank/ramp"
)

// Ten years are 300 million of the daemon's steps, and a forecast has time for about two million.
// Long steps alone will not do, since a policy then meets every burst a step late. So steps are
// short after the load has jumped, and grow while it is steady. If those are still too many, a
// life that is some times shorter stands for the real one, with an overdraft that is as much
// smaller, in a sample of the weather's days. BenchmarkAgainstEveryStep shows what that costs.

const (
	// jump is a change of load that is met with short steps, each growth times the last.
	jump, growth = 0.1, 1.5
	// A life is shrunk by at most mostShrink, or the air would change too fast for a policy to follow,
	// and each day of it stands for at most mostDays, or the seasons would be lost.
	mostShrink, mostDays = 132.0, 30.0
	// pacedShrink is the most for paced, whose slowdown comes out a seventh too high at mostShrink.
	pacedShrink = 40.0
	// A policy keeps some tens of steps' wear in hand, which must be little of the life.
	fewestSteps = 30_000
	// longestRound bounds the real time that one round of the load stands for. Over more, a busy
	// week would drain the account as a busy year does. leastShrink is allowed for any load.
	longestRound, leastShrink = 120 * ramp.Day, 8.0
)

// effort is about how many steps a run may take.
type effort float64

const (
	fullEffort effort = 2.4e6
	// rangeEffort is the share of that for each run of a range.
	rangeEffort = 1.0 / 16
)

// longestStep is the longest under which a policy acts as it does at short ones, at full effort over ten years.
func longestStep(kind policy.Kind) ramp.Seconds {
	switch kind {
	case policy.DTM:
		return 20
	case policy.Bank:
		return 40
	default:
		return 150
	}
}

// pace is how a run gets through the years.
type pace struct {
	// steps repeat. interval is the shortest.
	steps    []ramp.Seconds
	interval ramp.Seconds
	// shrink is how many seconds each of the run's stands for, and days how many days each of its weather's does.
	shrink float64
	days   int
	// cost is the number of steps in the run.
	cost float64
}

// exactPace takes every step that the daemon would.
func exactPace(t *terms) pace {
	interval := t.settings.Interval
	return pace{steps: []ramp.Seconds{interval}, interval: interval, shrink: 1, days: 1, cost: float64(t.ahead() / interval)}
}

// choosePace fits a run into an effort.
func choosePace(kind policy.Kind, load *board.Load, t *terms, budget effort) pace {
	p, jumps := exactPace(t), load.Jumps(jump)
	if p.cost <= float64(budget) {
		return p
	}
	haste := float64(t.ahead()/(10*ramp.Year)) * float64(fullEffort/budget)
	longest := longestStep(kind) * ramp.Seconds(max(1, haste/2))
	longest = min(longest, t.ahead()/fewestSteps)
	// A load that lasts days keeps its time of day, so that its run has as many days as its weather.
	keepsTime := load.Period() >= ramp.Day
	most := min(mostShrink, max(leastShrink, float64(longestRound/load.Period())))
	if kind == policy.Paced {
		most = min(most, pacedShrink)
	}
	switch {
	case keepsTime:
		most = min(most, mostDays)
	case jumps == nil:
		budget /= 6 // only the air moves
	default:
		longest = 0 // it can be shrunk far enough for even steps
	}
	for ; ; p.interval *= 2 {
		p.steps = stepsThrough(load.Period(), jumps, p.interval, max(longest, p.interval))
		var round ramp.Seconds
		for _, step := range p.steps {
			round += step
		}
		p.cost = float64(len(p.steps)) * float64(t.ahead()/round)
		p.shrink = max(1, p.cost/float64(budget))
		if p.shrink <= most {
			break
		}
	}
	p.days = int(min(math.Ceil(p.shrink), mostDays))
	p.shrink = max(p.shrink, float64(p.days))
	p.cost /= p.shrink
	return p
}

// stepsThrough divides a load's period into steps that are shortest just after it has jumped.
func stepsThrough(period ramp.Seconds, jumps []ramp.Seconds, shortest, longest ramp.Seconds) (steps []ramp.Seconds) {
	if jumps == nil || shortest == longest {
		return []ramp.Seconds{longest}
	}
	now := ramp.Seconds(0)
	for _, end := range append(jumps, period) {
		if end-now < shortest && end < period {
			continue
		}
		for step := shortest; now < end; step = min(step*growth, longest) {
			if end-now < step+shortest {
				steps = append(steps, end-now)
				break
			}
			steps = append(steps, step)
			now += step
		}
		now = end
	}
	return steps
}
