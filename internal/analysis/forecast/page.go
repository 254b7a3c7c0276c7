package forecast

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/lifebank/lifebank/internal/analysis/forecast/internal/learn"
	"github.com/lifebank/lifebank/internal/core/status"
	"github.com/lifebank/lifebank/internal/render/lifecurve"
	"github.com/lifebank/lifebank/internal/render/partsview"
	"github.com/lifebank/lifebank/internal/render/report"
	"github.com/lifebank/lifebank/policy"
	"github.com/lifebank/lifebank/ramp"
)

// wideDoubt is a range of temperature that a better log would narrow.
const wideDoubt ramp.Kelvin = 8

// Page lays out the forecast, with the answer first.
func (r *Result) Page() *report.Page {
	s := r.Sites[0]
	p := &report.Page{Title: "Forecast for " + filepath.Base(r.request.Box.name)}
	if s.Name != "" {
		p.Title += " in " + r.label(s)
	}
	r.answer(p, s)
	if len(r.Sites) > 1 {
		r.sitesTable(p)
	}
	p.Heading("The choices, over " + status.Span(r.TargetLife))
	r.choicesTable(p, s)
	r.plotChoices(p, s)
	partsview.Add(p, s.Parts)
	if len(r.Board.Measured) > 0 {
		p.Heading("Measured")
		p.List(r.Board.Measured...)
	}
	r.plotFit(p)
	p.Heading("Assumed")
	p.List(slices.Concat(r.siteWords(s), r.Board.Assumed, r.ratingWords(s))...)
	if r.Fit != nil && s.fitDoubt[1]-s.fitDoubt[0] > wideDoubt {
		p.Heading("A better log would narrow the ranges")
		p.Textf("%s", learn.RecipeWords)
		p.Code(learn.RecipeCommands...)
	}
	return p
}

// label is a site's file without its directory, unless another's has the same name.
func (r *Result) label(s *Site) string {
	base := filepath.Base(s.Name)
	if slices.ContainsFunc(r.Sites, func(other *Site) bool { return other.Name != s.Name && filepath.Base(other.Name) == base }) {
		return s.Name
	}
	return base
}

// answer says what ends first, whether the processor lasts, and what would make it.
func (r *Result) answer(p *report.Page, s *Site) {
	none, subject := s.run(string(policy.None)), "this box"
	if slices.ContainsFunc(s.Parts, func(p status.Part) bool { return p.Dated() }) {
		subject = "the processor"
		p.Textf("%s", r.firstEndWords(s))
	}
	life, span, _ := strings.Cut(none.lifeWords(), " (")
	if span != "" {
		span = " (" + span
	}
	wanted := status.Span(r.TargetLife)
	if strings.HasSuffix(life, " years") {
		wanted = strings.TrimSuffix(wanted, " years")
	}
	throttled := ""
	if none.Slowdown > 0.001 {
		throttled = fmt.Sprintf(" Its firmware slows it by %s to keep it at %.0f °C.", status.Percent(none.Slowdown, status.Rough), r.Board.ThrottleCelsius)
	}
	switch {
	case !none.Lasts:
		p.Textf("Unmanaged, %s lasts %s of the %s that you want%s.%s", subject, life, wanted, span, throttled)
		r.remedies(p, s)
	case none.LifeUsed > 1:
		p.Textf("Unmanaged, %s lasts %s%s: the %s that you want, within the overdraft.%s", subject, life, span, wanted, throttled)
	default:
		p.Textf("Unmanaged, %s lasts %s%s, and you want %s.%s", subject, life, span, wanted, throttled)
	}
	if none.Lasts && !r.terms.lasts(none.Range.LifeUsed[1]) {
		p.Textf("At the hot end of that range it falls short. Letting Lifebank enforce would then make it up to %s slower.",
			status.Percent(s.run(string(r.enforced)).Range.Slowdown[1], status.Rough))
	}
	if held := s.IfThrottled; held != nil {
		p.Textf("The log suggests that the firmware holds it at %.0f °C, which is not counted on here. If it does, it lasts %s unmanaged, and is %s slower. "+
			"--throttles-at %.0f forecasts that.",
			r.Board.LikelyThrottleCelsius, held.lifeWords(), status.Percent(held.Slowdown, status.Rough), r.Board.LikelyThrottleCelsius)
	}
	if seen := r.request.Box.observed; seen > 0 && seen < ramp.Day {
		p.Textf("This is too early to rely on: the daemon has seen only %s, and it takes a day to see the host's load and air.", status.Span(seen))
	}
	if short := s.shortParts(); short != nil && !none.Lasts {
		p.Textf("That is for the processor. These fall short too, and may still: %s.", strings.Join(short, ", "))
	}
	if subject == "this box" {
		p.Textf("Only the processor's life is known; another part may end sooner.")
	}
	for _, note := range s.Notes {
		p.Textf("%s: %s.", r.label(s), note)
	}
}

