package ramp

import "math"

// EMForm selects one of the two published forms of Black's equation.
type EMForm int

const (
	// EMRAMP is J^1.1 · exp(−0.9 eV/kT) with J ∝ activity · V · f
	// (Srinivasan et al., equation 1), for copper interconnect.
	EMRAMP EMForm = iota
	// EMBanking is j · exp(−1.0 eV/kT)/kT with j ∝ V · f at worst-case
	// activity (Lu et al., equation 4), for failure by void growth.
	EMBanking
)

const emExponent = 1.1

// thermal is the factor of the rate that depends on temperature.
func (f EMForm) thermal(t Kelvin) float64 {
	kT := t.electronVolts()
	if f == EMBanking {
		return math.Exp(-1.0/kT) / kT
	}
	return math.Exp(-0.9 / kT)
}

// current is the factor that depends on current density, relative to ref.
func (f EMForm) current(s Stress, ref *Stress) float64 {
	j := float64(s.Point.Voltage) * float64(s.Point.Frequency) / (float64(ref.Point.Voltage) * float64(ref.Point.Frequency))
	if f == EMBanking {
		return j
	}
	return math.Exp(emExponent * math.Log(j*s.Activity/ref.Activity))
}
