package learn

import (
	"cmp"
	"math"
	"slices"

	"github.com/lifebank/lifebank/internal/analysis/forecast/internal/model"
	"github.com/lifebank/lifebank/internal/heating"
	"github.com/lifebank/lifebank/ramp"
)

const (
	// A fan is believed if it lowers the cost by fanEvidence, and the error to fanErrorLeft of what it was.
	// BenchmarkRanges counts the boards that are given a fan which they do not have.
	fanEvidence, fanErrorLeft = 40, 0.7
	// thermostatSmoothing is how far each way the readings are averaged, so that noise does not switch the fan.
	thermostatSmoothing ramp.Seconds = 6
)

// withFan returns the experiment for a board whose fan is switched by a thermostat.
func (s *series) withFan() *experiment {
	s = s.clone()
	s.threeLags = false
	e, reach := s.prepare(), int(thermostatSmoothing/s.width)
	for i := range s.samples {
		var around mean
		for _, p := range s.samples[max(0, i-reach):min(len(s.samples), i+reach+1)] {
			around.add(p.celsius, 1)
		}
		e.thermostat = append(e.thermostat, around.value())
	}
	return e
}

// findFan returns the best trial with a fan, or nil if the log shows none.
func findFan(plain *trial) *trial {
	const searches = 3
	miss := plain.miss()
	if plain.lastingMiss() < leastMisfit {
		return nil
	}
	starts := plain.withFan().tryThermostats(miss)
	best := starts[0]
	if best.miss() > miss {
		return nil
	}
	for _, start := range starts[:searches] {
		if found := start.search(start.shape); found.cost < best.cost {
			best = found
		}
	}
	if best = best.search(best.shape); best.cost > plain.cost-fanEvidence || best.miss() > fanErrorLeft*miss {
		return nil
	}
	return best
}

// tryThermostats returns trials of many thermostats on a usual board, in a still room, with the best first.
// miss is the error that is left without a fan.
func (e *experiment) tryThermostats(miss float64) (trials []*trial) {
	const steps = 12
	x, coolest, hottest := usualShape(), quantile(e.thermostat, 0.02), quantile(e.thermostat, 0.998)
	x[logNoise], x[logDrift] = math.Log(miss/2), math.Log(leastDrift)
	for step := range steps {
		// A fan often starts just under the hottest reading, so the steps are finest there.
		x[fanOn] = hottest - 0.4 - 0.85*(hottest-coolest)*math.Pow(float64(step)/steps, 1.7)
		for _, gap := range []float64{2.5, 4, 5.5, 7, 9, 12} {
			x[logFanGap] = math.Log(gap)
			trials = append(trials, e.try(x))
		}
	}
	byCost := func(a, b *trial) int { return cmp.Compare(a.cost, b.cost) }
	slices.SortFunc(trials, byCost)
	for _, t := range trials[:steps/2] {
		for _, seconds := range []float64{200, 1200} {
			x = t.shape
			x[logSlowTime] = math.Log(seconds)
			trials = append(trials, e.try(x))
		}
	}
	slices.SortFunc(trials, byCost)
	return trials
}

// fan describes the trial's fan, or is nil.
func (t *trial) fan() *model.Fan {
	if t.thermostat == nil {
		return nil
	}
	on, lags := t.shape[fanOn], t.fit.Model(&heating.Heat{heating.Busy: 1, heating.GPU: 1, heating.NPU: 1}).Lags
	return &model.Fan{OnCelsius: on, OffCelsius: on - math.Exp(t.shape[logFanGap]), Stopped: 1 + lags[len(lags)-1].Share*(t.fanEffect()-1)}
}
