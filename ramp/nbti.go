package ramp

import "math"

// biasInstability is [(ln x − ln(x − C)) · T · exp(0.06852 eV/kT)]^(−1/β) with
// x = A/(1 + 2·exp(B/kT)) (Srinivasan et al. 2005, equation 11, after Zafar et
// al.). As printed there, life would grow with temperature. The logarithm
// exists above about 195 K; colder chips are rated as at 210 K.
func biasInstability(t Kelvin) float64 {
	const a, b, c, beta = 1.6328, 0.07377, 0.01, 0.3
	t = max(t, 210)
	kT := t.electronVolts()
	x := a / (1 + 2*math.Exp(b/kT))
	return math.Pow(-math.Log1p(-c/x)*float64(t)*math.Exp(0.06852/kT), -1/beta)
}
