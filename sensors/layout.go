package sensors

import "github.com/lifebank/lifebank/ramp"

// Layout lists what a source reads.
type Layout struct {
	Sensors []Sensor
	Domains []Domain
}

// Sensor is a thermometer, or a structure of a simulated chip.
type Sensor struct {
	// Name stays the same from boot to boot, and names the account.
	Name string
	// Critical is the temperature at which the hardware protects itself, or zero.
	Critical ramp.Kelvin
	// Area weighs the sensor's share of the chip's failure rate. Where all
	// are zero the shares are equal.
	Area float64
	// Domains indexes the frequency domains that heat it.
	Domains []int
}

// Domain is a set of clocks that answer to the same sensors and are capped
// together. The first clock is the fastest, and the one that readings and
// decisions speak of; the others keep the same place in their own range.
type Domain struct {
	Clocks []Clock
}

// Clock is one cpufreq policy, or a simulated chip's clock.
type Clock struct {
	Name string
	// Frequencies are those that it can be capped at, slowest first.
	Frequencies []ramp.Hertz
}

// Top returns the highest frequency.
func (c Clock) Top() ramp.Hertz { return c.Frequencies[len(c.Frequencies)-1] }

// Place returns where f lies in the clock's range, from 0 to 1.
func (c Clock) Place(f ramp.Hertz) float64 {
	if f >= c.Top() {
		return 1
	}
	return max(0, float64((f-c.Frequencies[0])/(c.Top()-c.Frequencies[0])))
}

// At returns the highest of the clock's frequencies at or below a place in its range.
func (c Clock) At(place float64) ramp.Hertz {
	best := c.Frequencies[0]
	for _, f := range c.Frequencies {
		if c.Place(f) <= place+1e-9 {
			best = f
		}
	}
	return best
}
