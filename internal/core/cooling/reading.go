package cooling

import (
	"math"
	"time"

	"github.com/lifebank/lifebank/internal/heating"
	"github.com/lifebank/lifebank/ramp"
)

// The exponent of V²·f, which is 1, is assumed to be off by no more than these, with a real voltage and with a guessed one.
const exponentError, guessedExponentError = 0.25, 0.45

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
	// VoltageIsReal is true if Power does not rest on a guess at the voltage.
	VoltageIsReal bool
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
	// clockHeat is the heat that would be added if the exponent of V²·f were as wrong as it may be. It is 0 at the top clock.
	clockHeat
	// busyClock is that error as a share of the heat, times busy.
	busyClock
	// busy is the CPUs' use, with an idle clock's share.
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
	step                 ramp.Seconds // the last reading's span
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
	m.span, m.step = m.span+r.Span, r.Span
	m.sums[cpuHeat] += span * heat
	m.sums[bowHeat] += span * r.Power * heating.MidwayAt(r.Use)
	m.sums[busy] += span * (r.Use + heating.IdleShare)
	if r.Power != 1 {
		powerError := guessedExponentError * math.Log(r.Power)
		if r.VoltageIsReal {
			powerError = exponentError * math.Log(r.Power)
		}
		m.sums[clockHeat] += span * heat * powerError
		m.sums[busyClock] += span * (r.Use + heating.IdleShare) * powerError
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
