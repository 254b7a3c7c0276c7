package sensors

import (
	"slices"

	"github.com/lifebank/lifebank/ramp"
)

// Layout lists what a source reads.
type Layout struct {
	Sensors []Sensor
	Domains []Domain
	Chip    Chip
	// Unrelated is true if the sensors may be on different things, as the columns
	// of a log may. Otherwise those of one domain measure the same block of a
	// chip, and one stands in for another that is silent or gone.
	Unrelated bool
}

// Sensor is a thermometer, or a structure of a simulated chip.
type Sensor struct {
	// Name stays the same from boot to boot, and names the account.
	Name string
	// Formerly is a name under which its account may have been opened.
	Formerly string
	// Critical is the temperature at which the hardware protects itself, or zero.
	Critical ramp.Kelvin
	// Area weighs the sensor's share of the chip's failure rate. Where all
	// are zero the shares are equal.
	Area float64
	// Domains indexes the frequency domains that heat it, and so are capped for its sake.
	// It wears by the voltage and the clock of only those that drive its own kind of block.
	Domains []int
	Block   BlockKind
	// Gated is true if it gives no reading while its block is switched off.
	Gated bool
}

// Domain is a set of clocks that answer to the same sensors and are capped
// together. They drive one block of the chip.
// The first clock is the fastest, and the one that readings and
// decisions speak of; the others keep the same place in their own range.
type Domain struct {
	Clocks []Clock
}

// Block returns the kind of block that its clocks drive.
func (d *Domain) Block() BlockKind { return d.Clocks[0].Block }

// Clock is one cpufreq policy, one devfreq device, or a simulated chip's clock.
type Clock struct {
	Name string
	// Frequencies are those that it can be capped at, slowest first.
	Frequencies []ramp.Hertz
	// CPUs are the logical CPUs that it drives, on a host.
	CPUs []int

	// Voltages go with the frequencies, and are nil where they are not known.
	Voltages []ramp.Volts
	// PeakVoltage is the most that it can be given, if that is over the last of
	// them: by a boost that is switched off, or for another clock on its rail.
	PeakVoltage ramp.Volts
	// FixedSupply is true if the voltage, known or not, is the same at every frequency.
	FixedSupply bool
	// VoltageSource says where those come from.
	VoltageSource string
	// VoltageStanding is how firmly they are known; empty counts as read.
	VoltageStanding Standing
	// Rail names its regulator. Clocks that share one run at the highest voltage among them.
	Rail string

	// Rated is the fastest that it is meant to run, or zero if only its top shows that.
	Rated         ramp.Hertz
	RatedStanding Standing
	RatedSource   string
	// FixedRange is true if it has no turbo to switch, so that a higher top is an overclock.
	FixedRange bool
	// HiddenBoost is true if its top stands for a boost range, which the driver does not show.
	HiddenBoost bool

	Block BlockKind
}

// Top returns the highest frequency.
func (c Clock) Top() ramp.Hertz { return c.Frequencies[len(c.Frequencies)-1] }

// measuredExcess is how far over a listed frequency a measured one may lie and still be it.
const measuredExcess = 0.002

// Level indexes the first of the clock's frequencies that is at or above a
// measured one. It is their number if f is above them all.
func (c Clock) Level(f ramp.Hertz) int {
	level, _ := slices.BinarySearch(c.Frequencies, f*(1-measuredExcess))
	return level
}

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
