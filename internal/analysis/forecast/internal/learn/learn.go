package learn

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/lifebank/lifebank/internal/analysis/forecast/internal/model"
	"github.com/lifebank/lifebank/internal/core/rating"
	"github.com/lifebank/lifebank/internal/core/status"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors/recording"
)

const (
	// airColumn is the air's place among a log's extra temperatures.
	airColumn = 0
	// mostSamples bounds the cost of a fit.
	mostSamples = 2500

	// No real board is just two lags. Each range allows for that by shapeError of the rise, and half the fit's error.
	shapeError = 0.015

	// What a log needs before a board is learnt from it.
	leastSamples    = 20
	leastSpan       = 5 * ramp.Minute
	leastLoadChange = 0.25
	// leastPowerChange, in the logarithm of V²·f, shows what a lower clock saves.
	leastPowerChange = 0.15
	// mostUnexplained is the share of the temperature's spread that a fit may leave.
	mostUnexplained = 0.7
)

// Options say what a log leaves open.
type Options struct {
	// AirCelsius is the air around the board, if the log has no column for it. It may be nil.
	AirCelsius *float64
	// Cores is the load average of a fully busy processor, or zero.
	Cores int
	// Top is the top clock of a log that gives none, or zero.
	Top  ramp.Hertz
	Spec *rating.Spec
}

// Result is a board that was learnt, and how well it follows its log.
type Result struct {
	Model *model.Model      `json:"-"`
	Input recording.Summary `json:"input"`
	// Error is the root mean square of the fit's errors. TestError is that on a third of
	// the log, of a fit that did not see it.
	Error     ramp.Kelvin `json:"error_kelvins"`
	TestError ramp.Kelvin `json:"held_out_error_kelvins"`
	// Held is the time left out because the firmware was holding the temperature.
	Held ramp.Seconds `json:"throttled_seconds"`
	// AirLogged is true if the log had a column for the air.
	AirLogged bool `json:"air_logged"`
	// Curves are in °C, a value for each Width, and NaN where they do not apply.
	Width                ramp.Seconds `json:"-"`
	Logged, Fitted, Test []float64    `json:"-"`
	Throttled            []bool       `json:"-"`

	log  *Log
	air  []float64
	best *fit
}

// Learn fits a board to a log.
func Learn(whole *Log, o Options) (*Result, error) {
	name := whole.Summary.Name
	if whole.Summary.Load.Name == "" {
		return nil, Unsupported(name, "it has no column of load beside its temperatures; if it has, name that with --load-column")
	}
	m := &model.Model{}
	if assumed := whole.ScaleLoad(o.Cores); assumed != "" {
		m.Assumed = append(m.Assumed, assumed)
	}
	if len(whole.seen) == 0 {
		whole.seen.Add(o.Top, 0, 1)
	}
	m.ChooseClocks(whole.seen, "the log", o.Spec)
	r := &Result{Model: m, Input: whole.Summary, log: whole.widened((len(whole.bins) + mostSamples - 1) / mostSamples)}
	r.Width = r.log.Width
	for _, b := range r.log.bins {
		r.Logged = append(r.Logged, ramp.Kelvin(b.temperature.value()).Celsius())
	}
	r.chooseAir(o.AirCelsius)
	s := r.series(r.Logged)
	if err := r.checkEnough(s, whole); err != nil {
		return nil, err
	}
	s = s.markSlowed(r.Logged)
	s.weighClocks(m.VoltageSource == "")
	r.best = alignedFit(s)
	if !s.holdShown {
		r.best = findHold(r.best, r.Logged, whole.Summary.Frequency != nil)
	}
	if err := r.checkFit(); err != nil {
		return nil, err
	}
	r.test()
	r.describe()
	m.Load = whole.Load(&m.Clocks).Mean()
	return r, nil
}

