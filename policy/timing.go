package policy

import (
	"math"

	"github.com/lifebank/lifebank/ramp"
)

const (
	// shortestHold must pass between lowering a cap and raising it. At half, the cap moves too
	// often for TestDTMHoldsTheNominalTemperature. The slowdown of bank is insensitive to it.
	shortestHold ramp.Seconds = 12
	// longestHold is three doublings of shortestHold. Where a balance keeps what waiting saves, a
	// raise that had to be taken back at once doubles the hold, up to this. It is an insensitive
	// assumption.
	longestHold ramp.Seconds = 96
	// holdover is how long a cap outlives the domain's last sensor. It is a choice between riding
	// out a dropout and capping a machine blindly, and was not measured.
	holdover ramp.Seconds = 30
	// longStep is the step past which all the times below grow with it, since a servo needs a few
	// steps however long they are. At a step of 60 s, the slowdown of bank on bursts is 4% lower
	// at half and 7% higher at double.
	longStep ramp.Seconds = 5
	// floorMargin of allowed wear is kept above the floor, to pay for a burst while the servo
	// catches it. It is an assumption. At half or double, the slowdown of bank moves by under 1%.
	floorMargin ramp.Seconds = 120
	// brakingTime is the time constant with which a balance may be run down. A heat sink stays hot
	// after the clock drops, so the brake comes early. The slowdown of bank on bursts is 8% higher
	// at half and 10% lower at double, but TestNoiseInTheLoadDoesNotMoveTheCap then fails.
	brakingTime ramp.Seconds = 240
	// catchTime is how long the servo is taken to need to catch a burst, which is three times
	// 1/servoKi steps of a second. It is insensitive.
	catchTime ramp.Seconds = 20
	// lendingHeadroom is the headroom over which overdrive is lent, and recallHeadroom the one at
	// which it is withdrawn. They are choices that the manual promises, and lie on either side of
	// the floorMargin at which the guard holds a busy chip.
	lendingHeadroom ramp.Seconds = 240
	recallHeadroom  ramp.Seconds = 60
	// nearHeadroom is the headroom under which a long step must be shown to be affordable. It is
	// an insensitive assumption.
	nearHeadroom ramp.Seconds = 480
	// guardedHeadroom is left out of the plan of paced, so that the plan and the guard do not take
	// turns at setting the cap. At half, TestNoiseInTheLoadDoesNotMoveTheCap fails. Slowdowns are
	// insensitive to it.
	guardedHeadroom ramp.Seconds = 240
)

// timing is the controller's times and gains at one length of step.
type timing struct {
	span ramp.Seconds // of the last step
	step ramp.Seconds // expected of the next
	// scale is 1 at intervals of a second or more. Shorter ones are for traces
	// that last milliseconds, and there the short times shrink with the interval.
	scale ramp.Seconds
	// reaction multiplies floorMargin, brakingTime, catchTime and the headrooms.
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
