package policy

import (
	"errors"
	"math"
	"slices"

	"github.com/lifebank/lifebank/ramp"
)

// unvalued is the knowledge that the releases c3928a9 and 1ecf0b0 gathered. It is of
// temperature and demand, and cannot be turned into wear until a rating is known.
type unvalued struct {
	Sums *formerSums `json:"unvalued"`
}

// formerSums holds the weighted sums of a least-squares line of the rise over
// ambient in the power, which is a share of the top level's. It also holds a
// histogram of the demand for each memory, shortest first.
type formerSums struct {
	Steps          float64        `json:"age_steps"`
	LaggedPower    float64        `json:"lagged_power_share"`
	Weight         float64        `json:"sum_of_weights"`
	Power          float64        `json:"sum_of_power_shares"`
	PowerSquared   float64        `json:"sum_of_squared_power_shares"`
	Rise           float64        `json:"sum_of_rises_kelvins"`
	PowerTimesRise float64        `json:"sum_of_power_times_rise_kelvins"`
	Histograms     []formerDemand `json:"demand_histograms"`
}

// formerDemand is a histogram of the demand, with the wear that it caused and the wear that was expected of it.
type formerDemand struct {
	Seen     float64   `json:"sum_of_wear_ratios_seen"`
	Expected float64   `json:"sum_of_wear_ratios_expected"`
	Bins     []float64 `json:"steps_by_demand"`
}

func (u *unvalued) validate() error {
	histograms := u.Sums.Histograms
	if len(histograms) != formerMemories || slices.ContainsFunc(histograms, func(h formerDemand) bool { return len(h.Bins) != formerBins }) {
		return errors.New("a histogram is missing or has the wrong length")
	}
	if slices.ContainsFunc(u.floats(), func(v float64) bool { return !isAmount(math.Abs(v)) }) {
		return errors.New("a number is NaN or too large")
	}
	return nil
}

func (u *unvalued) teach(p *pacer) { p.unvalued = u }

// migrate turns the unvalued knowledge into curves, by playing its demands on its line.
func (p *pacer) migrate() {
	sums, cfg := p.unvalued.Sums, &p.c.cfg
	p.unvalued = nil
	p.heating = newHeating(float64(p.c.rise(p.wear.nominal.Temperature)), idleGuess)
	meanPower, meanRise := sums.Power/sums.Weight, sums.Rise/sums.Weight
	// The line runs through the ambient and the mean. The filter corrects it as it sees the chip.
	rise := max(meanRise, leastRise) / meanPower
	if !(sums.Steps > 0 && isTemperature(ramp.Kelvin(rise))) {
		return
	}
	line := heatLine{air: float64(cfg.Ambient) + meanRise - rise*meanPower, rise: rise, idleShare: formerIdleShare}
	p.heating = newHeating(rise, formerIdleShare)

	p.pending.highest = p.c.table.top()
	// Each memory takes the first former one that is at least half as long.
	former, formerSpan := 0, formerShortestMemory*float64(cfg.Interval)
	for m := range p.past.recent {
		for former < formerMemories-1 && 2*formerSpan < memorySpans[m] {
			former, formerSpan = former+1, formerSpan*formerMemoryRatio
		}
		p.past.recent[m] = p.replayHistogram(sums.Histograms[former], line)
	}
	for month := range p.past.year {
		p.past.year[month] = p.past.recent[memories-1]
	}
	p.past.age = min(sums.Steps*float64(cfg.Interval), float64(formerLongestMemory))
}

// replayHistogram returns the mean wear of one former memory.
func (p *pacer) replayHistogram(memory formerDemand, line heatLine) (mean wearCurve) {
	total := 0.0
	for _, steps := range memory.Bins {
		total += max(steps, 0)
	}
	top := p.c.table.top()
	for bin, steps := range memory.Bins {
		if steps <= 0 {
			continue
		}
		p.fillTable(min(float64(bin)/(formerBins-2), 1), line, unreachable)
		curve := p.table.curve(top)
		mean.mix(1, steps/total, &curve)
	}
	return mean
}
