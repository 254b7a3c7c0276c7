package ledger

import (
	"slices"

	"github.com/lifebank/lifebank/policy"
	"github.com/lifebank/lifebank/ramp"
)

// Each block is slowed by its own throttle. If a block nears its floor while that throttle is at
// its lowest level, another block may be heating it. Heat flows only from the hotter block, so each
// hotter block of another kind is then slowed too. This file calls that helping.

const (
	// A block's headroom is its balance over its floor. Help begins when the headroom is less than the
	// allowance of helpBegins, and ends when it has grown to that of helpEnds. Both times are
	// assumptions, far enough apart that help does not flicker on and off.
	helpBegins, helpEnds = ramp.Hour, 6 * ramp.Hour
	// Help also ends once the slowed block is cooler by helpFutile than the block that it helps.
	helpFutile ramp.Kelvin = 10
)

// headroomUnder reports whether an account's headroom is less than the allowance of a span of time.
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
