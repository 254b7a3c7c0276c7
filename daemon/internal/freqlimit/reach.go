package freqlimit

// forgetSteps is how long it is remembered that the kernel would not take a cap.
const forgetSteps = 3600

// reach is what a policy has learnt of the caps that its kernel will hold.
//
// An older kernel keeps the limit at or over scaling_min_freq. And without HWP,
// on some parts, intel_pstate takes any limit inside the turbo range for the top
// (intel_pstate_adjust_policy_max). Nothing publishes where that range begins,
// so it is found by bisection, between a cap that held and one that did not.
type reach struct {
	minimum   kilohertz // the scaling_min_freq that overrode a cap, or zero
	held      kilohertz // the highest cap that was seen in force
	ignored   kilohertz // the lowest that the driver seemed to take for the top, or zero
	stepsLeft int
}

// target returns the cap to write in place of the one wanted.
func (r *reach) target(wanted kilohertz, d *driverInfo) kilohertz {
	if wanted >= d.top {
		return wanted
	}
	if r.ignored > 0 {
		low := max(r.held, d.lowest)
		wanted = min(wanted, low+(r.ignored-low)/2/pState*pState)
	}
	return max(wanted, r.minimum)
}

// explains reports whether the kernel itself may be why the limit stays over a
// cap that was written, and if so learns from it. If not, another program is.
func (r *reach) explains(written, limit kilohertz, d *driverInfo) bool {
	switch {
	case d.minimum > written && limit <= d.minimum:
		r.minimum = d.minimum
	case d.hidesTurboLimits && limit == d.top && written > max(r.held, d.lowest):
		r.ignored = written
	default:
		return false
	}
	r.stepsLeft = forgetSteps
	return true
}

// step lets one step pass, and forgets what may no longer be so.
func (r *reach) step(d *driverInfo) {
	r.stepsLeft = max(0, r.stepsLeft-1)
	if r.stepsLeft == 0 {
		r.ignored = 0
	}
	if r.stepsLeft == 0 || r.minimum != d.minimum {
		r.minimum = 0
	}
}
