package forecast

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/lifebank/lifebank/internal/analysis/forecast/internal/learn"
	"github.com/lifebank/lifebank/internal/analysis/forecast/internal/model"
	"github.com/lifebank/lifebank/internal/core/rating"
	"github.com/lifebank/lifebank/internal/core/status"
	"github.com/lifebank/lifebank/internal/files/weather"
	"github.com/lifebank/lifebank/internal/sim/board"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
)

const (
	// leastObserved is what a daemon must have seen before a host is forecast.
	leastObserved = 10 * ramp.Minute
	// A host's heat must have spread by leastHeatSpread of full load's to show what load adds.
	leastHeatSpread = 0.1
	// usualIdleRise is an idle board's rise as a share of a busy one's, where its record does not show that.
	usualIdleRise = 0.35
	// hostError is the share by which a rise may be off, for each unit of load from that which was seen.
	hostError = 0.3
)

// FromHost makes a box of a daemon's record of its most worn sensor: the time at each temperature
// and clock, with its mean load. That has no order in time, so the lags are assumed.
func FromHost(s *status.Status, k Known) (*Box, error) {
	a := s.ChipAccount()
	if a == nil || s.Mission == nil || a.Observed < leastObserved {
		return nil, learn.Unsupported("what the daemon has seen", "it is under %s. Let the daemon run for a day, or give a log", status.Span(leastObserved))
	}
	b := &Box{
		name: "this host", parts: s.Parts, bookedUnder: s.Rating, observed: a.Observed,
		past: &past{age: a.Observed + a.Unobserved + a.PriorUse, used: a.LifeUsed, balance: a.Balance},
		chip: sensors.Chip{
			Name: s.Chip.Name, Compatible: s.Chip.Compatible, Graded: s.Chip.Graded,
			Junction: ramp.Celsius(s.Chip.JunctionCelsius), Evidence: s.Chip.JunctionEvidence,
		},
		model: &model.Model{
			Lags: model.UsualLags(), ClockExponent: model.UsualExponent, ClockExponentError: model.UsualExponentError, IdleShare: model.UsualIdleShare,
		},
	}
	if s.Mission.CriticalCelsius > 0 {
		b.critical = ramp.Celsius(s.Mission.CriticalCelsius)
	}
	// The balance counts from the target that the daemon was given, which need not be this forecast's.
	if target := k.Settings.TargetLife; target > 0 && target != s.TargetLife {
		b.past.balance += a.Observed * ramp.Seconds(float64(s.RatedLife/target)-s.AllowedWearRatio)
	}
	rows := slices.Clone(s.Mission.Rows)
	slices.SortStableFunc(rows, func(a, b status.MissionRow) int { return cmp.Compare(a.TemperatureCelsius, b.TemperatureCelsius) })
	m := b.model
	m.AirCelsius, m.AirAssumed = min(model.UsualAirCelsius, math.Floor(rows[0].TemperatureCelsius-5)), true
	if k.AirCelsius != nil {
		m.AirCelsius, m.AirAssumed = *k.AirCelsius, false
	}
	if a.Past.MeanTemperatureCelsius <= m.AirCelsius {
		return nil, fmt.Errorf("--air: the processor has averaged %.1f °C, so the air around it cannot have been at %.1f °C",
			a.Past.MeanTemperatureCelsius, m.AirCelsius)
	}
	m.Measured = []string{fmt.Sprintf("The daemon has seen %s for %s, at %.0f °C on average and %.0f °C at most. At that rate it projects %s.",
		a.Name, status.Span(a.Observed), a.Past.MeanTemperatureCelsius, a.Past.MaxTemperatureCelsius, status.LifeWords(a.Past.ProjectedLifetime, nil))}
	if s.Mission.VoltageSource == "" {
		for i := range rows {
			rows[i].Frequency = 0 // it is the profile's, and not the host's
		}
	}
	b.chooseHostClocks(s, rows, k)
	if m.VoltageSource != "the profile" {
		m.Assumed = append(m.Assumed, "The record does not list the host's own steps of clock. The kernel rounds a limit down to one that it has.")
	}
	b.fitHost(rows)
	b.layOutDay(rows)
	m.Assumed = append(m.Assumed, "The daemon keeps no log of its load, so a log gives a better forecast. "+
		"Here "+m.LagWords()+", and a lower clock cools it as V²·f.")
	return b, nil
}

// AdoptRating makes a rating agree with a host's, in what the daemon's own flags may have changed.
func (b *Box) AdoptRating(spec *rating.Spec, s *status.Status) error {
	rated, err := rating.Resolve(spec, b.board(b.model).Layout(), nil).Rate(b.critical, 0)
	if err != nil {
		return err
	}
	if nominal := ramp.Celsius(s.ChipAccount().NominalTemperatureCelsius); math.Abs(float64(nominal-rated.Nominal().Temperature)) > 0.01 {
		spec.OwnTemperature = nominal
	}
	if spec.Table == nil && math.Abs(float64(s.RatedLife/rated.Life())-1) > 1e-6 {
		spec.Life = s.RatedLife
	}
	return nil
}

