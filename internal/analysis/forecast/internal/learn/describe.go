package learn

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/lifebank/lifebank/internal/analysis/forecast/internal/model"
	"github.com/lifebank/lifebank/internal/core/status"
	"github.com/lifebank/lifebank/internal/heating"
	"github.com/lifebank/lifebank/internal/sim/board"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
)

// These widen a range for what the fit itself cannot see. All are assumptions, which BenchmarkRanges tries.
const (
	// shapeError is a share of the rise, since no real board is just two lags.
	shapeError = 0.015
	// roomError, in kelvins, is how far the stated air may be from the room's mean during a log.
	roomError = 0.5
	// lastingErrors is how many times the error that lasts is allowed for. That is the room's drift, or something that the model lacks.
	lastingErrors = 2.5
	// Bursts that are all shorter than caseShownAfter may hide a slow case, which adds as much as unseenCase of what load adds.
	caseShownAfter, unseenCase = 10 * ramp.Minute, 0.25
	// A load of nearlyFull counts as full, and one of nearlyIdle as idle.
	nearlyIdle, nearlyFull = 0.15, 0.9
	// Beyond the highest load that a log shows, heat grows as the load to a power between these.
	// Shared cores bend it down. A governor that raises the clock, and leakage, bend it up.
	leastGrowth, mostGrowth = 0.6, 2.0
)

// fill gives a model the trial's heating.
func (t *trial) fill(m *model.Model) {
	fitted := t.fit.Model(&fullLoad)
	m.IdleRise = max(fitted.Settled(everyBlockAt(0)), 0)
	m.BusyRise = max(fitted.Settled(everyBlockAt(1)), m.IdleRise)
	for _, a := range board.Accelerators {
		if slices.Contains(t.accelerators, a.Source) {
			m.Block(a.Kind).Rise = min(fitted.Rises[a.Source], m.CPURise())
		}
	}
	busy := float64(max(m.CPURise(), 1))
	m.Bow = min(max(float64(fitted.Rises[heating.Midway])/busy, -0.25), 0.25)
	m.ClockExponent, m.IdleShare = max(t.shape[exponent], 0), cmp.Or(float64(fitted.Rises[heating.Clock])/busy, model.UsualIdleShare)
	m.Fan, m.Lags = t.fan(), t.lagsOf(fitted.Lags)
}

// lagsOf turns the shares that a fit found into those of the board, with the fastest lag first and like ones joined. The
// fit takes a row's reading for its mean, but a logger reads the sensor at the end of a row's load.
func (t *trial) lagsOf(lags []heating.Lag) []heating.Lag {
	slices.SortFunc(lags, func(a, b heating.Lag) int { return cmp.Compare(b.Time, a.Time) })
	left := 1.0
	for i := range lags {
		rows := float64(t.row / lags[i].Time)
		lags[i].Share = min(lags[i].Share*math.Expm1(min(rows, 1))/min(rows, 1), left)
		left -= lags[i].Share
	}
	var distinct []heating.Lag
	for _, lag := range slices.Backward(lags) {
		last := len(distinct) - 1
		switch {
		case last >= 0 && lag.Time < 1.5*distinct[last].Time && lag.Share > 0:
			share := distinct[last].Share + lag.Share
			distinct[last].Time += (lag.Time - distinct[last].Time) * ramp.Seconds(lag.Share/share)
			distinct[last].Share = share
		default:
			distinct = append(distinct, lag)
		}
	}
	return distinct
}

// doubtAt returns the range of the rise under some heat.
func (r *Result) doubtAt(rivals []*trial, heat *heating.Heat) model.Range {
	best := r.best
	rise := ramp.Kelvin(best.settled(heat))
	doubt := model.Widened(model.Widened(rangeOf(rivals, heat), roomError), shapeError*rise+lastingErrors*r.lastingError)
	for _, source := range best.workers() {
		_, seen := best.loads(source)
		if seen >= nearlyFull || heat[source] <= seen {
			continue
		}
		addedAt := func(use float64) ramp.Kelvin {
			alone := heating.Heat{}
			if alone[source] = use; source == heating.Busy {
				alone[heating.Midway] = heating.MidwayAt(use)
			}
			return ramp.Kelvin(best.settled(&alone))
		}
		times := heat[source] / max(seen, 0.01)
		doubt[0] += min(0, addedAt(seen)*ramp.Kelvin(math.Pow(times, leastGrowth))-addedAt(heat[source]))
		doubt[1] += max(0, addedAt(seen)*ramp.Kelvin(math.Pow(times, mostGrowth))-addedAt(heat[source]))
	}
	// What held the temperature may have been a fan, which would go on doing so, unless a Raspberry Pi's firmware explains it.
	if at := r.Model.LikelyThrottleCelsius; at != 0 && !isAtPiLimit(at) {
		doubt[0] = min(doubt[0], ramp.Kelvin(at-r.Model.AirCelsius-holdBand)-rise)
	}
	return model.Range{max(doubt[0], -max(rise, 0)), min(doubt[1], max(model.MostRise-rise, 0))}
}