// chooseAir takes the log's column, or else the stated air, or else a room's.
func (r *Result) chooseAir(stated *float64) {
	m := r.Model
	for _, kelvins := range r.log.extra(airColumn) {
		r.air = append(r.air, ramp.Kelvin(kelvins).Celsius())
	}
	switch {
	case r.air != nil:
		m.AirCelsius, r.AirLogged = stat.Mean(r.air, nil), true
		m.Measured = append(m.Measured, fmt.Sprintf("The air is the log's %q: %.1f °C on average.", r.log.Summary.Extras[airColumn].Name, m.AirCelsius))
		return
	case stated != nil:
		m.AirCelsius = *stated
	default:
		m.AirCelsius, m.AirAssumed = min(model.UsualAirCelsius, math.Floor(quantile(r.Logged, 0)-5)), true
	}
	r.air = slices.Repeat([]float64{m.AirCelsius}, len(r.Logged))
}

// series pairs some readings in °C with the log's load and clock.
func (r *Result) series(celsius []float64) *series {
	s := &series{width: r.log.Width, row: r.log.row}
	var use, clock float64
	for i, b := range r.log.bins {
		use, clock = b.use.or(use), b.clock.or(clock)
		p := sample{rise: celsius[i] - r.air[i], use: use, midway: b.midway.or(0), held: b.throttled, afterGap: b.afterGap}
		p.logPower = r.Model.LogPower(ramp.Hertz(clock))
		p.logBusyPower = r.Model.LogPower(ramp.Hertz(b.busyClock.or(clock)))
		if b.use.weight == 0 {
			p.rise = math.NaN()
		}
		s.samples = append(s.samples, p)
		s.holdShown = s.holdShown || b.throttled
	}
	return s
}

// weighClocks notes whether the board was long busy at two clocks, other than by its firmware's doing.
func (s *series) weighClocks(voltagesGuessed bool) {
	var powers []float64
	for _, p := range s.samples {
		if p.use > 0.5 && !p.held {
			powers = append(powers, p.logBusyPower)
		}
	}
	if least := quantile(powers, 0.1); quantile(powers, 0.9)-least > leastPowerChange {
		s.leastLogPower, s.looseExponent = least, voltagesGuessed
	}
}

// alignedFit allows for loggers that write a row's load after its temperature was
// read, so that the load shows only in the next row's.
func alignedFit(s *series) *fit {
	prompt := newFit(s)
	if s.width > s.row {
		return prompt
	}
	late := *s
	late.samples = slices.Clone(s.samples)
	for i := 1; i < len(s.samples); i++ {
		p, before := &late.samples[i], &s.samples[i-1]
		p.use, p.midway = before.use, before.midway
		p.logPower, p.logBusyPower = before.logPower, before.logBusyPower
	}
	if delayed := prompt.refit(&late); delayed.rms() < 0.8*prompt.rms() {
		return delayed
	}
	return prompt
}

// loadChange is the busiest minute's load, less the idlest sample's, among the samples to be fitted.
func (s *series) loadChange() float64 {
	var uses []float64
	for i := range s.samples {
		if s.samples[i].fitted() {
			uses = append(uses, s.samples[i].use)
		}
	}
	if len(uses) < leastSamples/2 {
		return 0
	}
	minute := min(int(ramp.Minute/s.width), len(uses)/2)
	slices.Sort(uses)
	return uses[len(uses)-1-minute] - uses[0]
}

func (r *Result) checkEnough(s *series, whole *Log) error {
	name, readings := whole.Summary.Name, 0
	for i := range s.samples {
		if s.samples[i].fitted() {
			readings++
		}
	}
	switch span := ramp.Seconds(readings) * s.width; {
	case readings < leastSamples || span < leastSpan:
		return Unsupported(name, "it has temperature and load, unthrottled, for only %s, and a board needs at least %s and %d rows",
			status.Span(span), status.Span(leastSpan), leastSamples)
	case s.loadChange() < leastLoadChange:
		return Unsupported(name, "its load stays near %.0f%%, so it does not show how the board differs between idle and busy",
			100*whole.Load(&r.Model.Clocks).Mean())
	}
	return nil
}