func (b *Box) chooseHostClocks(s *status.Status, rows []status.MissionRow, k Known) {
	top, means := k.Top, model.Seen{}
	if s.Mission.VoltageSource != "" {
		top = s.Mission.Nominal
	}
	for _, row := range rows {
		top = max(top, row.Frequency)
		if s.Mission.VoltagesReal {
			means.Add(row.Frequency, row.Voltage, 1)
			means.Add(s.Mission.Nominal, s.Mission.NominalVoltage, 1)
		}
	}
	spec, source := *rating.Resolve(k.Settings.Rating, &sensors.Layout{Chip: b.chip}, nil).Spec, "the host"
	if block := s.ChipAccount().Block; block != sensors.BlockCPU {
		spec.Curve.Guessed = true // its points are the CPUs'
		if !s.Mission.VoltagesReal {
			source = "the daemon, which counts this block at one voltage"
			means.Add(ramp.Megahertz, s.Mission.NominalVoltage, 1)
			means.Add(max(top, 2*ramp.Megahertz), s.Mission.NominalVoltage, 1)
		}
		b.model.Assumed = append(b.model.Assumed, fmt.Sprintf("This forecast is for %s, which is the most worn block. "+
			"A lower clock is that block's own, or if it has none, that share of the work which heats it.", status.BlockWords(block)))
	}
	b.model.ChooseSteps(top, means, source, &spec)
}

// fitHost draws a straight line through the temperatures, against the heat of their load and clock.
func (b *Box) fitHost(rows []status.MissionRow) {
	m := b.model
	var heats, rises, weights []float64
	for _, row := range rows {
		power := m.Power(row.Frequency)
		heats = append(heats, row.Activity*power-m.IdleShare*(1-power))
		rises = append(rises, row.TemperatureCelsius-m.AirCelsius)
		weights = append(weights, float64(row.Time))
	}
	heat, spread := stat.PopMeanStdDev(heats, weights)
	idle, added := stat.LinearRegression(heats, rises, weights, false)
	if spread > leastHeatSpread && idle > 0 && added > 0 {
		// Temperature lags load, which flattens the line. The settled rise is no less than one that was seen.
		if hot := stat.Quantile(0.98, stat.Empirical, rises, weights); heats[slices.Index(rises, hot)] > 0.5 {
			added = max(added, hot-idle)
		}
		m.Assumed = append(m.Assumed, fmt.Sprintf("By its load at each temperature, it runs about %.0f K over the air when idle, and %.0f K or more when busy.",
			idle, idle+added))
	} else {
		busy := stat.Mean(rises, weights) / (usualIdleRise + (1-usualIdleRise)*heat)
		idle, added = usualIdleRise*busy, (1-usualIdleRise)*busy
		m.Assumed = append(m.Assumed, fmt.Sprintf("Its record does not show what load adds, "+
			"so its idle rise is taken to be %.0f%% of its busy one: %.0f and %.0f K.",
			100*usualIdleRise, idle, busy))
	}
	m.IdleRise, m.BusyRise = ramp.Kelvin(idle), ramp.Kelvin(idle+added)
	doubt := func(use float64) [2]ramp.Kelvin {
		off := ramp.Kelvin(hostError * added * math.Abs(use-heat))
		if use > heat {
			return [2]ramp.Kelvin{-off / 2, 2 * off} // for the same reason
		}
		return [2]ramp.Kelvin{-2 * off, off / 2}
	}
	m.Doubt = model.Doubt{Idle: doubt(0), Half: doubt(0.5), Busy: doubt(1)}
}

// layOutDay makes a day that warms and cools through the record's temperatures, which are sorted.
// Each hour has their load, and the air that makes up what the load does not explain.
func (b *Box) layOutDay(rows []status.MissionRow) {
	m := b.model
	var total, before ramp.Seconds
	for _, row := range rows {
		total += row.Time
	}
	var shares, wears [24]float64
	for _, row := range rows {
		from, to := float64(24*before/total), float64(24*(before+row.Time)/total)
		before += row.Time
		share := row.Activity * m.Speed(row.Frequency)
		unexplained := ramp.Kelvin(row.TemperatureCelsius-m.AirCelsius) - m.Rise(row.Activity, m.Power(row.Frequency))
		for rank := int(from); rank < 24 && float64(rank) < to; rank++ {
			part := min(to, float64(rank+1)) - max(from, float64(rank))
			shares[rank] += part * share
			wears[rank] += part * roughWear(m.Rise(share, 1)+unexplained)
		}
	}
	loads := make([]float64, 24)
	b.air = &weather.Weather{Format: "the host's", Air: make([]ramp.Kelvin, 24)}
	for rank, share := range shares {
		hour := rank / 2
		if rank%2 == 1 {
			hour = 23 - rank/2
		}
		loads[hour] = share
		b.air.Air[hour] = ramp.Celsius(m.AirCelsius) + ramp.Kelvin(10*math.Log2(wears[rank])) - m.Rise(share, 1)
	}
	load := board.NewLoad(ramp.Hour, loads...)
	m.Load = load.Mean()
	b.load = &Load{Load: load, words: fmt.Sprintf("what the daemon has seen, %.0f%% of the top speed on average, laid out as a day that rises and falls", 100*m.Load)}
}
