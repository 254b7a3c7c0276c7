package ramp

import "math"

// stressMigration is |500 K − T|^2.5 · exp(−0.9 eV/kT) (Srinivasan et al.,
// equation 2), for sputtered copper. It peaks near 447 K and means nothing
// above that.
func stressMigration(t Kelvin) float64 {
	return math.Pow(math.Abs(500-float64(t)), 2.5) * math.Exp(-0.9/t.electronVolts())
}
