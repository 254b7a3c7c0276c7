package ledger

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
)

// A block owns its wear, and sensors are evidence about it. Each sensor has an
// account, and a block is as worn as the most worn account on it. An account's
// past passes only to another account of the same block: when a sensor is new,
// and when one has been silent for a day. So a block keeps its wear when its
// sensors change, and a past reaches another block only if a sensor lies on both.
// A block that is first seen late starts from an estimate: see [Inherited].

// HandOverAfter is how long a sensor may be silent, while another reads its
// block, before the block's wear goes on in that other's account.
const HandOverAfter = ramp.Day

func (a *account) reads() bool { return a.temperature != 0 }

// counts reports whether an account still speaks for its blocks.
func (a *account) counts() bool { return !a.HandedOver }

// mostWorn returns the account that has used most life, of those that pass a test, or nil.
func mostWorn(accounts []*account, test func(*account) bool) (most *account) {
	for _, a := range accounts {
		if test(a) && (most == nil || a.bank.Consumed > most.bank.Consumed) {
			most = a
		}
	}
	return most
}

// evidenceAbout returns those of some accounts that are on any of the blocks.
func (c *resolvedConfig) evidenceAbout(blocks Blocks, accounts []*account) []*account {
	if c.layout.Unrelated {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(accounts), func(a *account) bool { return !a.blocks.Overlap(blocks) })
}

// wearOf returns the account that holds the wear of some blocks, for a new sensor
// to go on from, or nil if they have no past. An account whose sensor is gone comes
// first, since the new sensor is most likely that one under another name.
func (c *resolvedConfig) wearOf(blocks Blocks, accounts []*account) *account {
	evidence := c.evidenceAbout(blocks, accounts)
	return cmp.Or(
		mostWorn(c.evidenceAbout(blocks, c.orphans), (*account).counts),
		mostWorn(evidence, (*account).counts),
		mostWorn(evidence, func(*account) bool { return true }),
	)
}

// openAccounts opens one for each sensor that gives its first reading. It replaces the account
// that it goes on from, and any other that has lost its sensor and lay on all of the same blocks.
// An account on only some of them is kept, since its own sensor may come a moment later.
func (l *Ledger) openAccounts(readings []sensors.Reading) {
	var opened, replaced []*account
	for i := range l.slots {
		p := &l.slots[i]
		if p.account != nil || !isReading(&readings[i]) {
			continue
		}
		record := Record{Tally: Tally{PeriodEnds: make([]Times, len(l.periods)-1)}}
		from := l.wearOf(p.blocks, l.accounts)
		if from != nil {
			record = from.record()
		}
		for _, old := range l.evidenceAbout(p.blocks, l.orphans) {
			if old == from || old.blocks.cover(p.blocks) {
				replaced = append(replaced, old)
			}
		}
		p.account = &account{Name: p.Name, blocks: p.blocks, critical: p.critical, gated: p.Gated, past: newPast(record)}
		l.rate(p.account, p.rated, p.curve, false)
		if from == nil && l.representative != nil && !l.layout.Unrelated {
			l.inherit(p.account, l.representative)
		}
		opened = append(opened, p.account)
	}
	if opened == nil {
		return
	}
	l.accounts = append(l.accounts, opened...)
	l.unopened -= len(opened)
	l.revision++
	l.relate()
	for _, old := range replaced {
		l.supersede(old)
	}
	l.setApartFormerNames()
}

// handOver passes on the past of each account that would complete a day of silence
// in the coming step. It goes to the most worn account on its blocks that reads,
// unless that one has used more life already.
func (l *Ledger) handOver(span ramp.Seconds) {
	for _, a := range slices.Backward(l.accounts) { // backwards, since it may be closed
		if a.reads() || a.Absent+span <= HandOverAfter {
			continue
		}
		heir := mostWorn(a.neighbours, (*account).reads)
		if heir == nil {
			continue
		}
		if a.counts() && a.bank.Consumed > heir.bank.Consumed {
			heir.past = newPast(a.record())
			l.revalueIfNeeded(heir, false)
			l.revision++
		}
		l.supersede(a)
	}
}

// supersede notes that another account has gone on with this one's past, and closes
// it if its sensor is gone. It stays open while it is the only evidence about a block.
func (l *Ledger) supersede(a *account) {
	a.HandedOver = true
	if slices.Contains(l.orphans, a) && l.measuredByOthers(a) {
		isIt := func(other *account) bool { return other == a }
		l.accounts, l.orphans = slices.DeleteFunc(l.accounts, isIt), slices.DeleteFunc(l.orphans, isIt)
		l.revision++
		l.relate()
	}
}

// measuredByOthers reports whether each of an account's blocks has another account with a sensor.
func (l *Ledger) measuredByOthers(a *account) bool {
	for _, b := range a.blocks {
		if !slices.ContainsFunc(l.slots, func(p sensorSlot) bool { return p.account != nil && p.account.blocks.has(b) }) {
			return false
		}
	}
	return true
}

// setApartFormerNames renames each account whose sensor's name has moved to another block.
func (l *Ledger) setApartFormerNames() {
	for _, old := range l.orphans {
		name := old.Name
		for n := 1; slices.ContainsFunc(l.accounts, func(a *account) bool { return a != old && a.Name == old.Name }); n++ {
			old.Name = name + " (former)"
			if n > 1 {
				old.Name = fmt.Sprintf("%s (former %d)", name, n)
			}
		}
	}
}

// relate finds each account's neighbours, and spreads the chip's area over the accounts that have a sensor.
func (l *Ledger) relate() {
	for _, a := range l.accounts {
		a.neighbours = slices.DeleteFunc(l.evidenceAbout(a.blocks, l.accounts), func(other *account) bool { return other == a })
		a.share = 0
	}
	total := 0.0
	for _, p := range l.slots {
		if p.account != nil {
			total += cmp.Or(p.Area, 1)
		}
	}
	for _, p := range l.slots {
		if p.account != nil {
			p.account.share = cmp.Or(p.Area, 1) / total
		}
	}
}
