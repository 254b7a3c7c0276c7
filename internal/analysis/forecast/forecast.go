// Package forecast says whether a box will last where it is going, and what each remedy
// would cost. It learns the board from a log, and runs the target life in the site's
// weather through the daemon's own ledger and policies.
package forecast

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/lifebank/lifebank/internal/analysis/forecast/internal/learn"
	"github.com/lifebank/lifebank/internal/analysis/forecast/internal/model"
	"github.com/lifebank/lifebank/internal/analysis/mission"
	"github.com/lifebank/lifebank/internal/core/ledger"
	"github.com/lifebank/lifebank/internal/core/status"
	"github.com/lifebank/lifebank/internal/files/weather"
	"github.com/lifebank/lifebank/internal/render/progress"
	"github.com/lifebank/lifebank/internal/sim/board"
	"github.com/lifebank/lifebank/policy"
	"github.com/lifebank/lifebank/ramp"
)

const (
	// Fixed names the run under the best fixed limit.
	Fixed = "fixed"
	// assumedAirError is how far a room may be from what is assumed of it.
	assumedAirError ramp.Kelvin = 5
	// A log that leaves the temperature open by more than widestDoubt supports no forecast.
	widestDoubt ramp.Kelvin = 30
	// hottestAirCelsius is more than any box lives in.
	hottestAirCelsius = 150
)

// Request is a box, and where it is going.
type Request struct {
	Box      *Box
	Settings ledger.Settings
	// Sites hold each site's weather. Without any, the air stays as it was.
	Sites []*weather.Weather
	// Warmer and Sun are what the cabinet adds to that air: always, and at 1000 W/m².
	Warmer, Sun ramp.Kelvin
	// Load is nil for the box's own.
	Load *Load
}

// Result is what `forecast --json` prints.
type Result struct {
	Board *model.Model  `json:"board"`
	Fit   *learn.Result `json:"fit,omitempty"`
	// Runs and Parts are the first site's.
	Runs  []*Run        `json:"runs"`
	Parts []status.Part `json:"parts"`
	Sites []*Site       `json:"sites"`
	// Lasts is true if, unmanaged, the processor and every part that can be counted last at every site.
	Lasts bool `json:"lasts"`

	TargetLife    ramp.Seconds `json:"target_life_seconds"`
	Load          float64      `json:"load"`
	Profile       string       `json:"profile"`
	Rating        string       `json:"rating"`
	RatingAssumed bool         `json:"rating_assumed"`

	request  *Request
	terms    *terms
	enforced policy.Kind
	budget   effort
}

// Site is the forecast for one site's weather.
type Site struct {
	Name   string `json:"name"`
	Format string `json:"format"`
	// Source says which columns of its file were read, in which units and in which time zone.
	Source string `json:"source,omitempty"`
	// The air is that around the board, inside its cabinet.
	MeanAirCelsius    float64 `json:"mean_air_celsius"`
	HottestAirCelsius float64 `json:"hottest_air_celsius"`
	// Doubt is what the ranges add to the processor's temperature, at the least and the most.
	Doubt [2]ramp.Kelvin `json:"range_kelvins"`
	// Runs has none, fixed and the policy that would be enforced. The first site has every policy.
	Runs []*Run `json:"runs"`
	// Cooling is how much cooler the unmanaged box must run to last, or nil if no cooling will do.
	Cooling      *ramp.Kelvin   `json:"cooling_kelvins"`
	CoolingRange [2]ramp.Kelvin `json:"cooling_range_kelvins"`
	// IfThrottled is the unmanaged run if the firmware holds the temperature that the log suggests.
	IfThrottled *Run          `json:"if_throttled,omitempty"`
	Parts       []status.Part `json:"parts"`
	Notes       []string      `json:"notes,omitempty"`

	air       *weather.Weather
	unmanaged *status.Status
	fitDoubt  [2]ramp.Kelvin // Doubt, without that about the air
}

