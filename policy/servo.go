package policy

import "github.com/lifebank/lifebank/ramp"

// The servo's output is the logarithm of the power allowed, and its error is
// the share by which the rise over ambient is too large. A chip's rise is
// proportional to its power, so in these units every chip has a gain of about
// 1. The loop is then stable even if the chip settles within one step, for
// which gain · (2·kp + ki) must stay under 2.
const (
	// servoKp and servoKi meet that condition up to a gain of 1.29. At half or double
	// of either, the slowdown of dtm moves by under 3%.
	servoKp = 0.7
	servoKi = 0.15
	// servoSettledKi is what ki grows to at long steps, while kp gives up as much. A chip that
	// settles within a step would be corrected in one step by a ki of 1, and this leaves room for
	// a gain over 1. At double, TestSlowdownsHardlyDependOnTheStep fails.
	servoSettledKi = 0.7
	// servoSettling is the length of step over which that growth comes. It is an insensitive assumption.
	servoSettling ramp.Seconds = 60
	// servoRest is an error, 0.36 K over a rise of 60 K, that is too small to integrate: chasing
	// it would only hop between two levels. At half, the cap of dtm moves up to 63% more often.
	servoRest = 0.006
)

// servo is a proportional-integral controller that cannot wind up.
type servo struct{ integral float64 }

// actuator is what the servo knows of the operating points, in log power.
type actuator struct {
	lowest  float64
	present float64 // the most that the point in force could stand for
	held    bool    // it may not be raised yet
	kp, ki  float64
}

// step takes an error, positive when too hot, and returns the log power
// allowed. Zero is the top operating point.
func (s *servo) step(err float64, a actuator) float64 {
	switch {
	case err > servoRest:
		// Start from where the chip is, if something else has slowed it.
		s.integral = min(s.integral, a.present) - a.ki*err
	case err < -servoRest && (!a.held || s.integral < a.present):
		s.integral -= a.ki * err
	}
	if s.integral > 0 {
		s.integral = 0
	} else if s.integral < a.lowest {
		s.integral = a.lowest
	}
	return s.integral - a.kp*err
}
