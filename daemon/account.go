package daemon

import (
	"github.com/lifebank/lifebank/configs"
	"github.com/lifebank/lifebank/daemon/internal/exposure"
	"github.com/lifebank/lifebank/daemon/internal/statefile"
	"github.com/lifebank/lifebank/policy"
	"github.com/lifebank/lifebank/ramp"
)

// cycleGate keeps a sensor's last digit from counting as a thermal cycle.
const cycleGate ramp.Kelvin = 2

// account is a bank account with all else that is kept about its sensor.
type account struct {
	name string
	bank policy.Account
	statefile.Tally
	cycles   ramp.Rainflow
	exposure *exposure.Record

	rated   *configs.Rated
	nominal ramp.Stress
	perFIT  float64 // the wear ratio of one FIT
	share   float64 // of the chip's area

	// The last step. The temperature is zero if it was missing.
	temperature ramp.Kelvin
	rates       ramp.Rates
}

func newAccount(name string) *account {
	return &account{name: name, cycles: ramp.Rainflow{Gate: cycleGate}, exposure: &exposure.Record{}}
}

func (a *account) age() ramp.Seconds { return a.bank.Observed + a.bank.Unobserved + a.Prior.Time }

// value returns the wear ratio under a stress, and that of its temperature
// alone, and leaves the mechanisms' rates in a.rates.
func (a *account) value(s *ramp.Stress) (wear, thermal float64) {
	if m := a.rated.Model; m != nil {
		a.rates = m.Rates(*s)
		wear = float64(a.rates.Total()) * a.perFIT
	} else {
		wear = a.rated.Wear(*s)
	}
	if s.Point == a.nominal.Point && s.Activity == a.nominal.Activity {
		return wear, wear
	}
	return wear, a.rated.Wear(ramp.Stress{Temperature: s.Temperature, Point: a.nominal.Point, Activity: a.nominal.Activity})
}

// tally adds time under a stress to the sums that depend on the rating.
func (a *account) tally(span ramp.Seconds, s *ramp.Stress) (wear float64) {
	wear, thermal := a.value(s)
	a.Worn += span * ramp.Seconds(wear)
	a.ThermalWorn += span * ramp.Seconds(thermal)
	for m := range a.FITSeconds {
		a.FITSeconds[m] += float64(a.rates[m]) * float64(span)
	}
	return wear
}

func (a *account) book(span ramp.Seconds, s *ramp.Stress, l *Loop) {
	wear := a.tally(span, s)
	a.bank.Book(span, wear, l.terms)
	if a.bank.Balance < a.MinBalance {
		a.MinBalance = a.bank.Balance
	}
	if a.temperature = s.Temperature; s.Temperature > a.Hottest {
		a.Hottest = s.Temperature
	}
	a.KelvinSeconds += float64(s.Temperature) * float64(span)
	if l.dutyMemory > 0 && span > 0 {
		a.Duty += (wear - a.Duty) * float64(span/max(span, min(a.bank.Observed, l.dutyMemory)))
	}
	a.cycles.Add(s.Temperature)
	a.exposure.Add(exposure.Cell{Time: span, Temperature: s.Temperature, Clock: float32(s.Point.Frequency / a.nominal.Point.Frequency), Activity: float32(s.Activity)})
}

func (a *account) miss(span ramp.Seconds, terms policy.Terms) {
	a.bank.Miss(span, terms)
	a.MinBalance, a.temperature = min(a.MinBalance, a.bank.Balance), 0
}

// rate puts the account under a rating. If that values wear otherwise than the
// last one did, the observed past is valued again from the exposure record.
// It returns the change of balance.
func (a *account) rate(r *configs.Rated, p *configs.Profile) (change ramp.Seconds) {
	a.rated, a.nominal, a.rates = r, r.Nominal(), ramp.Rates{}
	if r.Model != nil {
		budget := r.Model.Qualification().Budget
		a.perFIT = 1 / float64(budget.Total()-budget[ramp.TC])
	}
	if a.Rating != r.Identity {
		before := a.Worn
		a.Rating, a.Worn, a.ThermalWorn, a.FITSeconds = r.Identity, 0, 0, [5]float64{}
		for _, c := range a.exposure.Cells() {
			a.tally(c.Time, a.stressOf(c, p))
		}
		if change = before - a.Worn; before > 0 {
			a.Duty *= float64(a.Worn / before)
		}
		a.bank.Balance, a.bank.Consumed = a.bank.Balance+change, a.bank.Consumed-change
	}
	a.temperature = 0 // the last step was valued by the old rating
	return change
}

func (a *account) stressOf(c exposure.Cell, p *configs.Profile) *ramp.Stress {
	s := &ramp.Stress{Temperature: c.Temperature, Point: a.nominal.Point, Activity: float64(c.Activity)}
	if c.Clock < 0.9999 || c.Clock > 1.0001 {
		s.Point.Frequency *= ramp.Hertz(c.Clock)
		s.Point.Voltage = p.Voltage(s.Point.Frequency)
	}
	return s
}

// enterPriorUse charges the hours that the machine ran before it had an
// account, in place of whatever was entered before. Like any time that was not
// observed, they never deposit.
func (a *account) enterPriorUse(use configs.PriorUse, terms policy.Terms) {
	entry := statefile.PriorUse{Time: ramp.Seconds(use.Hours) * ramp.Hour}
	wear := 1.0
	if use.TemperatureCelsius != nil {
		s := a.nominal
		s.Temperature = ramp.Celsius(*use.TemperatureCelsius)
		wear = max(wear, a.rated.Wear(s))
	}
	if entry.Consumed = entry.Time * ramp.Seconds(wear); entry.Time == a.Prior.Time && entry.Consumed == a.Prior.Consumed {
		return
	}
	entry.Debit = entry.Time * ramp.Seconds(max(0, wear-terms.Allowance))
	a.bank.Consumed += entry.Consumed - a.Prior.Consumed
	a.bank.Balance -= entry.Debit - a.Prior.Debit
	a.Prior, a.MinBalance = entry, min(a.MinBalance, a.bank.Balance)
}
