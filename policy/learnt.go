package policy

import "slices"

// largestLearnt is far over any value that is learnt, and small enough to square.
const largestLearnt = 1e100

// Learnt returns what the controller knows of the load and the chip's heating,
// as numbers that only [Controller.Recall] can read. It is nil for a policy
// that learns nothing.
func (c *Controller) Learnt() []float64 {
	if c.pacer == nil {
		return nil
	}
	if c.pacer.formerLearnt != nil {
		return slices.Clone(c.pacer.formerLearnt)
	}
	snapshot := *c.pacer
	snapshot.past.absorb()
	var learnt []float64
	for _, v := range snapshot.learntValues() {
		learnt = append(learnt, *v)
	}
	return learnt
}

// Recall takes back what [Controller.Learnt] returned, in this version or an
// earlier one. It reports false, and changes nothing, if the numbers are not of that kind.
func (c *Controller) Recall(learnt []float64) bool {
	if c.pacer == nil {
		return len(learnt) == 0
	}
	if slices.ContainsFunc(learnt, func(v float64) bool { return !(v > -largestLearnt && v < largestLearnt) }) {
		return false
	}
	p := newPacer(c)
	switch into := p.learntValues(); {
	case isFormerLearnt(learnt):
		p.formerLearnt = slices.Clone(learnt)
	case len(learnt) == len(into) && slices.Min(learnt) >= 0:
		for i, v := range learnt {
			*into[i] = v
		}
	default:
		return false
	}
	c.pacer = p
	return true
}

// learntValues lists what is saved. State files hold the values in this order,
// and their number tells the layout.
func (p *pacer) learntValues() []*float64 {
	d := &p.demand
	all := []*float64{&p.past.age, &d.last, &d.time, &d.mean, &d.square, &d.change, &p.heating.noise, &p.past.lately, &p.past.yearAgo}
	for i := range airState {
		all = append(all, &p.heating.fit[i], &p.heating.covariance[i][i])
	}
	for _, curves := range [][]wearCurve{p.past.recent[:], p.past.year[:]} {
		for i := range curves {
			for k := range prices {
				all = append(all, &curves[i][k])
			}
		}
	}
	return all
}

// Price is what a second of nominal life is worth to [Paced], in seconds of
// delay. It is zero when there is life to spare, and under other policies.
func (c *Controller) Price() float64 {
	if c.pacer == nil || c.pacer.price == 0 {
		return 0
	}
	return c.pacer.price / c.pacer.wear.unit
}
