package ledger

import "github.com/lifebank/lifebank/ramp"

// Inherited is the estimate of a block's wear from before it was first seen. The block
// is taken to have worn as the chip's account did, so it starts with as much life
// used. It has that account's debt, but none of its savings, since nothing of it was observed.
type Inherited struct {
	// Time is the chip's powered-on time until then. It counts as unobserved.
	Time ramp.Seconds `json:"seconds"`
	// Nominal is the part of it that was charged at the nominal rate.
	Nominal ramp.Seconds `json:"nominal_seconds,omitempty"`
	// The rest of Time wore Scale times as fast as a steady Temperature would. The wear
	// is kept as a temperature, and not as life used, so that a new rating can revalue it.
	Temperature ramp.Kelvin `json:"kelvins"`
	Scale       float64     `json:"scale"`
	// MeanTemperature is the chip's until then, which thermal cycling depends on.
	MeanTemperature ramp.Kelvin `json:"mean_kelvins"`
}

// wearAt returns the wear ratio at a temperature, with all else nominal.
func (a *account) wearAt(t ramp.Kelvin) float64 {
	s := a.nominal
	s.Temperature = t
	return a.rated.Wear(s)
}

// inheritedWorn returns the life that the estimate has used, without its time at the nominal rate.
func (a *account) inheritedWorn() ramp.Seconds {
	e := &a.Inherited
	if e.Scale == 0 {
		return 0
	}
	return (e.Time - e.Nominal) * ramp.Seconds(e.Scale*a.wearAt(e.Temperature))
}

// inherit starts a new account, which has been rated, from the record of the chip's.
func (l *Ledger) inherit(a, chip *account) {
	e := &a.Inherited
	e.Time, e.Nominal = chip.times().total(), chip.times().Nominal+chip.Inherited.Nominal
	e.MeanTemperature = chip.cyclingTemperature()
	if worn := chip.bank.Consumed - chip.Prior.Consumed - e.Nominal; worn > 0 && e.Time > e.Nominal {
		wear := float64(worn / (e.Time - e.Nominal))
		e.Temperature = ramp.EquivalentTemperature(a.rated, wear, e.MeanTemperature)
		e.Scale = wear / a.wearAt(e.Temperature)
	}
	for i, end := range chip.PeriodEnds {
		a.PeriodEnds[i].Inherited = end.total()
	}
	a.Booting, a.bank.Unobserved = chip.Booting, e.Time
	a.bank.Consumed, a.bank.Balance = a.deriveConsumed(), l.deriveBalance(a)
	a.MinBalance = a.bank.Balance
}

// cyclingTemperature is the account's mean temperature, with that of the time which it inherited.
func (a *account) cyclingTemperature() ramp.Kelvin {
	mean, e := a.meanTemperature(), &a.Inherited
	if e.MeanTemperature == 0 || e.Time == 0 {
		return mean
	}
	return mean + (e.MeanTemperature-mean)*ramp.Kelvin(e.Time/(e.Time+a.bank.Observed))
}
