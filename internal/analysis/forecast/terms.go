package forecast

import (
	"errors"

	"github.com/lifebank/lifebank/internal/core/ledger"
	"github.com/lifebank/lifebank/internal/core/rating"
	"github.com/lifebank/lifebank/internal/sim/board"
	"github.com/lifebank/lifebank/policy"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
)

// past is what a chip has behind it when a forecast begins.
type past struct {
	age     ramp.Seconds
	used    float64 // of its rated life
	balance ramp.Seconds
}

// terms say what a chip must last and what it has left. Every run books a new chip,
// from now until the target life, and adds the past to that.
type terms struct {
	past
	target ramp.Seconds
	rated  *rating.Rated
	plan   *rating.Plan
	// settings are those of a new chip, whose floor lies as far under its balance as the real one's.
	settings ledger.Settings
	// mostUsed is the life used at the target by a chip that ends at its floor.
	mostUsed float64
}

// newTerms settles the terms for a board. seen is a host's past, or nil for the configuration's prior use.
func newTerms(s ledger.Settings, b *board.Board, seen *past) (*terms, error) {
	s.Parts.Parts = nil
	layout := b.Layout()
	l, err := ledger.New(s, layout, nil)
	if err != nil {
		return nil, err
	}
	t := &terms{target: l.TargetLife(), plan: rating.Resolve(s.Rating, layout, nil)}
	t.rated, err = t.plan.Rate(b.Critical, 0)
	if err != nil {
		return nil, err
	}
	if seen == nil {
		var opening sensors.Sample // of no length, to open the account with its prior use
		opening.Reset(layout)
		opening.Sensors[0].Temperature = t.rated.Nominal().Temperature
		if _, err := l.Step(&opening); err != nil {
			return nil, err
		}
		a := l.Status().ChipAccount()
		seen = &past{age: a.PriorUse, used: a.LifeUsed, balance: a.Balance}
	}
	t.past = *seen
	if t.ahead() < ramp.Day {
		return nil, errors.New("less than a day of the target life is left, so there is nothing to forecast: give a longer --target-life")
	}
	agreed := l.Terms()
	t.mostUsed = 1 - float64(agreed.Floor/t.rated.Life())
	t.settings = ledger.Settings{
		Rating: s.Rating, Policy: policy.None, Interval: s.Interval, Ambient: s.Ambient, Lowest: s.Lowest, Highest: s.Highest,
		TargetLife: t.rated.Life() / ramp.Seconds(agreed.Allowance), Floor: agreed.Floor - t.balance, OwnFloor: true,
	}
	return t, nil
}

// ahead is the time from now to the target life.
func (t *terms) ahead() ramp.Seconds { return t.target - t.age }

// outcome is what becomes of a chip under one choice.
type outcome struct {
	lifeUsed float64 // at the target life
	// evenlyUsed is what that would be if every season came equally often, or zero.
	evenlyUsed float64
	slowdown   float64
	hottest    ramp.Kelvin
}

// lifetime is the age at which the rated life is used up. Within a year of the target life it goes by
// the wear until then, and further off by that of whole years, where that is known.
func (t *terms) lifetime(o outcome) ramp.Seconds {
	if t.used >= 1 {
		return t.age / ramp.Seconds(t.used)
	}
	at := func(lifeUsed float64) ramp.Seconds {
		return t.age + t.ahead()*ramp.Seconds((1-t.used)/max(lifeUsed-t.used, 1e-9))
	}
	if life := at(o.evenlyUsed); o.evenlyUsed > 0 && max(life-t.target, t.target-life) > ramp.Year {
		return life
	}
	return at(o.lifeUsed)
}

// lasts allows the overdraft, which a policy is meant to spend, and a thousandth for a run's long steps.
func (t *terms) lasts(lifeUsed float64) bool { return lifeUsed <= max(t.mostUsed, 1)+1e-3 }
