package policy

import (
	"math"

	"github.com/lifebank/lifebank/ramp"
)

const (
	shortestHold    ramp.Seconds = 12
	longestHold     ramp.Seconds = 96
	holdover        ramp.Seconds = 30
	longStep        ramp.Seconds = 5
	floorMargin     ramp.Seconds = 120
	brakingTime     ramp.Seconds = 240
	catchTime       ramp.Seconds = 20
	lendingHeadroom ramp.Seconds = 240
	recallHeadroom  ramp.Seconds = 60
	nearHeadroom    ramp.Seconds = 480
	guardedHeadroom ramp.Seconds = 240
)

// timing is the controller's times and gains at one length of step.
type timing struct {
	span ramp.Seconds // of the last step
	step ramp.Seconds // expected of the next
	// scale is 1 at intervals of a second or more. Shorter ones are for traces
	// that last milliseconds, and there the short times shrink with the interval.
	scale ramp.Seconds
	// reaction multiplies floorMargin, brakingTime and catchTime.
	reaction ramp.Seconds
	kp, ki   float64
}

func newTiming(interval, span ramp.Seconds) timing {
	t := timing{span: span, step: max(interval, span), scale: min(interval, 1)}
	t.reaction = max(t.scale, t.step/longStep)
	// The longer the step, the more of a change has shown by its end, and the
	// more of the correction can be kept.
	settled := -math.Expm1(-float64(max(0, span-1) / servoSettling))
	t.ki = servoKi + (servoSettledKi-servoKi)*settled
	t.kp = servoKp + servoKi - t.ki
	return t
}

// scaled turns a span into the time that holds and holdovers count.
func (t *timing) scaled() ramp.Seconds { return t.span / t.scale }
