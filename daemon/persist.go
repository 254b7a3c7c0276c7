package daemon

import (
	"maps"
	"slices"

	"github.com/lifebank/lifebank/daemon/internal/statefile"
	"github.com/lifebank/lifebank/policy"
	"github.com/lifebank/lifebank/ramp"
)

// state copies out all that should outlive the daemon. Only the loop's own
// goroutine may call it.
func (r *runner) state(unsaved ramp.Seconds) *statefile.State {
	l := r.loop
	s := &statefile.State{
		Source: r.source(), Machine: r.identity, Boot: r.bootNow(), Unsaved: unsaved, Elapsed: l.elapsed,
		Retirement: l.retirement, Learnt: map[string][]float64{}, History: r.history(), Status: r.status(),
	}
	maps.Copy(s.Learnt, l.learnt)
	for _, d := range l.domains {
		if learnt := d.controller.Learnt(); learnt != nil {
			s.Learnt[d.name()] = learnt
		}
	}
	for _, a := range l.accounts {
		b := &a.bank
		s.Accounts = append(s.Accounts, statefile.Account{
			Name: a.name, Balance: b.Balance, Consumed: b.Consumed, Observed: b.Observed, Unobserved: b.Unobserved,
			LastWear: b.LastWear, Gap: b.Gap, Tally: a.Tally,
			Reversals: slices.Clone(a.cycles.Reversals), Cycles: a.cycles.Cycles, Fatigue: a.cycles.Fatigue, Exposure: a.exposure.Cells(),
		})
	}
	return s
}

// resume fills a new loop from a state, before it is configured.
func (r *runner) resume(s *statefile.State) {
	l := r.loop
	l.elapsed, l.retirement, l.learnt = s.Elapsed, s.Retirement, s.Learnt
	for name, series := range r.histories {
		series.Resume(s.History[name])
	}
	for _, saved := range s.Accounts {
		a := newAccount(saved.Name)
		a.bank = policy.Account{
			Balance: saved.Balance, Consumed: saved.Consumed, Observed: saved.Observed, Unobserved: saved.Unobserved,
			LastWear: saved.LastWear, Gap: saved.Gap,
		}
		a.Tally, a.cycles.Reversals, a.cycles.Cycles, a.cycles.Fatigue = saved.Tally, saved.Reversals, saved.Cycles, saved.Fatigue
		for _, c := range saved.Exposure {
			a.exposure.Add(c)
		}
		l.accounts = append(l.accounts, a)
	}
}
