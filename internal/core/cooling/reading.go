package cooling

import (
	"math"
	"time"

	"github.com/lifebank/lifebank/internal/heating"
	"github.com/lifebank/lifebank/ramp"
)

// Reading is what was seen of a box during one step.
type Reading struct {
	// Start is when the step began, counted from the start of the account or the log. Date is that by
	// the calendar, or zero if it is not known.
	Start, Span ramp.Seconds
	Date        time.Time
	// Temperature is that of the CPUs' hottest sensor, and Air that around the box. Each is zero if it is missing.
	Temperature, Air ramp.Kelvin
	// Use is the share of the time for which the CPUs were busy, or NaN if that is not known.
	Use float64
	// Speed is their clock and Power its V²·f, each as a share of the top clock's.
	Speed, Power float64
	// GPU and NPU are the use of those blocks, if HasBlocks is true.
	GPU, NPU  float64
	HasBlocks bool
	// Throttled is true if the firmware says that it slowed the chip.
	Throttled bool
}

// The quantities that are averaged over a minute.
const (
	// cpuHeat is the CPUs' heat, as a share of what full load adds at the top clock.
	cpuHeat = iota
	// bowHeat is what each unit of [Board.Bow] would add to that.
	bowHeat
	// clockHeat is what would be added to it for each unit by which the exponent of the clock's power is larger than 1.
	clockHeat
	// busyClock is the logarithm of the clock's power, times the use. busy is that use. Both count an idle clock's share.
	busyClock
	busy
	gpuUse
	npuUse
	// work is what the CPUs did, as a share of what their top clock could do.
	work
	celsius

	quantities
)

// minute sums readings that follow each other, each times its span.
type minute struct {
	start, span          ramp.Seconds
	date                 time.Time
	sums                 [quantities]float64
	air                  mean
	throttled, hasBlocks bool
}

func (m *minute) add(r *Reading) {
	if m.span == 0 {
		m.start, m.date = r.Start, r.Date
	}
	span, heat := float64(r.Span), r.Power*(r.Use+heating.IdleShare)
	m.span += r.Span
	m.sums[cpuHeat] += span * heat
	m.sums[bowHeat] += span * r.Power * heating.MidwayAt(r.Use)
	m.sums[busy] += span * (r.Use + heating.IdleShare)
	if r.Power != 1 {
		logPower := math.Log(r.Power)
		m.sums[clockHeat] += span * heat * logPower
		m.sums[busyClock] += span * (r.Use + heating.IdleShare) * logPower
	}
	m.sums[gpuUse] += span * r.GPU
	m.sums[npuUse] += span * r.NPU
	m.sums[work] += span * r.Use * r.Speed
	m.sums[celsius] += span * r.Temperature.Celsius()
	if r.Air > 0 {
		m.air.add(r.Air.Celsius(), span)
	}
	m.throttled, m.hasBlocks = m.throttled || r.Throttled, r.HasBlocks
}

func (m *minute) means() (means [quantities]float64) {
	for i, sum := range m.sums {
		means[i] = sum / float64(m.span)
	}
	return means
}

// mean is a weighted mean.
type mean struct {
	Value  float64 `json:"value"`
	Weight float64 `json:"weight"`
}

func (m *mean) add(value, weight float64) {
	if weight > 0 {
		m.Weight += weight
		m.Value += (value - m.Value) * weight / m.Weight
	}
}
