// Package model describes a board to people and in files: what is learnt from a log, saved as
// YAML, or written from a datasheet. How such a board heats is in package heating.
package model

import (
	"cmp"
	"math"
	"slices"

	"github.com/lifebank/lifebank/internal/heating"
	"github.com/lifebank/lifebank/internal/sim/board"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
)

// What is assumed of a board until a log shows otherwise. An error is one
// standard deviation.
const (
	// UsualExponent makes heat follow V²·f.
	UsualExponent      = 1.0
	UsualExponentError = 0.15
	// UsualIdleShare is what an idle processor's clock dissipates, as a share of what full load adds.
	UsualIdleShare      = heating.IdleShare
	UsualIdleShareError = 0.07
	// UsualAirCelsius is a room's.
	UsualAirCelsius = 25.0
)

// UsualLags are those of a small heat sink.
func UsualLags() []heating.Lag { return []heating.Lag{{Share: 0.7, Time: 300}} }

// Model is a board, as the CPUs' sensor sees it.
type Model struct {
	// IdleRise is the settled rise over the air with every block idle, and BusyRise that with
	// every block busy. Both are at the top clock, and with the fan running if there is one.
	IdleRise ramp.Kelvin   `json:"idle_rise_kelvins"`
	BusyRise ramp.Kelvin   `json:"busy_rise_kelvins"`
	Lags     []heating.Lag `json:"lags"`
	// Bow is how far the CPUs' half load lies over the line between idle and busy, as a share of what their full load adds.
	Bow    float64 `json:"half_load_bow"`
	Blocks []Block `json:"blocks,omitempty"`
	Fan    *Fan    `json:"fan,omitempty"`
	// Doubt is how far the true rise may lie from that.
	Doubt Doubt `json:"range_kelvins"`
	// Duty is nil unless the log did not show what load adds. It then holds the rises that the log
	// did show, and both IdleRise and BusyRise are the steady rise that wears about as much.
	Duty []Stretch `json:"duty,omitempty"`

	// The heat of a clock is (V²·f over the top point's)^ClockExponent, times the point's HeatFactor.
	ClockExponent      float64 `json:"clock_exponent"`
	ClockExponentError float64 `json:"clock_exponent_error"`
	// IdleShare is what the top clock dissipates when idle, as a share of what the CPUs' full load adds.
	IdleShare float64 `json:"idle_clock_share"`
	Clocks
	// ThrottleCelsius is the temperature that the firmware holds it to, or zero.
	ThrottleCelsius float64 `json:"throttles_at_celsius,omitempty"`
	// LikelyThrottleCelsius is one that only the log's temperatures suggest. No verdict counts on it.
	LikelyThrottleCelsius float64 `json:"likely_throttles_at_celsius,omitempty"`

	// AirCelsius and Load are the mean air and the CPUs' mean load that it was seen in.
	AirCelsius float64 `json:"air_celsius"`
	Load       float64 `json:"load"`
	// AirAssumed is true if nothing gave the air, so that the rises are only as good as that guess.
	AirAssumed bool `json:"air_assumed,omitempty"`

	// Warnings say what disturbed the measurement. They are saved with the board.
	Warnings []string `json:"warnings,omitempty"`
	Measured []string `json:"measured"`
	Assumed  []string `json:"assumed"`
}

// Block is a GPU, an NPU or other logic on the die.
type Block struct {
	Kind sensors.BlockKind `json:"block" yaml:"block"`
	// Rise is the part of the board's busy rise that this block's work adds, give or take Doubt.
	Rise  ramp.Kelvin `json:"rise_kelvins" yaml:"rise_kelvins"`
	Doubt ramp.Kelvin `json:"range_kelvins" yaml:"range_kelvins"`
	// Hotter is how far its own sensor reads over the CPUs' at full load. On an idle board, that gap is smaller by LoadsPart.
	Hotter    ramp.Kelvin `json:"hotter_kelvins" yaml:"hotter_kelvins"`
	LoadsPart ramp.Kelvin `json:"hotter_by_load_kelvins,omitempty" yaml:"hotter_by_load_kelvins"`
	// Load is the mean that it was seen at. If it is nil, the block is as busy as the CPUs.
	Load *float64 `json:"load,omitempty" yaml:"load"`
}

