package policy

import "github.com/lifebank/lifebank/ramp"

// c3928a9 and 1ecf0b0 saved an age in steps, the sums of a least-squares line of
// temperature in power, and eight histograms of the demand. Each histogram has
// the wear seen and the wear expected, the steps at 21 demands from 0 to 1, and
// the work done while more was waiting.
const (
	formerHead, formerMemories, formerBins = 7, 8, 22
	formerIdleShare                        = 0.3
	formerLongestMemory                    = 45 * ramp.Day
)

func isFormerLearnt(learnt []float64) bool {
	return len(learnt) == formerHead+formerMemories*(2+formerBins)
}

// migrate turns formerLearnt into curves, by playing its demands on its line.
func (p *pacer) migrate() {
	learnt, cfg := p.formerLearnt, &p.c.cfg
	p.formerLearnt = nil
	p.heating = newHeating(float64(p.c.rise(p.wear.nominal.Temperature)), idleGuess)
	steps, weight := learnt[0], learnt[2]
	meanPower, meanRise := learnt[3]/weight, learnt[5]/weight
	if !(steps > 0 && meanPower > 1e-3 && meanPower < 2 && meanRise > -200 && meanRise < 200) {
		return
	}
	// The line leans towards one through the ambient, as it did in those versions.
	anchor := max(meanRise, leastRise) / meanPower
	variance, covariance := learnt[4]/weight-meanPower*meanPower, learnt[6]/weight-meanPower*meanRise
	rise := anchor
	if slope := (covariance + 0.002*meanPower*meanRise) / (variance + 0.002*meanPower*meanPower); slope > 0 {
		rise = min(max(slope, anchor/2), 2*anchor)
	}
	line := heatLine{air: float64(cfg.Ambient) + meanRise - rise*meanPower, rise: rise, idleShare: formerIdleShare}
	p.heating = newHeating(rise, formerIdleShare)

	p.pending.highest = p.c.table.top()
	former := 0
	for m := range p.past.recent {
		for former < formerMemories-1 && 2*memorySpan(former)*float64(cfg.Interval) < memorySpan(m) {
			former++
		}
		p.past.recent[m] = p.replayHistogram(learnt[formerHead+former*(2+formerBins):][:2+formerBins], line)
	}
	for month := range p.past.year {
		p.past.year[month] = p.past.recent[memories-1]
	}
	p.past.age = min(steps*float64(cfg.Interval), float64(formerLongestMemory))
}

// replayHistogram returns the mean wear of one former memory.
func (p *pacer) replayHistogram(memory []float64, line heatLine) (mean wearCurve) {
	seen, expected, bins := memory[0], memory[1], memory[2:]
	bias, total := 1.0, 0.0
	if expected > 0 {
		bias = min(max(seen/expected, 0.25), 4)
	}
	for _, steps := range bins {
		total += max(steps, 0)
	}
	top := p.c.table.top()
	for bin, steps := range bins {
		if steps <= 0 {
			continue
		}
		p.fillTable(min(max(float64(bin)/(formerBins-2), leastDemand), 1), line, unreachable)
		curve := p.table.curve(top)
		mean.mix(1, bias*steps/total, &curve)
	}
	return mean
}
