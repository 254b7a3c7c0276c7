package policy

import "github.com/lifebank/lifebank/ramp"

const (
	// idleShare is a guess at an idle chip's power as a share of a busy one's.
	idleShare = 0.3
	// lagSteps is the time constant with which the slow half of the heat is
	// taken to follow power.
	lagSteps = 90
	// heatingMemory is how much wear, in steps of it, the fit remembers.
	heatingMemory = 20000
	// anchorWeight is the weight of "an unpowered chip is at ambient" against
	// the observations. It settles the slope when the load never varies.
	anchorWeight = 0.002
)

// heating learns a chip's temperature as a straight line in its power, by
// least squares. Each step weighs as much as it wore, so the line is best
// where it matters and a week of idleness does not erase it.
type heating struct {
	lagged float64
	// Weighted sums of 1, p, p², T and p·T, with T over ambient.
	w, p, pp, t, pt float64
}

// heat estimates power, with 1 for a busy chip at its top operating point.
func heat(power, use float64) float64 { return power * (idleShare + (1-idleShare)*use) }

func (h *heating) observe(power float64, rise ramp.Kelvin, wear float64) {
	if h.w == 0 {
		h.lagged = power
	}
	h.lagged += (power - h.lagged) / lagSteps
	p, t, w := (power+h.lagged)/2, float64(rise), min(wear, 10)+1e-3
	keep := 1 - w/heatingMemory
	h.w = keep*h.w + w
	h.p = keep*h.p + w*p
	h.pp = keep*h.pp + w*p*p
	h.t = keep*h.t + w*t
	h.pt = keep*h.pt + w*p*t
}

// line returns the rise over ambient at no power, and its slope.
func (h *heating) line() (intercept, slope float64) {
	p, t := h.p/h.w, h.t/h.w
	variance, covariance := h.pp/h.w-p*p, h.pt/h.w-p*t
	slope = (covariance + anchorWeight*p*t) / (variance + anchorWeight*p*p)
	// Feedback that holds the temperature while the cooling changes makes
	// power seem to have no effect, so the slope stays near the anchor's.
	anchor := max(t, 10) / p
	slope = min(max(slope, anchor/2), anchor*2)
	return t - slope*p, slope
}
