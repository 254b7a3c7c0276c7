package board

import "github.com/lifebank/lifebank/ramp"

// Fan is one that a thermostat switches.
type Fan struct {
	// It starts at On, and stops at Off.
	On, Off ramp.Kelvin
	// Stopped multiplies the rise while it stands still.
	Stopped float64
}

// settle returns the mean temperature of a board that would be so far over the air with the fan running.
func (f *Fan) settle(air, rise ramp.Kelvin) ramp.Kelvin {
	switch stopped := air + rise*ramp.Kelvin(f.Stopped); {
	case stopped < f.On:
		return stopped
	case air+rise < f.Off:
		return (f.On + f.Off) / 2 // it starts and stops by turns
	}
	return air + rise
}

// Hold returns the temperature of a board in some air, and the speed that its firmware leaves
// the CPUs. To hold its temperature, the firmware slows their clock until the rise would
// settle there, or to the slowest point. It is not taken to lower the voltage.
func (b *Board) Hold(air ramp.Kelvin, level int, now Moment) (temperature ramp.Kelvin, speed float64) {
	temperature, speed = air+now.Rise, b.Speed(level)
	if b.Fan != nil {
		temperature = b.Fan.settle(air, now.Rise)
	}
	if b.Throttle == 0 || temperature <= b.Throttle {
		return temperature, speed
	}
	allowed, demand := b.Throttle-air-now.Accelerators, now.Use*speed
	settled := b.Rise(level, now.Use)
	for ; settled > allowed && level > 0; level-- {
		slower := b.Speed(level - 1)
		cooler := b.Rise(level-1, min(1, demand/slower))
		if cooler <= allowed {
			return b.Throttle, slower + (speed-slower)*float64((allowed-cooler)/(settled-cooler))
		}
		settled, speed = cooler, slower
	}
	return min(temperature, air+now.Accelerators+max(settled, allowed)), speed
}
