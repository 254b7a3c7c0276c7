package ledger

import (
	"slices"

	"github.com/lifebank/lifebank/ramp"
)

// retiredAfter is how long a log's column may go without a reading before it stops standing for the chip.
const retiredAfter = ramp.Hour

// chipAccount returns the account that stands for the whole chip, or nil if there is none.
func (l *Ledger) chipAccount() *account {
	if l.representative != nil {
		return l.representative
	}
	return l.lowestBalance()
}

// chooseRepresentative ends a step. A chip is as worn as its most worn block, so
// the most worn account that reads stands for it. That account goes on doing so
// while its sensor is silent, until another has used more life or has taken over
// its past. The life used that is shown therefore never falls.
func (l *Ledger) chooseRepresentative() {
	if l.layout.Unrelated {
		l.representative = nil
		return
	}
	most, now := mostWorn(l.accounts, (*account).reads), l.representative
	if most != nil && (now == nil || most.bank.Consumed >= now.bank.Consumed || now.HandedOver) {
		l.representative = most
	}
}

// lowestBalance returns the account that stands for unrelated sensors: the one with
// the lowest balance, of those that still give readings if any does.
func (l *Ledger) lowestBalance() (lowest *account) {
	retired := func(a *account) bool {
		return a.bank.Gap > retiredAfter || a.bank.Observed == 0 || slices.Contains(l.orphans, a)
	}
	for _, a := range l.accounts {
		if lowest == nil || retired(lowest) && !retired(a) || retired(lowest) == retired(a) && a.bank.Balance < lowest.bank.Balance {
			lowest = a
		}
	}
	return lowest
}
