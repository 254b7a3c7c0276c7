package cpufreq

import "fmt"

// observe updates our beliefs from the effective limit, and reports whether
// they are firm enough to act on.
func (t *Throttle) observe(name string, p *policy, limit kilohertz) bool {
	n := t.notebook.Notes[name]
	p.masked = 0
	switch {
	case n != nil && n.shows(limit, p):
		if n.Pending || n.Cap != limit {
			n.Cap, n.Pending, n.Before, t.dirty = limit, false, 0, true
		}
		p.ceiling, p.owned = n.Original, true
	case limit >= p.unlimited && !p.owned:
		p.ceiling = p.top
		t.forget(name)
	case limit < p.unlimited && (!p.owned || limit < n.Cap) && t.kernel.throttling(name, limit):
		p.masked = limit
	case p.owned && n.Pending && n.Cap == n.Original && limit >= min(n.Original, p.unlimited):
		p.owned = false
		t.forget(name)
	case limit == p.ceiling && !p.owned:
	case p.doubts < doubtSteps:
		p.doubts++
		return false
	default:
		t.concede(name, p, limit)
	}
	if n = t.notebook.Notes[name]; n != nil && n.Cap == n.Original && !n.Pending {
		p.owned = false // the release has been seen
		t.forget(name)
	}
	p.doubts = 0
	return true
}

// shows reports whether a limit is the noted cap.
func (n *note) shows(limit kilohertz, p *policy) bool {
	if n.Pending && limit != n.Before && n.Cap != n.Original {
		return max(limit-n.Cap, n.Cap-limit) < max(p.rounding, 1)
	}
	return limit == n.Cap
}

// concede takes a limit that is neither ours nor the kernel's as our ceiling.
func (t *Throttle) concede(name string, p *policy, limit kilohertz) {
	n := t.notebook.Notes[name]
	if p.owned && n.Pending && limit == n.Before {
		// Our write had no effect, so what was there still is.
		if n.Cap, n.Pending, n.Before, t.dirty = limit, false, 0, true; limit >= min(n.Original, p.unlimited) {
			n.Cap = n.Original
		}
		p.fault, p.yield = fmt.Errorf("%s ignored a write to scaling_max_freq, or another program undid it at once", name), firstYield
		return
	}
	if p.ceiling = limit; limit >= p.unlimited {
		p.ceiling = p.top
	}
	if p.owned && limit > n.Cap {
		p.yielded = min(max(firstYield, 2*p.yielded), longestYield)
		p.yield = p.yielded
	}
	// A lower limit may be throttling of which the kernel shows no sign. The
	// note stays, so that our cap is known again if it comes back into view.
	if p.owned = false; n != nil && limit > n.Cap {
		t.forget(name)
	}
	t.log.Warn("someone else set a frequency limit; it is our ceiling", "policy", name, "khz", limit)
}

// Inspect words any limit that a policy is under, as a clause to append, and
// reports whether this process may cap it.
func Inspect(sysfs, name string) (clause string, err error) {
	k := tree(sysfs)
	r, _ := k.describe(name) // unreadable, it shows no limit
	if limit, err := k.limit(name); err == nil && limit < r.unlimited {
		if clause = fmt.Sprintf("; now limited to %d MHz", limit/1000); k.throttling(name, limit) {
			clause += " by the kernel's own cooling"
		}
	}
	return clause, k.writable(name)
}