// Run is the target life under one choice.
type Run struct {
	Policy string  `json:"policy"`
	MHz    float64 `json:"mhz,omitempty"`
	// Slowdown is the busy time over the work done, less 1.
	Slowdown float64 `json:"slowdown"`
	// LifeUsed is at the target life. The run Lasts if that is within the overdraft.
	LifeUsed              float64      `json:"life_used"`
	Lasts                 bool         `json:"lasts"`
	ProjectedLifetime     ramp.Seconds `json:"projected_lifetime_seconds"`
	MaxTemperatureCelsius float64      `json:"max_temperature_celsius"`
	// MonthlySlowdown begins with January, and is a policy's in weather of whole years.
	MonthlySlowdown []float64 `json:"monthly_slowdown,omitempty"`
	Range           Range     `json:"range"`

	course *course // nil at a fixed clock
}

// Range holds the least and the most of a run's figures that the board's uncertainty allows.
type Range struct {
	MHz               [2]float64      `json:"mhz,omitzero"`
	Slowdown          [2]float64      `json:"slowdown"`
	LifeUsed          [2]float64      `json:"life_used"`
	ProjectedLifetime [2]ramp.Seconds `json:"projected_lifetime_seconds"`
}

func (s *Site) run(name string) *Run {
	return s.Runs[slices.IndexFunc(s.Runs, func(r *Run) bool { return r.Policy == name })]
}

// variant is the board as fitted, or at one end of its range.
type variant struct {
	board  *board.Board
	warmer ramp.Kelvin
}

// The variants of a board, in order.
const (
	fitted = iota
	coolest
	hottest
	variants
)

func spread[T cmp.Ordered](of func(variant int) T) [2]T {
	return [2]T{min(of(fitted), of(coolest), of(hottest)), max(of(fitted), of(coolest), of(hottest))}
}

func (q *Request) load() *Load { return cmp.Or(q.Load, q.Box.load) }

// airs returns the air around the board at each site.
func (q *Request) airs() (airs []*weather.Weather, err error) {
	sites := q.Sites
	if sites == nil {
		sites = []*weather.Weather{q.Box.air}
	}
	for _, w := range sites {
		if w.InUTC && q.load().isTrace && !w.PeaksInTheAfternoon() {
			return nil, fmt.Errorf("%s is stamped in UTC, and nothing tells the site's own time, which the load's hours go by; "+
				"give it, as with --site-timezone America/Phoenix or --site-timezone=-7", w.Name)
		}
		if w.Unzoned && q.load().isTrace && w.PeaksAtNight() {
			return nil, fmt.Errorf("the air of %s is warmest at night or in the morning, so its stamps may not be the site's time, which the load's hours go by; "+
				"give their zone and the site's, as with --weather-timezone UTC --site-timezone America/Phoenix", w.Name)
		}
		if q.Sun != 0 && w.Sun == nil {
			return nil, fmt.Errorf("--sun needs weather with the sun's irradiance (GHI), and in %s %s",
				cmp.Or(w.Name, "the box's own air"), cmp.Or(w.SunNote, "there is none"))
		}
		inside := w.Cabinet(q.Warmer, q.Sun)
		if q.Sun != 0 && w.SunNote != "" {
			inside.Notes = append(slices.Clone(w.Notes), w.SunNote)
		}
		if _, _, most := inside.Range(); most.Celsius() > hottestAirCelsius {
			return nil, fmt.Errorf("the air around the board would reach %.0f °C; see --warmer and --sun", most.Celsius())
		}
		airs = append(airs, inside)
	}
	return airs, nil
}

// Forecast runs the target life at each site.
func (q *Request) Forecast() (*Result, error) { return q.forecast(fullEffort) }

// forecast gives each policy's run an effort.
func (q *Request) forecast(budget effort) (*Result, error) {
	airs, err := q.airs()
	if err != nil {
		return nil, err
	}
	t, err := newTerms(q.Settings, q.Box.board(q.Box.model), q.Box.past)
	if err != nil {
		return nil, err
	}
	r := &Result{
		Board: q.Box.model, Fit: q.Box.fit, TargetLife: t.target, Load: q.load().Mean(),
		Profile: t.plan.Spec.Name, Rating: t.rated.Basis, RatingAssumed: t.rated.Assumed,
		request: q, terms: t, budget: budget, enforced: q.Settings.Policy,
	}
	if r.enforced == policy.None {
		r.enforced = policy.Paced
	}
	var jobs []job
	for i, air := range airs {
		policies := []policy.Kind{r.enforced}
		if i == 0 {
			policies = []policy.Kind{policy.DTM, policy.Bank, policy.Paced}
		}
		siteJobs, err := r.addSite(air, policies)
		if err != nil {
			return nil, err
		}
		jobs = append(jobs, siteJobs...)
	}
	if err := runAll(jobs); err != nil {
		return nil, err
	}
	r.Runs, r.Parts = r.Sites[0].Runs, r.Sites[0].Parts
	r.Lasts = !slices.ContainsFunc(r.Sites, func(s *Site) bool { return !s.run(string(policy.None)).Lasts || s.shortParts() != nil })
	return r, nil
}