func (r *Result) checkFit() error {
	name, x := r.log.Summary.Name, r.best.x
	var rises []float64
	for _, p := range r.best.samples {
		if !math.IsNaN(p.rise) {
			rises = append(rises, p.rise)
		}
	}
	r.Error = ramp.Kelvin(r.best.rms())
	switch spread := stat.StdDev(rises, nil); {
	case !(x[loadRise] > 0.5 && float64(r.Error) < mostUnexplained*spread):
		return Unsupported(name, "its temperature does not follow its load: the best fit is %.1f K off, where the readings spread by %.1f K",
			r.Error, spread)
	case x[idleRise] < -2 && quantile(rises, 0.01) < -2:
		return fmt.Errorf("%s: the processor reads %.1f °C, under the air's %.1f °C: "+
			"give the air in which the log was taken, and the site's by --weather or --warmer",
			name, quantile(r.Logged, 0.01), r.Model.AirCelsius)
	}
	return nil
}

// test fits again without a third of the log, and predicts that third from its load. It
// is the last third, unless the rest alone would not show the board both idle and busy.
func (r *Result) test() {
	var blind series
	for third := 2; third >= 0; third-- {
		blind = *r.best.series
		blind.samples = slices.Clone(blind.samples)
		n, testable := len(blind.samples), false
		for i := third * n / 3; i < (third+1)*n/3; i++ {
			testable = testable || blind.samples[i].fitted()
			blind.samples[i].unseen = true
		}
		if testable && blind.loadChange() >= leastLoadChange {
			break
		}
	}
	f := newFit(&blind)
	if misses := f.misses(f.x, func(p *sample) bool { return p.unseen && !p.held }); misses != nil {
		r.TestError = ramp.Kelvin(rootMeanSquare(misses))
	}
	r.Fitted = r.curve(r.best, func(p *sample) bool { return !p.held })
	r.Test = r.curve(f, func(p *sample) bool { return p.unseen && !p.held })
	// A fit that does worse on what it has not seen knows less than its own errors say.
	r.best.noise *= max(1, float64(r.TestError/r.Error))
}

func (r *Result) curve(f *fit, shown func(*sample) bool) []float64 {
	celsius := make([]float64, len(f.samples))
	f.simulate(f.x, celsius)
	for i := range celsius {
		celsius[i] += r.air[i]
		if p := &f.samples[i]; !shown(p) || math.IsNaN(p.rise) {
			celsius[i] = math.NaN()
		}
	}
	return celsius
}

// describe fills in the model, with its ranges and what it rests on.
func (r *Result) describe() {
	m, f, fitted := r.Model, r.best, modelOf(r.best.x)
	m.IdleRise = max(fitted.IdleRise, 0)
	m.BusyRise = max(fitted.BusyRise, m.IdleRise)
	m.ClockExponent, m.IdleShare = max(fitted.ClockExponent, 0), max(fitted.IdleShare, 0)
	m.ClockExponentError = math.Sqrt(f.problem(nil).variance(f.x, exponent, model.UsualExponentError*model.UsualExponentError))
	for i := range m.Points {
		p := &m.Points[i]
		if bend := f.bend(f.x, m.LogPower(ramp.Hertz(p.MHz)*ramp.Megahertz)); math.Abs(bend) > 0.005 {
			p.HeatFactor = math.Round(1e3*math.Exp(bend)) / 1e3
		}
	}
	m.Lags = fitted.Lags
	if m.Lags[0].Seconds > m.Lags[1].Seconds {
		slices.Reverse(m.Lags)
	}
	if fast, slow := m.Lags[0], m.Lags[1]; slow.Seconds < 1.5*fast.Seconds {
		share := fast.Share + slow.Share
		m.Lags = []model.Lag{{Share: share, Seconds: (fast.Share*fast.Seconds + slow.Share*slow.Seconds) / share}}
	}
	m.Bow = fitted.Bow
	bounds := func(use float64) [2]ramp.Kelvin {
		shape := shapeError*float64(m.Rise(use, 1)) + float64(r.Error)/2
		return [2]ramp.Kelvin{-ramp.Kelvin(math.Hypot(f.bound(use, -1), shape)), ramp.Kelvin(math.Hypot(f.bound(use, 1), shape))}
	}
	m.Doubt = model.Doubt{Idle: bounds(0), Half: bounds(0.5), Busy: bounds(1)}

	between := func(rise ramp.Kelvin, doubt [2]ramp.Kelvin) string {
		if doubt[1]-doubt[0] > max(20, rise/2) {
			return fmt.Sprintf("perhaps %.0f K (the log does not show it)", rise)
		}
		return fmt.Sprintf("%.1f K (%.1f to %.1f)", rise, max(0, rise+doubt[0]), rise+doubt[1])
	}
	m.Measured = slices.Insert(m.Measured, 0,
		fmt.Sprintf("The processor settles %s over the air when idle, and %s when busy; %s.",
			between(m.IdleRise, m.Doubt.Idle), between(m.BusyRise, m.Doubt.Busy), m.LagWords()),
		fmt.Sprintf("The fit is %.1f K off the log (root mean square). Fitted without a third of the log, it is %.1f K off that third.",
			r.Error, r.TestError))
	if m.ClockExponentError < model.UsualExponentError/2 || f.looseExponent {
		m.Measured = append(m.Measured, fmt.Sprintf("A lower clock cools it as V²·f to the power %.2f.", m.ClockExponent))
	} else {
		law := "V²·f"
		if math.Abs(m.ClockExponent-1) > 0.02 {
			law += fmt.Sprintf(" to the power %.2f", m.ClockExponent)
		}
		m.Assumed = append(m.Assumed, "A lower clock cools it as "+law+": the log does not show it busy for long enough at two clocks to measure that.")
	}
	if bowError := math.Sqrt(f.problem(nil).variance(f.x, bow, 1)); bowError > priors[bow][1]/4 {
		m.Assumed = append(m.Assumed, "The rise is about linear in the load, which the log does not show closely. The ranges allow for some bend.")
	}
	r.describeHold()
	m.Measured = append(m.Measured, r.inputWords())
}