// wearingHeat is the log's mean heat at the top clock, with the samples weighted by their wear.
func (s *series) wearingHeat() *heating.Heat {
	var heat heating.Heat
	for source := range heat {
		var weighted mean
		for i := range s.samples {
			if p := &s.samples[i]; !math.IsNaN(p.rise) {
				weighted.add(p.heat[source], model.RoughWear(ramp.Kelvin(p.rise)))
			}
		}
		heat[source] = weighted.value()
	}
	return &heat
}

// setRanges gives the model its ranges. fanLacks says why a fan keeps the log from showing the busy rise, or is empty.
func (r *Result) setRanges(rivals []*trial) (fanLacks string) {
	m, best := r.Model, r.best
	m.Doubt = model.Doubt{Idle: r.doubtAt(rivals, everyBlockAt(0)), Half: r.doubtAt(rivals, everyBlockAt(0.5)), Busy: r.doubtAt(rivals, everyBlockAt(1))}
	if _, most := best.loads(heating.Busy); most < nearlyFull && best.accelerators == nil {
		m.Doubt.Own, m.Doubt.OwnUse = new(r.doubtAt(rivals, everyBlockAt(most))), most
	} else {
		m.Doubt.Own = new(r.doubtAt(rivals, best.wearingHeat()))
	}
	for _, a := range board.Accelerators {
		if slices.Contains(best.accelerators, a.Source) {
			var alone heating.Heat
			alone[a.Source] = 1
			m.Block(a.Kind).Doubt = rangeOf(rivals, &alone)[1]
		}
	}
	m.Doubt.Busy[1] += (m.BusyRise - m.IdleRise) * ramp.Kelvin(unseenCase*max(0, 1-float64(best.longestBusy()/caseShownAfter)))
	if r.Held > 0 {
		// The climb beyond the hold was never seen. On a real board, fits that differ only in their bins put its end that far apart.
		m.Doubt.Busy[1] = max(m.Doubt.Busy[1], m.BusyRise-ramp.Kelvin(best.heldAt()-m.AirCelsius))
	}
	least, most, fanLacks := r.fanDoubt()
	if fanLacks != "" {
		m.Doubt.Busy = model.Range{min(m.Doubt.Busy[0], least-m.BusyRise), max(m.Doubt.Busy[1], most-m.BusyRise)}
		// The rise with the fan running tells how hot the board gets in warmer air, under its own load too.
		m.Doubt.Own[1] = max(m.Doubt.Own[1], m.Doubt.Busy[1])
	}
	return fanLacks
}

// describe fills in the model, with its ranges and what it rests on.
func (r *Result) describe(rivals []*trial) {
	r.best.fill(r.Model)
	r.describeHold()
	fanLacks := r.setRanges(rivals)
	r.describeRises(fanLacks)
	r.describeClocks(rivals)
}

// describeRises calls a rise measured only if the log shows that load, and shows where the temperature settles under it.
// fanLacks says why a fan keeps the log from showing the busy rise, or is empty.
func (r *Result) describeRises(fanLacks string) {
	const widestMeasured = 15 // kelvins
	m, best := r.Model, r.best
	var measured []string
	say := func(load string, rise ramp.Kelvin, doubt model.Range, lacks string) {
		if lacks == "" && doubt[1]-doubt[0] > widestMeasured {
			lacks = "it does not show closely where the temperature settles when " + load
		}
		if lacks == "" {
			measured = append(measured, fmt.Sprintf("When %s, the processor settles %s over the air.", load, model.RiseWords(rise, doubt)))
			return
		}
		r.Lacks = lacks
		m.Assumed = append(m.Assumed, fmt.Sprintf("When %s, the processor is taken to settle %s over the air. The log did not measure that: %s.", load, model.RiseWords(rise, doubt), lacks))
	}
	neverIdle, neverBusy := "", fanLacks
	for _, source := range best.workers() {
		whose := map[heating.Source]string{heating.Busy: "its", heating.GPU: "its GPU's", heating.NPU: "its NPU's"}[source]
		least, most := best.loads(source)
		if least > nearlyIdle {
			neverIdle = fmt.Sprintf("%s load never falls under %.0f%%", whose, 100*least)
		}
		if most < nearlyFull {
			neverBusy = fmt.Sprintf("%s load never stays over %.0f%%", whose, 100*most)
		}
	}
	if r.Held > 0 && r.Model.ThrottleCelsius+r.Model.LikelyThrottleCelsius != 0 {
		neverBusy = cmp.Or(neverBusy, "something held its temperature before that had settled at full load")
	}
	say("idle", m.IdleRise, m.Doubt.Idle, neverIdle)
	say("busy", m.BusyRise, m.Doubt.Busy, neverBusy)
	if f := m.Fan; f != nil {
		measured = append(measured, fmt.Sprintf("Its cooling improves from %.0f °C until it is back at %.0f °C, as a fan on a thermostat would make it. "+
			"The rises are with that fan running, and are %.1f times as high without it.", f.OnCelsius, f.OffCelsius, f.Stopped))
		m.Assumed = append(m.Assumed, "The fan goes on working for the whole life.")
	}
	m.Measured = slices.Concat(measured, []string{
		status.Capital(m.LagWords()) + ".",
		fmt.Sprintf("The fit is %.1f K off the log (root mean square). Fitted without a third of the log, it is %.1f K off that third.", r.Error, r.TestError),
	}, m.Measured)
	if !slices.ContainsFunc(best.samples, func(p sample) bool { return p.heat[heating.Midway] > 0.8 }) {
		m.Assumed = append(m.Assumed, "The rise is about linear in the load, since the log shows no half load. The ranges allow for some bend.")
	}
}