// lifeWords give a run's life, with its range if it has one.
func (run *Run) lifeWords() string {
	if span := &run.Range.ProjectedLifetime; span[1] > 1.005*span[0] {
		return status.LifeWords(run.ProjectedLifetime, span)
	}
	return status.LifeWords(run.ProjectedLifetime, nil)
}

func (r *Result) firstEndWords(s *Site) string {
	first := r.firstEnd(s)
	if first == nil {
		none := s.Runs[0]
		return fmt.Sprintf("First to end: the processor, after %s.", none.lifeWords())
	}
	words := fmt.Sprintf("First to end: %s, after %s", first.Name, first.LifeWords())
	if r.terms.age > 0 {
		words += " of its own life, in " + status.LifeWords(*first.Remaining, nil)
	}
	if first.FallsShort() {
		words += ", short of the target life"
	}
	return words + "."
}

func (r *Result) remedies(p *report.Page, s *Site) {
	var remedies []string
	if run := s.run(string(r.enforced)); run.Lasts {
		words := fmt.Sprintf("Let Lifebank enforce: %s slower on average%s", status.Percent(run.Slowdown, status.Rough), percentRange(run.Range.Slowdown))
		if run.MonthlySlowdown != nil {
			worst := slices.Max(run.MonthlySlowdown)
			words += fmt.Sprintf(", %s in %s", status.Percent(worst, status.Rough), time.Month(1+slices.Index(run.MonthlySlowdown, worst)))
		}
		remedies = append(remedies, words+"."+r.backlogWords(run))
	}
	if run := s.run(Fixed); run.Lasts {
		remedies = append(remedies, fmt.Sprintf("A fixed limit of %s: %s slower, always%s.%s",
			r.clock(run.MHz), status.Percent(run.Slowdown, status.Rough), percentRange(run.Range.Slowdown), r.backlogWords(run)))
	}
	if s.Cooling != nil {
		remedies = append(remedies, fmt.Sprintf("%s K more cooling%s.", kelvins(*s.Cooling), status.InBrackets(kelvins(s.CoolingRange[0]), kelvins(s.CoolingRange[1]))))
	}
	switch len(remedies) {
	case 0:
		p.Textf("Neither a slower clock nor more cooling makes it last that long under this rating.")
	case 1:
		p.Textf("Only this makes it last:")
	default:
		p.Textf("Any one of these makes it last:")
	}
	p.List(remedies...)
}

// backlogWords warn of a choice under which a load that the top clock gets through is never done.
func (r *Result) backlogWords(run *Run) string {
	if r.Load < 0.99 && r.Load*(1+run.Slowdown) > 0.999 {
		return " It would no longer keep up with this load."
	}
	return ""
}

func (r *Result) clock(mhz float64) string { return r.Board.Name(ramp.Hertz(mhz) * ramp.Megahertz) }

func (r *Result) choiceName(run *Run) string {
	switch run.Policy {
	case string(policy.None):
		return "unmanaged"
	case Fixed:
		return "fixed at " + r.clock(run.MHz)
	}
	return run.Policy
}

func (r *Result) choicesTable(p *report.Page, s *Site) {
	t := p.Table("choice", "slower by", "life used", "hottest", "lasts")
	for _, run := range s.Runs {
		const leastShown = 0.001 // so that a little wear is not rounded to none
		used := [2]float64{max(run.Range.LifeUsed[0], leastShown), max(run.Range.LifeUsed[1], leastShown)}
		t.Add(r.choiceName(run), status.Percent(run.Slowdown, status.Rough)+percentRange(run.Range.Slowdown),
			status.Percent(max(run.LifeUsed, leastShown), status.Rough)+percentRange(used),
			fmt.Sprintf("%.0f °C", run.MaxTemperatureCelsius), yesOrNo(run.Lasts))
	}
	p.Textf("The policies ran on sample days, so their hottest may be a few kelvins too low.")
}

