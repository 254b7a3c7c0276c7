package ledger

import (
	"slices"

	"github.com/lifebank/lifebank/policy"
	"github.com/lifebank/lifebank/ramp"
)

// Each block is slowed by its own throttle. A block that reaches its floor although that
// can do no more is being heated by another. Heat flows only from the hotter block,
// so each hotter one of another kind is then slowed for its sake.

const (
	// Help begins once the allowance would deposit a block's headroom over its floor within
	// helpBegins, and ends at helpEnds. They are assumptions, far enough apart not to flicker.
	helpBegins, helpEnds = ramp.Hour, 6 * ramp.Hour
	// helpFutile is how much cooler than the other a block may become before slowing it counts as useless.
	helpFutile ramp.Kelvin = 10
)

// headroomUnder reports whether the allowance would deposit an account's balance over its floor within a time.
func (a *account) headroomUnder(time ramp.Seconds, terms policy.Terms) bool {
	return a.bank.Balance-terms.Floor < time*ramp.Seconds(terms.Allowance)
}

// needsHelp reports whether a sensor is about to pass its floor, with no lower level of its own left.
func (p *sensorSlot) needsHelp(terms policy.Terms) bool {
	a := p.account
	return a != nil && a.reads() && a.bank.LastWear > terms.Allowance && a.headroomUnder(helpBegins, terms) &&
		!slices.ContainsFunc(p.domains, func(d *domain) bool { return !d.governor.atLowest() })
}

// watchHelped keeps the sensor that the domain is helping, if there is one, last on its watchlist.
func (g *governor) watchHelped(slots []sensorSlot, terms policy.Terms) {
	w := &g.watched
	own, helped := hottest(w.accounts[:g.ownSensors]), -1
	if len(w.sensors) > g.ownSensors {
		if a := slots[w.sensors[g.ownSensors]].account; a.reads() && a.headroomUnder(helpEnds, terms) && own > a.temperature-helpFutile {
			helped = w.sensors[g.ownSensors]
		}
	}
	for _, i := range g.otherBlockSensors {
		p := &slots[i]
		if p.needsHelp(terms) && own > p.account.temperature && (helped < 0 || p.account.bank.Balance < slots[helped].account.bank.Balance) {
			helped = i
		}
	}
	w.sensors, w.accounts = w.sensors[:g.ownSensors], w.accounts[:g.ownSensors]
	if helped >= 0 {
		w.add(helped, slots[helped].rated, atOnePoint{slots[helped].rated})
	}
}
