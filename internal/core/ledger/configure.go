package ledger

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lifebank/lifebank/internal/core/rating"
	"github.com/lifebank/lifebank/internal/core/throttle"
	"github.com/lifebank/lifebank/policy"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
)

// resolvedConfig is all that follows from the settings and the machine's layout. It is
// made anew when either changes, so that a step only reads it.
type resolvedConfig struct {
	settings   *Settings
	layout     *sensors.Layout
	chip       *sensors.Chip // nil until a layout has had a sensor
	plan       *rating.Plan
	base       *rating.Rated // for a sensor with no critical temperature
	terms      policy.Terms
	target     ramp.Seconds
	retirement *Retirement
	// periods are the terms that have held, the present ones last.
	periods []Period

	fingerprints map[ratingOnBlock]Fingerprint

	slots    []sensorSlot // as the layout's sensors
	unopened int          // slots with no account yet
	orphans  []*account   // accounts with no sensor
	domains  []*domain
	duties   []*duty
	// domainRecords has one for each of the domains, and then those of duties and of absent domains.
	domainRecords []DomainRecord
}

// sensorSlot is a sensor's place in the ledger.
type sensorSlot struct {
	*sensors.Sensor
	account  *account // nil until its first reading
	blocks   Blocks
	critical ramp.Kelvin    // that its blocks were first seen with
	rated    *rating.Rated  // in the terms of its first domain
	curve    *rating.Domain // that domain
	domains  []*domain      // by whose voltage and clock it wears
}

// mostStressedDomain returns the domain that a sensor over several is charged for, or nil if it has none.
func (p *sensorSlot) mostStressedDomain() (hardest *domain) {
	for _, d := range p.domains {
		if hardest == nil || d.strain > hardest.strain {
			hardest = d
		}
	}
	return hardest
}

// New returns a ledger, which goes on from saved unless that is nil. The layout
// may be nil too, if the first sample will bring it.
func New(s Settings, layout *sensors.Layout, saved *Saved) (*Ledger, error) {
	l := &Ledger{}
	layout = cmp.Or(layout, &sensors.Layout{})
	if saved != nil {
		l.resume(saved)
	}
	if len(l.periods) == 0 {
		l.periods = []Period{{}}
	}
	return l, l.configure(&s, layout)
}

// Configure puts new settings in force, or changes nothing and returns an error.
func (l *Ledger) Configure(s Settings) error { return l.configure(&s, l.layout) }

func (l *Ledger) configure(s *Settings, layout *sensors.Layout) (err error) {
	if err := cmp.Or(validLayout(layout), s.Policy.Validate()); err != nil {
		return err
	}
	next := resolvedConfig{settings: s, layout: layout, chip: l.chipOf(layout), fingerprints: map[ratingOnBlock]Fingerprint{}}
	known := *layout
	if next.chip != nil {
		known.Chip = *next.chip
	}
	next.domainRecords = recordsFor(layout, l.currentRecords())
	ranges := make([]rating.Range, len(layout.Domains))
	for i := range ranges {
		ranges[i] = next.domainRecords[i].Range
	}
	next.plan = rating.Resolve(s.Rating, &known, ranges)
	next.base, err = next.plan.Rate(0, 0)
	if err != nil {
		return err
	}
	if err := cmp.Or(l.computeTerms(&next), l.assignAccounts(&next)); err != nil {
		return err
	}
	for i := range layout.Domains {
		d, err := next.newDomain(i)
		if err != nil {
			return err
		}
		next.domains = append(next.domains, d)
	}
	if err := next.addDuties(); err != nil {
		return err
	}
	orphans := make([]*rating.Rated, len(next.orphans))
	for i, a := range next.orphans {
		orphans[i], err = next.plan.Rate(a.critical, next.domainOf(a))
		if err != nil {
			return fmt.Errorf("sensor %s: %w", a.Name, err)
		}
	}

	old := l.resolvedConfig
	l.resolvedConfig = next
	for _, a := range l.accounts {
		for len(a.PeriodEnds) < len(l.periods)-1 {
			a.PeriodEnds = append(a.PeriodEnds, a.times())
		}
	}
	newTerms := termsChanged(old.periods, l.periods) || s.PriorTime > 0 && old.priorAllowance() != l.priorAllowance()
	for _, p := range l.slots {
		a := p.account
		if a == nil {
			l.unopened++
			continue
		}
		if a.Name != p.Name {
			l.revision++
		}
		a.Name, a.critical, a.gated = p.Name, p.critical, p.Gated
		if p.Block != a.blocks.kind() || p.blocks.certainty() >= a.blocks.certainty() { // else a clock is only absent for now
			a.blocks = p.blocks
		}
		l.rate(a, p.rated, p.curve, newTerms)
	}
	for i, a := range l.orphans {
		l.rate(a, orphans[i], l.plan.Domain(l.domainOf(a)), newTerms)
	}
	l.foldPeriods()
	l.cooling.Configure(s.Cooling)
	l.parts.Configure(s.Parts)
	l.parts.SetTarget(l.target, l.elapsed)
	l.relate()
	l.connectDomains(&old)
	l.connectDuties(&old)
	return nil
}

