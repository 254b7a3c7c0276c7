// Package board runs a whole board in closed loop with the ledger: work
// arrives, heats it over the air, and the policy slows it.
package board

import (
	"github.com/lifebank/lifebank/internal/heating"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
)

// Board is a processor with its cooling. Its model is that of the CPUs' sensor.
type Board struct {
	heating.Model
	// Points are the CPUs' operating points, slowest first.
	Points []Point
	// Blocks are the other blocks of the chip.
	Blocks []Block
	// Throttle is the temperature that its firmware holds it to, or zero.
	Throttle ramp.Kelvin
	// Fan is nil unless a thermostat switches one. The model is that with the fan running.
	Fan *Fan

	// Chip and Critical are what a host would tell the rating. They may be zero.
	Chip     sensors.Chip
	Critical ramp.Kelvin
	// VoltageSource says where the points' voltages come from. If it is empty they
	// are not the board's own, and the rating lays its curve over the clocks.
	VoltageSource string
}

// Point is an operating point.
type Point struct {
	ramp.Point
	// Power is the heat of its clock, and Leakage the heat that needs no clock. Each is a share of the top point's.
	Power, Leakage float64
}

// Block is a GPU, an NPU or other logic. It wears at one voltage, whatever the CPUs' clock.
type Block struct {
	Kind sensors.BlockKind
	// Hotter is how far its sensor reads over the CPUs' at full load. On an idle board, that gap is smaller by LoadsPart.
	Hotter, LoadsPart ramp.Kelvin
}

// Accelerators are the blocks, beside the CPUs, that have work of their own. Each has its source of heat.
var Accelerators = [...]struct {
	Kind   sensors.BlockKind
	Source heating.Source
}{{sensors.BlockGPU, heating.GPU}, {sensors.BlockNPU, heating.NPU}}

// Top returns the fastest point.
func (b *Board) Top() *Point { return &b.Points[len(b.Points)-1] }

// Speed is a point's clock as a share of the top one.
func (b *Board) Speed(level int) float64 {
	return float64(b.Points[level].Frequency / b.Top().Frequency)
}

// Rise is the settled rise while the CPUs are busy for a share of the time at one of the points, and the accelerators idle.
func (b *Board) Rise(level int, use float64) ramp.Kelvin {
	p := &b.Points[level]
	heat := heating.HeatOf(use, p.Power)
	heat[heating.Fixed] = p.Leakage
	return b.Settled(&heat)
}

// BusyRise is the settled rise at the top point with every block busy.
func (b *Board) BusyRise() ramp.Kelvin {
	return b.Rise(len(b.Points)-1, 1) + b.Rises[heating.GPU] + b.Rises[heating.NPU]
}

// TakesDuty reports whether a duty would slow any of the board's work. The CPUs get one only if they have no lower clock.
func (b *Board) TakesDuty() bool {
	return len(b.Points) == 1 || b.Rises[heating.GPU]+b.Rises[heating.NPU] > 0
}

// Layout describes the board as a source of samples would: the CPUs' sensor and their clock, and then a sensor for each other block.
func (b *Board) Layout() *sensors.Layout {
	clock := sensors.Clock{Name: "board", VoltageSource: b.VoltageSource}
	for _, p := range b.Points {
		clock.Frequencies = append(clock.Frequencies, p.Frequency)
		if b.VoltageSource != "" {
			clock.Voltages = append(clock.Voltages, p.Voltage)
		}
	}
	layout := &sensors.Layout{
		Sensors: []sensors.Sensor{{Name: "processor", Critical: b.Critical, Domains: []int{0}}},
		Domains: []sensors.Domain{{Clocks: []sensors.Clock{clock}}},
		Chip:    b.Chip,
	}
	for _, block := range b.Blocks {
		layout.Sensors = append(layout.Sensors, sensors.Sensor{Name: block.Kind.String(), Critical: b.Critical, Block: block.Kind})
	}
	return layout
}

// Gap returns how far a block's sensor reads over the CPUs', given their level and the work.
// It follows the work's heat, as a share of what full load makes at the top level.
func (b *Board) Gap(block Block, level int, now Moment) ramp.Kelvin {
	full := b.Rises[heating.Busy] + b.Rises[heating.GPU] + b.Rises[heating.NPU]
	if full <= 0 {
		return block.Hotter
	}
	share := (b.Rises[heating.Busy]*ramp.Kelvin(now.Use*b.Points[level].Power) + now.Accelerators) / full
	return block.Hotter - block.LoadsPart*(1-share)
}

// Fill gives a sample of that layout its readings, from the CPUs' temperature, their level and the work.
func (b *Board) Fill(s *sensors.Sample, t ramp.Kelvin, level int, now Moment) {
	busy := sensors.Busy(now.Use)
	s.Sensors[0] = sensors.Reading{Temperature: t, Activity: busy}
	s.Domains[0] = sensors.DomainReading{Frequency: b.Points[level].Frequency, Use: busy}
	for i, block := range b.Blocks {
		s.Sensors[1+i] = sensors.Reading{Temperature: t + b.Gap(block, level, now)}
	}
}

// Hottest returns the temperature of the hottest block, given that of the CPUs, their level and the work.
func (b *Board) Hottest(cpus ramp.Kelvin, level int, now Moment) ramp.Kelvin {
	hottest := cpus
	for _, block := range b.Blocks {
		hottest = max(hottest, cpus+b.Gap(block, level, now))
	}
	return hottest
}