// describeClocks says what a lower clock saves.
func (r *Result) describeClocks(rivals []*trial) {
	m, best := r.Model, r.best
	m.ClockExponentError = model.UsualExponentError
	if best.leastLogPower == 0 {
		m.Assumed = append(m.Assumed, "A lower clock cools it as V²·f: the log does not show it busy for long enough at two clocks to measure that.")
		return
	}
	const leastExponentError = 0.02
	m.ClockExponentError = leastExponentError
	for _, t := range rivals {
		m.ClockExponentError = max(m.ClockExponentError, math.Abs(t.shape[exponent]-best.shape[exponent])/model.RangeDeviations)
	}
	for i := range m.Points {
		p := &m.Points[i]
		if bend := best.bend(m.LogPower(ramp.Hertz(p.MHz) * ramp.Megahertz)); math.Abs(bend) > 0.005 {
			p.HeatFactor = math.Round(1e3*math.Exp(bend)) / 1e3
		}
	}
	m.Measured = append(m.Measured, fmt.Sprintf("A lower clock cools it as V²·f to the power %.2f.", m.ClockExponent))
}

// describeBlocks adds the loads and the sensors of the blocks beside the CPUs.
func (r *Result) describeBlocks() {
	m := r.Model
	for kind := sensors.BlockGPU; kind <= sensors.BlockOther; kind++ {
		var hotter, use mean
		for _, b := range r.log.bins {
			hotter.add(b.blocks[kind].temperature.value()-b.temperature.value(), model.RoughWear(ramp.Kelvin(b.temperature.or(0))))
			use = use.plus(b.blocks[kind].use)
		}
		name, heats := status.Capital(status.BlockWords(kind)), slices.ContainsFunc(m.Blocks, func(b model.Block) bool { return b.Kind == kind })
		switch {
		case heats:
			m.Block(kind).Load = new(use.value())
			r.describeHeatOf(m.Block(kind))
		case use.or(0) > nearlyIdle && m.Duty == nil:
			m.Assumed = append(m.Assumed, fmt.Sprintf("%s's load stays near %.0f%%, so its heat counts as part of the idle rise, which no remedy reaches.", name, 100*use.value()))
		}
		if hotter.weight > 0 {
			m.Block(kind).Hotter = ramp.Kelvin(hotter.value())
			m.Measured = append(m.Measured, fmt.Sprintf("%s reads %+.1f K beside the CPUs, in the hours that wear most.", name, hotter.value()))
		} else if heats {
			m.Assumed = append(m.Assumed, name+" has no sensor in the log, and is taken to be as hot as the CPUs.")
		}
	}
}

// describeHeatOf says what an accelerator's work adds to the rise, or that the log cannot show it.
func (r *Result) describeHeatOf(b *model.Block) {
	m, name := r.Model, status.BlockWords(b.Kind)
	if b.Doubt > model.UnsureDoubt {
		r.Lacks = fmt.Sprintf("it cannot tell %s's heat from the CPUs'", name)
		m.Assumed = append(m.Assumed, fmt.Sprintf("%s's full load is taken to add %.0f K of the busy rise, but the log cannot tell its heat from the CPUs'.", status.Capital(name), b.Rise))
		return
	}
	m.Measured = append(m.Measured, fmt.Sprintf("%s's full load adds %s of the busy rise.", status.Capital(name), model.RiseWords(b.Rise, model.Range{-b.Doubt, b.Doubt})))
}

// inputWords say which columns were read, and what was not.
func (r *Result) inputWords() string {
	s := &r.Input
	words := fmt.Sprintf("The log has %d rows over %s, in %s. Its temperature is %s", s.Rows, status.Span(s.Span), cmp.Or(s.TimeZone, "no named zone"), s.Used[0])
	if len(s.Used) > 1 {
		words += fmt.Sprintf(", with %d more", len(s.Used)-1)
	}
	if r.LoadLogged {
		words += fmt.Sprintf("; its load is %s", s.Load)
	}
	for _, load := range s.BlockLoads {
		words += fmt.Sprintf("; %s's load is %s", status.BlockWords(load.Block), load.Column)
	}
	for _, note := range s.Notes {
		words += "; " + note
	}
	for _, skipped := range s.SkippedLines {
		words += "; left out: " + skipped.String()
	}
	return words + "."
}
