package ledger

import (
	"slices"

	"github.com/lifebank/lifebank/internal/core/exposure"
	"github.com/lifebank/lifebank/policy"
	"github.com/lifebank/lifebank/ramp"
)

const (
	// longestBoot is how long after power-on the first reading stands for the time before it.
	longestBoot = 5 * ramp.Minute
	// sensorWait is how long after the daemon that reading may come, from a driver that loads late.
	sensorWait ramp.Seconds = 30
)

// Miss books powered-on time that nobody observed.
func (l *Ledger) Miss(span ramp.Seconds) {
	l.elapsed += span
	for _, a := range l.accounts {
		a.miss(span, l.terms)
		a.temperature = 0
	}
}

// Reboot books the time around a reboot: lost, which the last boot ran on
// unsaved, at the last reading, and booting, which this one has run, at the next.
// A boot that has run for longer than a start takes is a gap like any other.
func (l *Ledger) Reboot(lost, booting ramp.Seconds) {
	l.parts.PowerOff()
	l.elapsed += lost
	for _, a := range l.accounts {
		if a.Booting > 0 { // the last boot ended before any reading
			a.miss(a.Booting, l.terms)
			a.Booting = 0
		}
		a.estimate(lost, l.terms)
	}
	if booting > longestBoot {
		l.Miss(booting)
	} else if !l.Empty() {
		l.elapsed += booting
		l.bootDeadline = l.elapsed + sensorWait
		for _, a := range l.accounts {
			a.Booting = booting
		}
	}
}

// chargeUnseen charges an account for the time that its own sensor did not see:
// this step if it gave no reading, and the boot if that is not charged yet.
func (l *Ledger) chargeUnseen(a *account, span ramp.Seconds) {
	if a.reads() {
		a.estimate(a.Booting, l.terms)
		a.Booting = 0
		return
	}
	blockIsRead := slices.ContainsFunc(a.neighbours, (*account).reads)
	if a.Booting > 0 && !blockIsRead && l.elapsed < l.bootDeadline {
		a.Booting += span
		return
	}
	if blockIsRead {
		a.Absent += span
	}
	l.chargeSilence(a, span)
	if a.Booting > 0 {
		l.chargeSilence(a, a.Booting)
		a.Booting = 0
	}
}

// chargeSilence charges an account by the hottest sensor that reads all of its blocks. If none
// does, the time is a gap. A block that is switched off makes no heat, though, and is
// charged at its top voltage and the temperature of the coolest place on the die.
func (l *Ledger) chargeSilence(a *account, span ramp.Seconds) {
	var hottest, coolest *account
	for _, other := range a.neighbours {
		if other.reads() && (hottest == nil || other.temperature > hottest.temperature) && other.blocks.cover(a.blocks) {
			hottest = other
		}
	}
	for i := 0; a.gated && i < len(l.accounts); i++ {
		if other := l.accounts[i]; other.reads() && (coolest == nil || other.temperature < coolest.temperature) {
			coolest = other
		}
	}
	switch {
	case l.balancesOnly, hottest == nil && coolest == nil:
		a.miss(span, l.terms)
	case hottest != nil:
		a.estimateFrom(hottest, span, l.terms)
	default:
		a.bank.Gap += span
		a.chargeEstimate(exposure.Cell{Time: span, Temperature: coolest.temperature, Clock: 1, Activity: a.nominal.Activity}, a.wearAt(coolest.temperature), l.terms)
	}
}

// miss charges time without a reading.
func (a *account) miss(span ramp.Seconds, terms policy.Terms) {
	before := a.bank.Consumed
	a.bank.Miss(span, terms)
	a.booked += max(0, a.bank.Consumed-before)
	a.MinBalance = min(a.MinBalance, a.bank.Balance)
	if a.bank.InShortGap() && a.Last.Temperature > 0 {
		a.ShortGaps.Add(a.lastFor(span))
	}
}

// estimate charges time without a reading at the last one, or as a gap if the sensor was not reading then.
func (a *account) estimate(span ramp.Seconds, terms policy.Terms) {
	if !a.bank.InShortGap() || a.Last.Temperature == 0 {
		a.miss(span, terms)
		return
	}
	a.chargeEstimate(a.lastFor(span), a.bank.LastWear, terms)
}

// estimateFrom charges time without a reading by another sensor on the same blocks,
// plus what this one has run hotter on average. A short gap costs no less than the last reading.
func (a *account) estimateFrom(other *account, span ramp.Seconds, terms policy.Terms) {
	c := other.lastFor(span)
	if before := other.bank.Observed - span; a.Covered == 0 && before > 0 {
		// Later, the other's mean would be of times that this one did not see.
		mean := (other.KelvinSeconds - float64(other.temperature)*float64(span)) / float64(before)
		a.Hotter = max(0, a.meanTemperature()-ramp.Kelvin(mean))
	}
	c.Temperature += a.Hotter
	wear := a.rated.Wear(a.stressOf(&c))
	a.bank.Gap += span
	a.Covered += span
	if a.bank.InShortGap() && a.bank.LastWear > wear && a.Last.Temperature > 0 {
		c, wear = a.lastFor(span), a.bank.LastWear
	}
	a.chargeEstimate(c, wear, terms)
}

func (a *account) chargeEstimate(c exposure.Cell, wear float64, terms policy.Terms) {
	a.bank.Estimate(c.Time, wear, terms)
	a.booked += c.Time * ramp.Seconds(wear)
	a.MinBalance = min(a.MinBalance, a.bank.Balance)
	a.Estimated.Add(c)
}

func (a *account) lastFor(span ramp.Seconds) exposure.Cell {
	c := a.Last
	c.Time = span
	return c
}
