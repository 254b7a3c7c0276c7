package policy

import "github.com/lifebank/lifebank/ramp"

// InShortGap reports whether the last [Account.Miss] was charged by the rate last seen.
func (a *Account) InShortGap() bool { return a.Gap <= shortGap }

// Estimate records a short span that was not observed, but whose wear ratio is
// known from a reading just before or after it. It never deposits. A span, a
// wear ratio or an allowance that makes no sense is treated as by [Account.Book].
func (a *Account) Estimate(span ramp.Seconds, wear float64, terms Terms) {
	if !isAmount(span) || !isAmount(wear) {
		a.Miss(span, terms)
		return
	}
	a.chargeUnobserved(span, wear, terms)
}
