package cpufreq

import (
	"errors"
	"fmt"
)

// Restore takes every cap of ours off, and returns a line for each policy that
// it looked at. Notes that may still matter are kept for the next attempt.
func (t *Throttle) Restore() (done []string, err error) {
	for _, name := range t.Noted() {
		line, fault := t.restore(name)
		if fault != nil {
			err = errors.Join(err, fmt.Errorf("%s may still be capped: %w", name, fault))
			continue
		}
		done = append(done, name+": "+line)
	}
	// Notes that outlive their caps do no harm, so a read-only disk is no fault here.
	if len(t.notebook.Notes) == 0 {
		_ = t.notebook.discard()
	} else {
		_ = t.notebook.save()
	}
	return done, err
}

func (t *Throttle) restore(name string) (string, error) {
	p, err := t.policy(name)
	if err != nil {
		return "", err
	}
	limit, err := t.kernel.limit(name)
	if err != nil {
		return "", err
	}
	n := t.notebook.Notes[name]
	hidden := limit < max(n.Cap, n.Before) && p.owned && t.kernel.throttling(name, limit)
	if n.shows(limit, p) || n.Pending && limit == n.Before || hidden {
		if err := t.kernel.request(name, n.Original); err != nil {
			return "", err
		}
		p.owned = false
		t.forget(name)
		return fmt.Sprintf("cap lifted, limit back at %d MHz", n.Original/1000), nil
	}
	if p.owned = false; limit > n.Cap {
		t.forget(name)
	}
	return fmt.Sprintf("left at %d MHz, which is not our cap", limit/1000), nil
}