// job is some work that shares nothing with any other. It adds its cost, in steps, to the bar as it goes.
type job struct {
	cost float64
	run  func(*progress.Bar) error
}

func runAll(jobs []job) error {
	slices.SortStableFunc(jobs, func(a, b job) int { return cmp.Compare(b.cost, a.cost) })
	total := 0.0
	for _, j := range jobs {
		total += j.cost
	}
	bar := progress.Start("forecasting", total)
	defer bar.Finish()
	var group errgroup.Group
	group.SetLimit(2 * runtime.GOMAXPROCS(0)) // so that no core waits for the last long job
	for _, j := range jobs {
		group.Go(func() error { return j.run(bar) })
	}
	return group.Wait()
}

// addSite adds a site, and returns the jobs that fill in its runs.
func (r *Result) addSite(air *weather.Weather, policies []policy.Kind) (jobs []job, err error) {
	q := r.request
	_, mean, most := air.Range()
	s := &Site{Name: air.Name, Format: air.Format, Source: air.Source, MeanAirCelsius: mean.Celsius(), HottestAirCelsius: most.Celsius(), Notes: air.Notes, air: air}
	r.Sites = append(r.Sites, s)
	box := q.Box
	use := newOpenLoop(r.terms, box.board(box.model), q.load().Load, air).wearingUse()
	if box.past == nil || q.Load != nil { // a host's temperatures under its own load were seen
		s.fitDoubt = box.model.Doubt.Under(use, q.load().Midway())
	}
	s.Doubt, err = q.doubt(s.fitDoubt)
	if err != nil {
		return nil, err
	}
	boards := [variants]variant{
		fitted:  {box.board(box.model), 0},
		coolest: {box.board(box.model.Tilted(use, 0)), s.Doubt[0]},
		hottest: {box.board(box.model.Tilted(use, 1)), s.Doubt[1]},
	}
	none, fixed := &Run{Policy: string(policy.None)}, &Run{Policy: Fixed}
	s.Runs = []*Run{none, fixed}
	jobs = append(jobs,
		job{run: func(*progress.Bar) error { return r.runOpenLoop(s, boards, none, fixed) }},
		r.partsJob(s, boards))
	for _, kind := range policies {
		run := &Run{Policy: string(kind)}
		s.Runs = append(s.Runs, run)
		jobs = append(jobs, r.policyJob(s, boards, run))
	}
	return jobs, nil
}

// doubt returns how much cooler and hotter than fitted the processor may run, given the fit's own doubt.
func (q *Request) doubt(fit [2]ramp.Kelvin) ([2]ramp.Kelvin, error) {
	under, over := fit[0], fit[1]
	if q.Box.fit != nil && over-under > widestDoubt {
		return [2]ramp.Kelvin{}, learn.Unsupported(q.Box.name, "at this load, fits that suit it equally well lie %.0f K apart", over-under)
	}
	// In the air that it was seen in, an error in that air cancels.
	if q.Box.model.AirAssumed && q.Sites != nil {
		under = -ramp.Kelvin(math.Hypot(float64(under), float64(assumedAirError)))
		over = ramp.Kelvin(math.Hypot(float64(over), float64(assumedAirError)))
	}
	return [2]ramp.Kelvin{under, over}, nil
}

func (r *Result) fill(run *Run, outcomes [variants]outcome) {
	o := outcomes[fitted]
	run.Slowdown, run.LifeUsed, run.Lasts = o.slowdown, o.lifeUsed, r.terms.lasts(o.lifeUsed)
	run.ProjectedLifetime, run.MaxTemperatureCelsius = r.terms.lifetime(o), o.hottest.Celsius()
	run.Range.Slowdown = spread(func(v int) float64 { return outcomes[v].slowdown })
	run.Range.LifeUsed = spread(func(v int) float64 { return outcomes[v].lifeUsed })
	run.Range.ProjectedLifetime = spread(func(v int) ramp.Seconds { return r.terms.lifetime(outcomes[v]) })
}

