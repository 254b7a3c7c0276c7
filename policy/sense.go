package policy

import "github.com/lifebank/lifebank/ramp"

// These bounds tell numbers that make sense from those that do not. Each lies many
// orders of magnitude from real values, so none of them shapes a decision on sound input.
const (
	// largestAmount is small enough that the product of two amounts is finite.
	largestAmount = 1e100
	// mostWear would use up ten years of life in under a millisecond.
	mostWear = 1e12
	// unreachable is a temperature that no chip comes near.
	unreachable ramp.Kelvin = 1e4
	// shortestSpan is the resolution of Go's clocks.
	shortestSpan ramp.Seconds = 1e-9
)

// isAmount reports whether x is a number that is neither negative nor absurdly large. NaN is not.
func isAmount[T ~float64](x T) bool { return x >= 0 && x < largestAmount }

// isTemperature is false for zero, which stands for a temperature that is missing.
func isTemperature(t ramp.Kelvin) bool { return t > 0 && t < unreachable }

// isSound reports whether an account's temperature, wear and balance all make sense.
func (s *AccountState) isSound() bool {
	return isTemperature(s.Temperature) && s.Wear >= 0 && s.Wear < mostWear && s.Balance > -largestAmount && s.Balance < largestAmount
}

// isComplete reports whether an account has all that a decision by wear needs.
func (s *AccountState) isComplete() bool { return s.isSound() && s.Rating != nil }

// repair replaces what makes no sense in an observation, as its fields' comments say.
func (c *Controller) repair(o *Observation) {
	top := c.table.top()
	if o.Level < 0 || o.Level > top {
		o.Level = c.level
	}
	if !(o.Use >= 0 && o.Use <= 1) {
		o.Use = 1
	}
	o.Ceiling = min(max(o.Ceiling, 0), top)
	if !(o.Span >= shortestSpan && o.Span <= ramp.Year) {
		o.Span = c.cfg.Interval
	}
}