// inputWords say which columns were read, and what was not.
func (r *Result) inputWords() string {
	s := &r.Input
	words := fmt.Sprintf("The log has %d rows over %s, in %s. Its load is %s, and its temperature %s",
		s.Rows, status.Span(s.Span), cmp.Or(s.TimeZone, "no named zone"), s.Load, s.Used[0])
	if len(s.Used) > 1 {
		words += fmt.Sprintf(", or the hottest of %d more", len(s.Used)-1)
	}
	for _, note := range s.Notes {
		words += "; " + note
	}
	for _, skipped := range s.SkippedLines {
		words += "; left out: " + skipped.String()
	}
	return words + "."
}

func (r *Result) describeHold() {
	var held []float64
	for i, p := range r.best.samples {
		r.Throttled = append(r.Throttled, p.held)
		if p.held {
			held = append(held, r.Logged[i])
			r.Held += r.Width
		}
	}
	if held == nil {
		return
	}
	m, at := r.Model, quantile(held, 0.5)
	words := fmt.Sprintf("The fit leaves out %s at about %.0f °C, in which ", status.Span(r.Held), at)
	switch {
	case r.best.holdShown && quantile(held, 0.9)-quantile(held, 0.1) < 4*holdBand && at > coolestHold:
		m.ThrottleCelsius = at
		m.Measured = append(m.Measured, words+"the log shows that the firmware slowed the clock.")
	case r.best.holdShown: // as for a weak supply, and not at one temperature
		m.Measured = append(m.Measured, words+"the log shows that the firmware slowed the clock. The forecast does not count on that.")
	default:
		m.LikelyThrottleCelsius = at
		m.Assumed = append(m.Assumed, words+"the board got less hot than its load explains, as if the firmware or a fan held it.")
	}
}

// Other fits another of the log's temperatures, such as the board's, by its place among the
// extra ones. It is nil if the log has too little of that.
func (r *Result) Other(column int) *model.Model {
	var celsius []float64
	readings := 0
	for _, m := range r.log.extras[column][:len(r.Logged)] {
		celsius = append(celsius, ramp.Kelvin(m.value()).Celsius())
		if m.weight > 0 {
			readings++
		}
	}
	if readings < leastSamples {
		return nil
	}
	s := r.series(celsius)
	for i := range s.samples {
		s.samples[i].held = r.best.samples[i].held
	}
	m := modelOf(newFit(s).x)
	m.IdleShare = max(m.IdleShare, 0)
	m.Clocks = r.Model.Clocks
	return m
}