// Fan is a [board.Fan], in degrees Celsius.
type Fan struct {
	OnCelsius  float64 `json:"on_celsius" yaml:"on_celsius"`
	OffCelsius float64 `json:"off_celsius" yaml:"off_celsius"`
	Stopped    float64 `json:"stopped_rise_ratio" yaml:"stopped_rise_ratio"`
}

// Stretch is a share of the time at some rise over the air.
type Stretch struct {
	Share float64     `json:"share" yaml:"share"`
	Rise  ramp.Kelvin `json:"rise_kelvins" yaml:"rise_kelvins"`
}

// SetDuty makes the model that of a board of which only the rises at one duty are known.
func (m *Model) SetDuty(duty []Stretch) {
	wear := 0.0
	for _, s := range duty {
		wear += s.Share * heating.RoughWear(s.Rise)
	}
	steady := ramp.Kelvin(10 * math.Log2(wear))
	m.Duty, m.IdleRise, m.BusyRise = duty, steady, steady
}

// SetAir states the air. Rises that rested on a guess at it are corrected.
func (m *Model) SetAir(celsius float64) {
	if m.AirAssumed {
		shift := max(ramp.Kelvin(m.AirCelsius-celsius), -m.IdleRise)
		m.IdleRise += shift
		m.BusyRise += shift
		for i := range m.Duty {
			m.Duty[i].Rise += shift
		}
	}
	m.AirCelsius, m.AirAssumed = celsius, false
}

// Block returns one of the other blocks, which it adds if need be.
func (m *Model) Block(kind sensors.BlockKind) *Block {
	at := slices.IndexFunc(m.Blocks, func(b Block) bool { return b.Kind == kind })
	if at < 0 {
		at, m.Blocks = len(m.Blocks), append(m.Blocks, Block{Kind: kind})
	}
	return &m.Blocks[at]
}

// CPURise is what the CPUs' full load adds.
func (m *Model) CPURise() ramp.Kelvin {
	rise := m.BusyRise - m.IdleRise
	for _, b := range m.Blocks {
		rise -= b.Rise
	}
	return max(rise, 0)
}

// Power is the heat of a clock, as a share of the top clock's.
func (m *Model) Power(f ramp.Hertz) float64 {
	factor := interpolate(m.Points, m.Speed(f)*float64(m.Top()/ramp.Megahertz), func(p Point) float64 { return cmp.Or(p.HeatFactor, 1) })
	return factor * math.Exp(m.ClockExponent*m.LogPower(f))
}

// Heating returns how the board heats.
func (m *Model) Heating() heating.Model {
	busy := m.CPURise()
	clock := min(busy*ramp.Kelvin(m.IdleShare), max(m.IdleRise, 0))
	rises := heating.Rises{heating.Fixed: m.IdleRise - clock, heating.Clock: clock, heating.Busy: busy, heating.Midway: busy * ramp.Kelvin(m.Bow)}
	for _, a := range board.Accelerators {
		if at := slices.IndexFunc(m.Blocks, func(b Block) bool { return b.Kind == a.Kind }); at >= 0 {
			rises[a.Source] = m.Blocks[at].Rise
		}
	}
	return heating.Model{Rises: rises, Lags: m.Lags}
}

// Rise is the settled rise with every block at one use, where the CPUs' clock has some power.
func (m *Model) Rise(use, power float64) ramp.Kelvin {
	how := m.Heating()
	return how.Settled(heating.EveryBlockAt(use, power))
}

// Board returns the model in the form that is simulated.
func (m *Model) Board() *board.Board {
	b := &board.Board{Model: m.Heating(), VoltageSource: m.VoltageSource}
	if m.ThrottleCelsius != 0 {
		b.Throttle = ramp.Celsius(m.ThrottleCelsius)
	}
	if f := m.Fan; f != nil {
		b.Fan = &board.Fan{On: ramp.Celsius(f.OnCelsius), Off: ramp.Celsius(f.OffCelsius), Stopped: f.Stopped}
	}
	for _, block := range m.Blocks {
		b.Blocks = append(b.Blocks, board.Block{Kind: block.Kind, Hotter: block.Hotter, LoadsPart: block.LoadsPart})
	}
	for _, p := range m.Points {
		b.Points = append(b.Points, board.Point{Point: ramp.Point{Frequency: p.frequency(), Voltage: ramp.Volts(p.Volts)}, Power: m.Power(p.frequency()), Leakage: 1})
	}
	return b
}
