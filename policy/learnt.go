package policy

import "math"

// Learnt returns what the controller knows of the load and the chip's heating,
// as numbers that only [Controller.Recall] can read. It is nil for a policy
// that learns nothing.
func (c *Controller) Learnt() []float64 {
	var out []float64
	for _, v := range c.knowledge() {
		out = append(out, *v)
	}
	return out
}

// Recall takes back what [Controller.Learnt] returned. It reports false, and
// changes nothing, if the numbers are not of that kind.
func (c *Controller) Recall(learnt []float64) bool {
	into := c.knowledge()
	if len(learnt) != len(into) {
		return false
	}
	for _, v := range learnt {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return false
		}
	}
	for i, v := range learnt {
		*into[i] = v
	}
	return true
}

// knowledge lists the learnt values. State files hold them in this order.
func (c *Controller) knowledge() []*float64 {
	p := c.pacer
	if p == nil {
		return nil
	}
	h := &p.heating
	all := []*float64{&p.age, &h.lagged, &h.w, &h.p, &h.pp, &h.t, &h.pt}
	for i := range p.past {
		d := &p.past[i]
		all = append(all, &d.worn, &d.expected)
		for bin := range d.bins {
			all = append(all, &d.bins[bin])
		}
	}
	return all
}

// Price is what a second of nominal life is worth to [Paced], in seconds of
// delay. It is zero when there is life to spare, and under other policies.
func (c *Controller) Price() float64 {
	if c.pacer == nil {
		return 0
	}
	return c.pacer.price
}
