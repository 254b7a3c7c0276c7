package model

import (
	"fmt"
	"io"
	"strings"

	"github.com/lifebank/lifebank/internal/core/card"
)

// Write writes the board and its card, as ReadFile and ReadCard read them. Guessed voltages are left out, so
// that they stay a guess.
func (m *Model) Write(w io.Writer, rated *card.Card) error {
	var b strings.Builder
	line := func(format string, args ...any) { fmt.Fprintf(&b, format+"\n", args...) }
	line("# A board, for lifebank forecast. Its rises are over the air, at the top clock.")
	line("idle_rise_kelvins: %.2f", m.IdleRise)
	line("busy_rise_kelvins: %.2f", m.BusyRise)
	line("half_load_bow: %.3f # how far half load lies over the line between those, over what full load adds", m.Bow)
	line("range_kelvins: # how far the true rise may lie from that, by load")
	line("  idle: [%.2f, %.2f]", m.Doubt.Idle[0], m.Doubt.Idle[1])
	line("  half: [%.2f, %.2f]", m.Doubt.Half[0], m.Doubt.Half[1])
	line("  busy: [%.2f, %.2f]", m.Doubt.Busy[0], m.Doubt.Busy[1])
	if own := m.Doubt.Own; own != nil {
		line("  own: [%.2f, %.2f] # under the load that it was seen in", own[0], own[1])
		line("  own_use: %.3f # and under this steady one, unless it is 0", m.Doubt.OwnUse)
	}
	if m.Duty != nil {
		line("duty: # its log did not show what load adds, but only these rises")
	}
	for _, s := range m.Duty {
		line("  - {share: %.6f, rise_kelvins: %.2f}", s.Share, s.Rise)
	}
	if m.Blocks != nil {
		line("blocks: # what each adds to the busy rise, and how far its sensor reads over the CPUs'")
	}
	for _, block := range m.Blocks {
		fields := fmt.Sprintf("block: %s, rise_kelvins: %.2f, range_kelvins: %.2f, hotter_kelvins: %.2f", block.Kind, block.Rise, block.Doubt, block.Hotter)
		if block.LoadsPart != 0 {
			fields += fmt.Sprintf(", hotter_by_load_kelvins: %.2f", block.LoadsPart)
		}
		if block.Load != nil {
			fields += fmt.Sprintf(", load: %.3f", *block.Load)
		}
		line("  - {%s}", fields)
	}
	if f := m.Fan; f != nil {
		line("fan: {on_celsius: %.1f, off_celsius: %.1f, stopped_rise_ratio: %.3f} # the rises are with it running", f.OnCelsius, f.OffCelsius, f.Stopped)
	}
	var lags []string
	for _, lag := range m.Lags {
		lags = append(lags, fmt.Sprintf("{share: %.4f, seconds: %.4g}", lag.Share, lag.Time))
	}
	line("lags: [%s] # the rest of the rise comes at once", strings.Join(lags, ", "))
	line("clock_exponent: %.3f # heat follows (V²·f) to this power", m.ClockExponent)
	line("clock_exponent_error: %.3f", m.ClockExponentError)
	line("idle_clock_share: %.3f # what the clock dissipates when idle, over what full load adds", m.IdleShare)
	if m.ThrottleCelsius != 0 {
		line("throttles_at_celsius: %.1f # where the firmware holds it", m.ThrottleCelsius)
	}
	if m.LikelyThrottleCelsius != 0 {
		line("# throttles_at_celsius: %.1f # where the firmware seems to hold it", m.LikelyThrottleCelsius)
	}
	if m.AirAssumed {
		line("assumed_air_celsius: %.1f # the log did not give it, and the rises rest on it", m.AirCelsius)
	} else {
		line("air_celsius: %.1f # unless --air or --weather gives another", m.AirCelsius)
	}
	line("load: %.3f # unless --load gives another", m.Load)
	if !m.TopAssumed {
		line("operating_points:")
		for _, p := range m.Points {
			fields := fmt.Sprintf("mhz: %g", p.MHz)
			if m.VoltageSource != "" {
				fields += fmt.Sprintf(", volts: %.5g", p.Volts)
			}
			if p.HeatFactor != 0 {
				fields += fmt.Sprintf(", heat_factor: %g", p.HeatFactor)
			}
			line("  - {%s}", fields)
		}
	}
	if m.Warnings != nil {
		line("warnings: # of its measurement, which every forecast repeats")
	}
	for _, warning := range m.Warnings {
		line("  - %q", warning)
	}
	line("rated: # the chip and its rating, unless --profile, --rating or a configuration gives another")
	for _, fact := range card.Facts(rated) {
		line("  %s: %q", fact.Key, fact.Value)
	}
	_, err := io.WriteString(w, b.String())
	return err
}
