package ramp

import "math"

// breakdown is V^(78 − 0.081·T) · exp(−(X + Y/T + Z·T)/kT) (Srinivasan et al.,
// equation 3, after Wu et al.), for silicon dioxide under 4 nm thick.
func breakdown(t Kelvin, v Volts) float64 {
	const x, y, z = 0.759, -66.8, -8.37e-4
	energy := x + y/float64(t) + z*float64(t)
	return breakdownVoltage(t, float64(v)) * math.Exp(-energy/t.electronVolts())
}

// breakdownVoltage raises a voltage, or a ratio of two, to TDDB's exponent.
// The paper prints a − bT with a negative b; that sign would make its 65 nm
// chip 200,000 times safer than its 180 nm one, against its own results.
func breakdownVoltage(t Kelvin, v float64) float64 {
	return math.Exp((78 - 0.081*float64(t)) * math.Log(v))
}
