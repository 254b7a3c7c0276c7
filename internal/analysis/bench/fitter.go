package bench

import (
	"github.com/lifebank/lifebank/internal/analysis/benchlog"
	"github.com/lifebank/lifebank/internal/analysis/forecast"
	"github.com/lifebank/lifebank/internal/core/rating"
	"github.com/lifebank/lifebank/ramp"
)

// A fit heats the board too, so one is made only after each stretch, and when the log has grown by growthBetweenFits and by timeBetweenFits.
const growthBetweenFits, timeBetweenFits = 0.25, 2 * ramp.Minute

// fitted is the estimate from the log up to some time. That is nil if the log did not show what load adds.
type fitted struct {
	*forecast.Estimate
	upTo ramp.Seconds
}

// fitter fits the log on a goroutine of its own, so that a slow board's temperature is still watched meanwhile.
type fitter struct {
	log  *benchlog.Writer
	spec *rating.Spec
	// waits is true if no time passes during a fit.
	waits bool

	latest fitted
	// running is nil unless a fit is under way, and isWanted is true if another should follow it.
	running  chan fitted
	isWanted bool
}

// update takes in a fit that has ended, and starts another if one is due.
func (f *fitter) update(now ramp.Seconds, isNewStretch bool) {
	select {
	case f.latest = <-f.running:
		f.running = nil
	default:
	}
	f.isWanted = f.isWanted || isNewStretch
	isStale := now > f.latest.upTo+max(timeBetweenFits, growthBetweenFits*f.latest.upTo)
	if f.running != nil || !f.isWanted && !isStale {
		return
	}
	result, rows := make(chan fitted, 1), f.log.SoFar()
	f.running, f.isWanted = result, false
	go func() {
		// A log that is still too short gives an error. Any other fault shows in the forecast at the end.
		estimate, _ := forecast.EstimateFrom(rows, f.spec)
		result <- fitted{estimate, now}
	}()
	if f.waits {
		f.latest, f.running = <-result, nil
	}
}
