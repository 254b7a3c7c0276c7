package ledger

import (
	"math"

	"github.com/lifebank/lifebank/internal/core/exposure"
	"github.com/lifebank/lifebank/internal/core/rating"
	"github.com/lifebank/lifebank/policy"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
)

// Revalued reports, once, that new settings had the past valued anew. It returns
// the largest change, of any balance or of the life that is left, or else zero.
func (l *Ledger) Revalued() (change ramp.Seconds) {
	change, l.revalued = l.revalued, 0
	return change
}

// Fingerprint tells ratings apart by what they give, whatever their names or
// the fields of their types. All of it is relative to the nominal point, so
// that nothing which is learnt of the hardware changes it.
type Fingerprint struct {
	Life  ramp.Seconds `json:"life_seconds"`
	Wear  float64      `json:"wear"`  // a weighted sum of log wear, over a grid of stresses
	Curve float64      `json:"curve"` // a weighted sum of the profile's operating points
}

// ratingOnBlock is what a fingerprint depends on, within one plan.
type ratingOnBlock struct {
	*rating.Rated
	block sensors.BlockKind
}

func fingerprintOf(r ratingOnBlock, spec *rating.Spec) Fingerprint {
	f, nominal := Fingerprint{Life: r.Life()}, r.Nominal()
	// Unequal weights keep one change from cancelling another.
	terms := 0.0
	weight := func() float64 { terms++; return 2 + math.Sin(terms) }
	for celsius := -35.0; celsius < 160; celsius += 10 {
		for _, clock := range [...]float64{0.3, 0.7, 0.9, 1, 1.1, 1.4} {
			point := ramp.Point{Frequency: nominal.Point.Frequency * ramp.Hertz(clock), Voltage: nominal.Point.Voltage + ramp.Volts(clock-1)/5}
			f.Wear += weight() * math.Log(1e-30+r.Wear(ramp.Stress{Temperature: ramp.Celsius(celsius), Point: point, Activity: min(1, clock)}))
		}
	}
	curves := []rating.Curve{spec.Curve}
	for _, cluster := range spec.Clusters {
		curves = append(curves, cluster.Curve)
	}
	if own, listed := spec.Devices[r.block]; listed {
		curves = append(curves, own)
	}
	for _, curve := range curves {
		f.Curve += weight() * float64(curve.Nominal)
		for _, p := range curve.Points {
			f.Curve += weight()*float64(p.Voltage) + weight()*float64(p.Frequency/1e9)
		}
	}
	if spec.Formula != nil {
		f.Curve += weight() * float64(spec.Formula.Volts)
	}
	return f
}

// same allows for the last digits, in which processors and releases of Go differ.
func same(a, b float64) bool { return math.Abs(a-b) <= 1e-9*max(1, math.Abs(a), math.Abs(b)) }

// rate puts an account under a rating. It has no reading under that until the next step.
func (l *Ledger) rate(a *account, r *rating.Rated, curve *rating.Domain, termsChanged bool) {
	a.rated = r
	a.curve = curve
	a.nominal = r.Nominal()
	a.rates = rating.Rates{}
	a.temperature = 0
	l.revalueIfNeeded(a, termsChanged)
}

// revalueIfNeeded brings an account's past into line with its rating, the prior use and the terms.
func (l *Ledger) revalueIfNeeded(a *account, termsChanged bool) {
	key := ratingOnBlock{a.rated, a.blocks.kind()}
	if l.fingerprints[key] == (Fingerprint{}) {
		l.fingerprints[key] = fingerprintOf(key, l.plan.Spec)
	}
	was, now := a.Fingerprint, l.fingerprints[key]
	newVoltages := !same(was.Curve, now.Curve)
	newWear := newVoltages || !same(was.Wear, now.Wear)
	a.Fingerprint = now

	before := a.bank
	if a.rebase(newVoltages) {
		l.revision++
	}
	newPrior := a.enterPriorUse(l.settings)
	if newWear {
		a.revalue()
	}
	if newWear || newPrior || termsChanged || !same(float64(was.Life), float64(now.Life)) {
		a.bank.Balance = l.deriveBalance(a)
		a.MinBalance = min(a.MinBalance, a.bank.Balance)
		l.noteRevaluation(a, &before)
	}
}

// noteRevaluation keeps a change of an account's past for [Ledger.Revalued], if it is the largest.
func (l *Ledger) noteRevaluation(a *account, before *policy.Account) {
	change := a.bank.Balance - before.Balance
	if freed := before.Consumed - a.bank.Consumed; math.Abs(float64(freed)) > 1.001*math.Abs(float64(change)) {
		change = freed
	}
	rounding := 1e-9 * float64(a.age()+a.bank.Consumed)
	if a.bank.Observed > 0 && math.Abs(float64(change)) > max(rounding, math.Abs(float64(l.revalued))) {
		l.revalued = change
	}
}

// rebase keeps the record at its real frequencies when the nominal one changes,
// and gives it the voltages of the account's curve if asked to. It reports
// whether it changed the record.
func (a *account) rebase(newVoltages bool) bool {
	clock, scale := a.nominal.Point.Frequency, 1.0
	if a.curve.VoltageSource != "" { // else its frequencies are not real
		if a.NominalClock > 0 {
			scale = float64(a.NominalClock / clock)
		}
		a.NominalClock = clock
	}
	if scale == 1 && !newVoltages {
		return false
	}
	convert := func(c exposure.Cell) exposure.Cell {
		c.Clock *= scale
		if newVoltages {
			c.Volts = a.curve.Voltage(wholeKilohertz(clock*ramp.Hertz(c.Clock))) - a.nominal.Point.Voltage
		}
		return c
	}
	cells := a.exposure.Cells()
	a.exposure.Clear()
	for _, c := range cells {
		a.exposure.AddCell(convert(c))
	}
	for _, summary := range []exposure.Summary{a.ShortGaps, a.Estimated} {
		for i := range summary {
			summary[i] = convert(summary[i])
		}
	}
	a.Last = convert(a.Last)
	return true
}

// revalue values the past again, from the record of time.
func (a *account) revalue() {
	worn := a.Worn
	a.Worn, a.ThermalWorn, a.FITSeconds = 0, 0, [len(rating.Names)]float64{}
	for _, c := range a.exposure.Cells() {
		s := a.stressOf(&c)
		a.addWear(c.Time, &s, new(rating.Rates))
	}
	if worn > 0 {
		a.Duty *= float64(a.Worn / worn)
	}
	if a.Last.Temperature > 0 {
		a.bank.LastWear = a.rated.Wear(a.stressOf(&a.Last))
	}
	a.bank.Consumed = a.deriveConsumed()
}

// enterPriorUse charges the hours that the machine ran before it had an
// account, in place of whatever was entered before, and reports whether that
// differs. They wear at the nominal rate or worse.
func (a *account) enterPriorUse(s *Settings) (changed bool) {
	wear := 1.0
	if s.PriorTemperature > 0 {
		wear = max(wear, a.wearAt(s.PriorTemperature))
	}
	entry := PriorUse{Time: s.PriorTime, Consumed: s.PriorTime * ramp.Seconds(wear)}
	if entry.Time == a.Prior.Time && same(float64(entry.Consumed), float64(a.Prior.Consumed)) {
		return false
	}
	a.bank.Consumed += entry.Consumed - a.Prior.Consumed
	a.Prior = entry
	return true
}