func (r *Result) sitesTable(p *report.Page) {
	p.Heading("Each site")
	header := []string{"site", "mean air", "unmanaged life", "enforced, slower by", "fixed limit", "cooling"}
	if len(r.Parts) > 0 {
		header = append(header, "ends first")
	}
	t := p.Table(header...)
	var notes []string
	for i, s := range r.Sites {
		none, enforced, fixed := s.run(string(policy.None)), s.run(string(r.enforced)), s.run(Fixed)
		row := []string{
			r.label(s), fmt.Sprintf("%.0f °C", s.MeanAirCelsius), none.lifeWords(),
			"not enough", "not enough", "not enough",
		}
		if enforced.Lasts {
			row[3] = status.Percent(enforced.Slowdown, status.Rough) + percentRange(enforced.Range.Slowdown)
		}
		if fixed.Lasts {
			row[4] = r.clock(fixed.MHz)
		}
		if s.Cooling != nil {
			row[5] = kelvins(*s.Cooling) + " K" + status.InBrackets(kelvins(s.CoolingRange[0]), kelvins(s.CoolingRange[1]))
		}
		if first := r.firstEnd(s); first != nil {
			row = append(row, first.Name+", "+first.LifeWords())
		} else if len(r.Parts) > 0 {
			row = append(row, status.Processor)
		}
		t.Add(row...)
		for _, note := range s.Notes {
			if i > 0 {
				notes = append(notes, r.label(s)+": "+note+".")
			}
		}
	}
	p.List(notes...)
}

func (r *Result) siteWords(s *Site) (words []string) {
	q := r.request
	air := "The air stays as it was"
	if q.Sites != nil {
		air = fmt.Sprintf("The weather of %s repeats", r.label(s))
	}
	if q.Warmer != 0 || q.Sun != 0 {
		air += fmt.Sprintf(", and the cabinet adds %g K", q.Warmer)
	}
	if q.Sun != 0 {
		air += fmt.Sprintf(", with %g K more in full sun", q.Sun)
	}
	air += fmt.Sprintf(": %.0f °C around the board", s.MeanAirCelsius)
	if s.HottestAirCelsius > s.MeanAirCelsius+1 {
		air += fmt.Sprintf(" on average, and %.0f °C at most", s.HottestAirCelsius)
	}
	words = []string{air + ".", "The load is " + q.load().words + ". The clock stays at its limit even when idle; a governor that lowers it wears less."}
	for _, site := range r.Sites {
		if site.Source != "" {
			words = append(words, "In "+r.label(site)+", "+site.Source)
		}
	}
	if r.Board.AirAssumed {
		words = append(words, fmt.Sprintf("The air that the box was seen in is not known, and is taken to be %.0f °C. Give it with --air.", r.Board.AirCelsius))
	}
	if at := r.Board.ThrottleCelsius; at != 0 {
		words = append(words, fmt.Sprintf("The firmware holds it at %.0f °C by slowing the clock, and does not lower the voltage. --throttles-at 0 leaves that out.", at))
	}
	if booked := q.Box.bookedUnder; booked != "" && booked != r.Rating {
		words = append(words, "Its past is as the daemon booked it, under another rating: "+booked+".")
	}
	if r.terms.age > 0 {
		words = append(words, fmt.Sprintf("The chip starts %s old, with %s of its life used.", status.Span(r.terms.age), status.Share(r.terms.used)))
	}
	return words
}

func (r *Result) ratingWords(s *Site) []string {
	words := []string{"The rating is " + r.Rating + ". " + lifecurve.Kind(r.terms.rated.Mean)}
	if advice := r.terms.plan.Advice; advice != "" {
		words = append(words, advice)
	}
	if limit := r.terms.rated.Limit.Celsius(); s.Runs[0].MaxTemperatureCelsius > limit {
		words = append(words, fmt.Sprintf("Unmanaged, it passes the hard limit of %.0f °C, where a real chip may slow itself or shut down.", limit))
	}
	ranges := "Ranges cover the uncertainty of the board, and not that of the rating or the sensor"
	if s.Doubt != [2]ramp.Kelvin{} {
		ranges += fmt.Sprintf(": from %.1f K cooler to %.1f K hotter", cmp.Or(-s.Doubt[0], 0), s.Doubt[1])
	}
	return append(words, ranges+".")
}

func yesOrNo(yes bool) string {
	if yes {
		return "yes"
	}
	return "no"
}

// percentRange words the range of a share, to follow its percentage.
func percentRange(shares [2]float64) string {
	return status.InBrackets(status.Rough(100*shares[0]), status.Rough(100*shares[1]))
}

// kelvins rounds up, since less cooling would not do.
func kelvins(k ramp.Kelvin) string {
	if k > 10 {
		return status.Rough(math.Ceil(float64(k) - 1e-6))
	}
	return status.Rough(float64(k))
}
