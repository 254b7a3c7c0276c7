package heating

import (
	"math"
	"slices"

	"github.com/lifebank/lifebank/ramp"
)

// Rises returns the likeliest rise of each source.
func (f *Fit) Rises() (rises Rises) {
	for i := range f.terms {
		rises[f.terms[i].source] += ramp.Kelvin(f.rises[i])
	}
	return rises
}

// Unconstrained returns the rise at which some heat settles, were a lag's rise allowed to be negative.
// It scatters more than [Fit.Rises], but noise does not push it up, so it is the one to average over many fits.
func (f *Fit) Unconstrained(heat *Heat) (rise ramp.Kelvin) {
	for i := range f.terms {
		rise += ramp.Kelvin(f.state[i] * heat[f.terms[i].source])
	}
	return rise
}

// Scatter is the mean square of the readings' misses, over what the beliefs expected, where the board does not
// change. The variance of a rise is to be multiplied by it, if the beliefs only guess at the noise.
func (f *Fit) Scatter() float64 { return f.missSquares / max(f.updates, 1) }

// Deviation says how sure the fit is. It is the standard deviation of the rise at which some heat settles.
func (f *Fit) Deviation(heat *Heat) ramp.Kelvin {
	variance := 0.0
	for i := range f.terms {
		for j := range f.terms {
			variance += heat[f.terms[i].source] * f.covariance[i][j] * heat[f.terms[j].source]
		}
	}
	return ramp.Kelvin(math.Sqrt(max(variance, 0)))
}

// Model returns the likeliest model. Each lag has the share that it takes of the rise under some heat.
func (f *Fit) Model(heat *Heat) Model {
	m, total := Model{Rises: f.Rises(), Lags: make([]Lag, len(f.decays))}, 0.0
	for i := range f.terms {
		term := &f.terms[i]
		m.Lags[term.lag].Share += f.rises[i] * heat[term.source]
	}
	for i := range m.Lags {
		m.Lags[i].Share = max(m.Lags[i].Share, 0)
		total += m.Lags[i].Share
	}
	for i := range m.Lags {
		m.Lags[i] = Lag{Share: m.Lags[i].Share / max(total, 1e-9), Time: f.beliefs.Lags[i]}
	}
	m.Lags = slices.DeleteFunc(m.Lags, func(lag Lag) bool { return lag.Time == 0 })
	return m
}

// Late returns how much of the sum of the rises is still to come, on average, during the first
// step after the heat has changed. That step is taken to be as long as the last one.
func (f *Fit) Late() (late ramp.Kelvin) {
	for i := range f.terms {
		late += ramp.Kelvin(f.rises[i] * f.decays[f.terms[i].lag].onAverage)
	}
	return late
}

// Rise returns what the heat added to the air in the last step.
func (f *Fit) Rise() ramp.Kelvin { return ramp.Kelvin(f.felt(f.rises)) }

// Air returns the air as it is now. It goes by the filtered temperature, and
// not by the last reading: heat that followed the noise of readings would seem to be its cause.
func (f *Fit) Air() ramp.Kelvin {
	air, _ := f.places()
	return ramp.Kelvin(f.state[air]+f.felt(f.state)) - f.Rise()
}

// Misfit says how badly the beliefs suit the readings so far, where the board does not change. It is −2 ln of
// the readings' likelihood under the likeliest rises, but for a constant, so 4 more is two standard deviations worse.
func (f *Fit) Misfit() float64 {
	// The updates have summed the likelihood over all rises, which favours a lag so slow that the readings cannot
	// show its rise. The logarithm of the determinant of the rises' covariance undoes that.
	misfit, rows := f.misfit, make([][]float64, len(f.terms))
	for i := range rows {
		rows[i] = slices.Clone(f.covariance[i][:len(rows)])
		for j, above := range rows[:i] {
			addTimes(rows[i], -rows[i][j]/above[j], above)
		}
		misfit += math.Log(rows[i][i])
	}
	return misfit
}

// Knowledge is the lasting part of a fit. Each list has a value for each source, and within that for each lag.
type Knowledge struct {
	Rises, Variances []float64
	// Noise is the mean square by which readings have missed their prediction.
	Noise float64
}

// Knowledge returns a copy of what the fit has learnt.
func (f *Fit) Knowledge() Knowledge {
	k := Knowledge{Rises: slices.Clone(f.rises), Noise: f.noise}
	for i := range f.terms {
		k.Variances = append(k.Variances, f.covariance[i][i])
	}
	return k
}

// Recall gives a new fit what one with the same lags and sources had learnt.
func (f *Fit) Recall(k Knowledge) {
	copy(f.rises, k.Rises)
	f.noise = k.Noise
	for i, variance := range k.Variances {
		f.forgetState(i, variance)
	}
}