// runOpenLoop fills in the runs at a fixed clock, and the cooling that would do instead.
func (r *Result) runOpenLoop(s *Site, boards [variants]variant, none, fixed *Run) error {
	var unmanaged, limited [variants]outcome
	var statuses [variants]*status.Status
	var levels [variants]int
	var cooling [variants]ramp.Kelvin
	for v, b := range boards {
		open := newOpenLoop(r.terms, b.board, r.request.load().Load, s.air)
		var errs [3]error
		unmanaged[v], statuses[v], errs[0] = open.runWithLife(len(b.board.Points)-1, b.warmer)
		levels[v], limited[v], errs[1] = open.bestLimit(b.warmer)
		cooling[v], errs[2] = open.cooling(b.warmer)
		if err := cmp.Or(errs[:]...); err != nil {
			return err
		}
	}
	r.fill(none, unmanaged)
	r.fill(fixed, limited)
	mhz := func(v int) float64 { return r.Board.Points[levels[v]].MHz }
	fixed.MHz, fixed.Range.MHz = mhz(fitted), spread(mhz)
	s.unmanaged = statuses[fitted]
	s.CoolingRange = spread(func(v int) ramp.Kelvin { return cooling[v] })
	if cooling[fitted] < mostCooling {
		s.Cooling = &cooling[fitted]
	}
	return r.runIfThrottled(s, boards)
}

func (r *Result) runIfThrottled(s *Site, boards [variants]variant) (err error) {
	if celsius := r.Board.LikelyThrottleCelsius; celsius == 0 || s.Runs[0].MaxTemperatureCelsius < celsius {
		return nil
	}
	var outcomes [variants]outcome
	for v, b := range boards {
		held := *b.board
		held.Throttle = ramp.Celsius(r.Board.LikelyThrottleCelsius)
		outcomes[v], _, err = newOpenLoop(r.terms, &held, r.request.load().Load, s.air).runWithLife(len(held.Points)-1, b.warmer)
		if err != nil {
			return err
		}
	}
	s.IfThrottled = &Run{Policy: string(policy.None)}
	r.fill(s.IfThrottled, outcomes)
	return nil
}

// policyJob runs the fitted board at a fine pace. The ends of its range need less: they are
// run at a coarse pace, and count by how far they lie from the fitted board's run at that pace.
func (r *Result) policyJob(s *Site, boards [variants]variant, run *Run) job {
	kind, load := policy.Kind(run.Policy), r.request.load().Load
	fine := choosePace(kind, load, r.terms, r.budget)
	coarse := choosePace(kind, load, r.terms, r.budget*rangeEffort)
	follow := func(b variant, p pace, bar *progress.Bar) (*course, error) {
		return (&closedLoop{terms: r.terms, board: b.board, load: load, weather: s.air, policy: kind}).run(p, b.warmer, bar)
	}
	return job{fine.cost + variants*coarse.cost, func(bar *progress.Bar) (err error) {
		run.course, err = follow(boards[fitted], fine, bar)
		if err != nil {
			return err
		}
		var rough, outcomes [variants]outcome
		for v, b := range boards {
			c, err := follow(b, coarse, bar)
			if err != nil {
				return err
			}
			rough[v], outcomes[v] = c.outcome, run.course.outcome
			outcomes[v].slowdown = max(0, outcomes[v].slowdown+rough[v].slowdown-rough[fitted].slowdown)
			outcomes[v].lifeUsed *= rough[v].lifeUsed / rough[fitted].lifeUsed
		}
		r.fill(run, outcomes)
		if s.air.Seasonal && r.terms.ahead() >= weather.Year {
			run.MonthlySlowdown = run.course.monthly[:]
		}
		return nil
	}}
}

// WriteMission writes the first site's unmanaged time at each temperature, from now to the target life.
func (r *Result) WriteMission(w io.Writer) error {
	if _, err := io.WriteString(w, "# A forecast of the unmanaged box: these hours are simulated\n"); err != nil {
		return err
	}
	return mission.Write(w, r.Sites[0].unmanaged)
}
