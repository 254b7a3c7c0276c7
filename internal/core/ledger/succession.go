package ledger

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lifebank/lifebank/internal/files/cpulist"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
)

// Wear belongs to the CPUs, and a sensor only reports it. This file passes an
// account from one sensor to another, so that no change of sensors makes a chip younger.

// handOverAfter is how long a sensor may be absent, while others read, before
// its account passes to one of them.
const handOverAfter = ramp.Day

// cpuList is a sorted set of CPUs. An empty one is unknown, and stands for the whole chip.
type cpuList cpulist.List

func (c cpuList) MarshalText() ([]byte, error) { return cpulist.List(c).MarshalText() }

func (c *cpuList) UnmarshalText(text []byte) error { return (*cpulist.List)(c).UnmarshalText(text) }

func (c cpuList) overlaps(other cpuList) bool {
	return len(c) == 0 || len(other) == 0 || slices.ContainsFunc(c, func(cpu int) bool {
		_, found := slices.BinarySearch(other, cpu)
		return found
	})
}

// covers reports whether it has all of another's CPUs, as far as is known.
func (c cpuList) covers(other cpuList) bool {
	return len(c) == 0 || len(other) == 0 || !slices.ContainsFunc(other, func(cpu int) bool {
		_, found := slices.BinarySearch(c, cpu)
		return !found
	})
}

// cpusOf lists the CPUs of some of a layout's domains.
func cpusOf(layout *sensors.Layout, domains ...int) (cpus cpuList) {
	for _, d := range domains {
		for _, clock := range layout.Domains[d].Clocks {
			cpus = append(cpus, clock.CPUs...)
		}
	}
	slices.Sort(cpus)
	return cpus
}

// mostWorn returns the account that is known to have used most life, of those
// on some CPUs that pass a test. It is nil if there is none.
func (l *Ledger) mostWorn(accounts []*account, cpus cpuList, test func(*account) bool) (most *account) {
	for _, a := range accounts {
		if (test == nil || test(a)) && a.CPUs.overlaps(cpus) && (most == nil || l.knownWear(a) > l.knownWear(most)) {
			most = a
		}
	}
	return most
}

// knownWear is the life that an account has used, less the nominal charge for a
// gap that nothing saw. What has been shown as the chip's counts in full.
func (l *Ledger) knownWear(a *account) ramp.Seconds {
	if a == l.representative {
		return a.bank.Consumed
	}
	return a.bank.Consumed - (a.bank.Gap - a.Covered)
}

// predecessor returns the account whose past a new sensor takes over, or nil if
// its CPUs have none. One that has lost its sensor comes before one that has not.
func (l *Ledger) predecessor(p *sensorSlot, orphans []*account) *account {
	if !l.followsSilicon {
		return nil
	}
	return cmp.Or(l.mostWorn(orphans, p.cpus, nil), l.mostWorn(l.accounts, p.cpus, nil))
}

// openAccounts opens one for each sensor that gives its first reading. Where
// several sensors are renamed at once, nothing says which was which, so each
// takes over the most worn past of its CPUs.
func (l *Ledger) openAccounts(readings []sensors.Reading) {
	var opened []*account
	for i := range l.slots {
		p := &l.slots[i]
		if p.account != nil || !isReading(&readings[i]) {
			continue
		}
		record := Record{Tally: Tally{PeriodEnds: make([]Times, len(l.periods)-1)}}
		if from := l.predecessor(p, l.orphans); from != nil {
			record = from.record()
		}
		record.Name, record.Critical, record.CPUs = p.Name, p.critical, p.cpus
		p.account = newAccount(record)
		l.rate(p.account, p.rated, p.curve, false)
		opened = append(opened, p.account)
	}
	if opened == nil {
		return
	}
	for _, a := range opened {
		if old := l.mostWorn(l.orphans, a.CPUs, nil); old != nil && l.followsSilicon {
			l.closeAccount(old)
		}
	}
	for _, a := range opened {
		if old := l.named(a.Name); old != nil { // the name has moved to other CPUs
			former := a.Name + " (former)"
			for n := 2; l.named(former) != nil; n++ {
				former = fmt.Sprintf("%s (former %d)", a.Name, n)
			}
			old.Name = former
		}
		l.accounts = append(l.accounts, a)
	}
	l.unopened -= len(opened)
	l.revision++
	l.shareArea()
}

func (l *Ledger) closeAccount(a *account) {
	isIt := func(other *account) bool { return other == a }
	l.accounts, l.orphans = slices.DeleteFunc(l.accounts, isIt), slices.DeleteFunc(l.orphans, isIt)
	if l.representative == a {
		l.representative = nil
	}
	l.revision++
}

// chargeAbsence charges an account that has no reading in this step. Its CPUs
// are not unseen while another sensor reads them all.
func (l *Ledger) chargeAbsence(a *account, span ramp.Seconds) {
	var hottest *account
	for i := 0; l.followsSilicon && !l.balancesOnly && i < len(l.accounts); i++ {
		other := l.accounts[i]
		if other.temperature != 0 && (hottest == nil || other.temperature > hottest.temperature) && other.CPUs.covers(a.CPUs) {
			hottest = other
		}
	}
	if hottest == nil {
		a.miss(span, l.terms)
	} else {
		a.estimateFrom(hottest, span, l.terms)
	}
}

// followAbsences ends a step in which some sensor read. The most worn account
// stands for the chip, and goes on doing so while its sensor is absent, until
// another has used more life or has taken over its past.
func (l *Ledger) followAbsences(span ramp.Seconds) {
	for i := len(l.accounts) - 1; i >= 0; i-- {
		a := l.accounts[i]
		if a.temperature != 0 {
			continue
		}
		a.Absent += span
		orphan := slices.Contains(l.orphans, a)
		if a.Absent > handOverAfter && (orphan || a == l.representative) && l.handOver(a) && orphan {
			l.closeAccount(a)
		}
	}
	most := l.mostWornRead()
	if a := l.representative; a == nil || most.bank.Consumed >= a.bank.Consumed {
		l.representative = most
	}
}

// mostWornRead returns the most worn account of those that the last step read, or nil.
func (l *Ledger) mostWornRead() (most *account) {
	for _, a := range l.accounts {
		if a.temperature != 0 && (most == nil || a.bank.Consumed > most.bank.Consumed) {
			most = a
		}
	}
	return most
}

// handOver gives an absent sensor's past to the most worn one that still reads
// on its CPUs, unless that has used more life. It reports whether there is one.
func (l *Ledger) handOver(a *account) bool {
	heir := l.mostWorn(l.accounts, a.CPUs, func(other *account) bool { return other.temperature != 0 })
	if heir == nil {
		return false
	}
	if l.knownWear(a) > heir.bank.Consumed {
		own, record := *heir, a.record()
		record.Name, record.Critical, record.CPUs = own.Name, own.Critical, own.CPUs
		*heir = *newAccount(record)
		l.rate(heir, own.rated, own.curve, false)
		heir.share = own.share
		heir.booked = own.booked
		heir.temperature = own.temperature
		heir.rates = own.rates
		heir.Last = own.Last
		heir.Absent, heir.Covered = 0, 0
		heir.bank.LastWear = own.bank.LastWear
		heir.bank.Gap = 0
		l.revision++
	}
	return true
}
