package policy

const (
	// demandBins divide the demand, as a share of the top speed, from 0 to 1.
	demandBins = 21
	// saturated is one more bin, for when work is waiting and the demand is
	// unknown. It holds the work done, where the others hold time.
	saturated = demandBins
	// saturatedUse is the use above which work is taken to be waiting.
	saturatedUse = 0.99
)

// demand is the load over a stretch of the past.
type demand struct {
	bins [demandBins + 1]float64
	// The wear that it caused, and the wear that the pacer expected of it.
	worn, expected float64
}

// locate returns the bin at or below a demand, and the way to the next one.
func locate(d float64) (bin int, towards float64) {
	x := min(max(d, 0), 1) * (demandBins - 1)
	bin = min(int(x), demandBins-2)
	return bin, x - float64(bin)
}

func (d *demand) observe(use, speed float64) {
	if use > saturatedUse {
		d.bins[saturated] += speed
		return
	}
	bin, towards := locate(use * speed)
	d.bins[bin] += 1 - towards
	d.bins[bin+1] += towards
}

// absorb fades the past and adds a newer stretch to it.
func (d *demand) absorb(newer *demand, keep float64) {
	for i := range d.bins {
		d.bins[i] = keep*d.bins[i] + newer.bins[i]
	}
	d.worn = keep*d.worn + newer.worn
	d.expected = keep*d.expected + newer.expected
}

// unevenness is the variance of the wear that this load would cause under a
// plan, over the square of its mean: near 0 if steady, and over 1 if bursty.
func (d *demand) unevenness(p *plan) float64 {
	var time, sum, squares float64
	for i, t := range d.bins {
		if i == saturated {
			t /= p.saturatedSpeed
		}
		time, sum, squares = time+t, sum+t*p.wear[i], squares+t*p.wear[i]*p.wear[i]
	}
	if !(sum > 0) {
		return 0
	}
	return max(0, squares*time/(sum*sum)-1)
}

// wear predicts the mean wear ratio if this load came again and met the plan.
func (d *demand) wear(p *plan) float64 {
	time := d.bins[saturated] / p.saturatedSpeed
	worn := time * p.wear[saturated]
	for i, t := range d.bins[:demandBins] {
		time += t
		worn += t * p.wear[i]
	}
	if time == 0 {
		return 0
	}
	bias := 1.0
	if d.expected > 0 {
		bias = min(max(d.worn/d.expected, 0.25), 4)
	}
	return bias * worn / time
}