// domainOf returns the domain that drives one of an account's blocks, or -1.
func (c *resolvedConfig) domainOf(a *account) int {
	for i := range c.layout.Domains {
		if a.blocks.has(blockOf(&c.layout.Domains[i])) {
			return i
		}
	}
	return -1
}

// assignAccounts matches the accounts to the sensors by name, unless a name has
// moved to another block, and rates each sensor.
func (l *Ledger) assignAccounts(next *resolvedConfig) (err error) {
	next.orphans = slices.Clone(l.accounts)
	claim := func(p *sensorSlot, name string) {
		at := slices.IndexFunc(next.orphans, func(a *account) bool { return a.Name == name && !a.blocks.apartFrom(p.blocks) })
		if at >= 0 && p.account == nil {
			p.account = next.orphans[at]
			next.orphans = slices.Delete(next.orphans, at, at+1)
		}
	}
	next.slots = make([]sensorSlot, len(next.layout.Sensors))
	for i := range next.slots {
		next.slots[i].Sensor = &next.layout.Sensors[i]
		next.slots[i].blocks = blocksOf(next.layout, next.slots[i].Sensor)
		claim(&next.slots[i], next.slots[i].Name)
	}
	for i := range next.slots {
		claim(&next.slots[i], next.slots[i].Formerly)
	}
	for i := range next.slots {
		p, first := &next.slots[i], -1
		p.critical = p.Critical
		if earlier := cmp.Or(p.account, next.wearOf(p.blocks, l.accounts)); earlier != nil {
			p.critical = cmp.Or(earlier.critical, p.Critical)
		} else if p.Block != sensors.BlockCPU {
			p.critical = cmp.Or(p.Critical, tripOfCPUs(next.layout))
		}
		if own := ownDomains(next.layout, p.Sensor); len(own) > 0 {
			first = own[0]
		}
		p.curve = next.plan.Domain(first)
		p.rated, err = next.rateSensor(p, first)
		if err != nil {
			return fmt.Errorf("sensor %s: %w", p.Name, err)
		}
	}
	return nil
}

// connectDomains gives each new domain what was learnt of it, the cap that was in
// force there, its part of the requests, and the others on its rail.
func (l *Ledger) connectDomains(old *resolvedConfig) {
	before, clocks := l.decisions, 0
	for _, d := range l.domains {
		clocks += len(d.clocks)
	}
	l.decisions, l.requests = make([]Decision, len(l.domains)), make([]throttle.Request, clocks)
	unassigned := l.requests
	for i, d := range l.domains {
		g, record := d.governor, &l.domainRecords[i]
		record.Range = d.Seen
		_ = g.controller.UnmarshalLearnt(record.Learnt) // a policy that cannot use it learns afresh
		l.decisions[i] = Decision{Cap: d.clocks[0].Top(), Reason: policy.ReasonFree}
		if at := record.indexIn(old.domainRecords[:len(old.domains)]); at >= 0 {
			g.inherit(old.domains[at].governor)
			if before[at].Capped {
				l.decisions[i] = before[at]
			}
		}
		g.requests, unassigned = unassigned[:len(d.clocks)], unassigned[len(d.clocks):]
		g.fillRequests()
		for _, other := range l.domains {
			// Blocks of different kinds share a rail's voltage only if the machine publishes the voltages of both.
			sameScale := other.block() == d.block() || other.Published && d.Published
			if other != d && d.Rail != "" && other.Rail == d.Rail && sameScale {
				d.rail = append(d.rail, other)
			}
		}
	}
}

func validLayout(layout *sensors.Layout) error {
	names := map[string]bool{}
	for _, s := range layout.Sensors {
		if names[s.Name] || slices.ContainsFunc(s.Domains, func(d int) bool { return d < 0 || d >= len(layout.Domains) }) {
			return fmt.Errorf("sensor %q is named twice, or lies in a domain that does not exist", s.Name)
		}
		names[s.Name] = true
	}
	for i, d := range layout.Domains {
		if len(d.Clocks) == 0 || slices.ContainsFunc(d.Clocks, func(c sensors.Clock) bool { return len(c.Frequencies) == 0 }) {
			return fmt.Errorf("domain %d has no clock, or a clock has no frequencies", i)
		}
	}
	return nil
}
