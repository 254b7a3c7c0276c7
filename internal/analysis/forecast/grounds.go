package forecast

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/lifebank/lifebank/internal/analysis/forecast/internal/model"
	"github.com/lifebank/lifebank/internal/core/status"
	"github.com/lifebank/lifebank/internal/render/lifecurve"
	"github.com/lifebank/lifebank/internal/render/report"
)

// grounds say what the verdict rests on, the weightiest first.
func (r *Result) grounds() (items []string) {
	say := func(format string, args ...any) { items = append(items, fmt.Sprintf(format, args...)) }
	s, m, rated := r.Sites[0], r.Board, r.terms.rated
	lacks := r.lacks()
	if lacks != "" {
		say("%s", lacks)
	}
	for _, warning := range m.Warnings {
		if !strings.Contains(lacks, warning) { // a bench's rest near the limit is in both
			say("%s.", status.Capital(strings.TrimSuffix(warning, ".")))
		}
	}
	rating := fmt.Sprintf("%s at %.4g °C", status.Span(rated.Life()), rated.Nominal().Temperature.Celsius())
	if r.terms.plan.Spec.Table != nil {
		rating += ", and no more when cooler than its table"
	}
	if r.RatingAssumed {
		say("The rating of %s is our assumption, not a vendor's; --rating gives a datasheet's. The hard limit is %s.", rating, r.limitWords())
	} else {
		say("The rating is %s (%s). The hard limit is %s.", rating, r.terms.plan.Spec.Source, r.limitWords())
	}
	if run := s.run(string(r.enforced)); rated.Guarded && run != nil && run.MaxTemperatureCelsius > r.LimitCelsius {
		say("Lifebank leaves that limit to the chip and the kernel, since it is their critical trip. With a lower --limit-temperature, it would keep to that itself.")
	}
	say("%s", r.boardWords(s))
	if len(r.Sites) == 1 {
		say("The air is %s. The load is %s.", r.airWords(s), r.request.load().words)
	} else {
		say("The load is %s.", r.request.load().words)
	}
	if m.AirAssumed {
		say("The air that the box was seen in is not known, and is taken to be %.0f °C. Give it with --air.", m.AirCelsius)
	}
	if held := s.IfThrottled; held != nil {
		say("The log suggests that the firmware or a fan holds it at %.0f °C, which is not counted on. If it is the firmware, --throttles-at %.0f gives %s, and %s slower.",
			m.LikelyThrottleCelsius, m.LikelyThrottleCelsius, r.lifeWords(held), status.Percent(held.Slowdown, status.Rough))
	}
	for _, site := range r.Sites {
		for _, note := range site.Notes {
			say("%s: %s.", r.label(site), note)
		}
	}
	if !slices.ContainsFunc(s.Parts, func(p status.Part) bool { return p.Dated() }) {
		say("Only the processor's life is known; another part may end sooner.")
	}
	return items
}

// lacks says what the log does not show, if that limits the forecast.
func (r *Result) lacks() string {
	advice := " `lifebank bench` records a better log."
	if r.request.Box.isBenched {
		advice = ""
	}
	switch {
	case r.Board.Duty != nil && r.Fit != nil:
		return fmt.Sprintf("This is for the log's own duty, and a slowdown needs a better log: %s.%s", r.Fit.Lacks, advice)
	case r.Board.Duty != nil:
		return "This is for the one duty at which the board is known, and a slowdown needs a better log." + advice
	case r.Fit != nil && r.Fit.Lacks != "":
		return fmt.Sprintf("The log leaves part of the board unmeasured: %s.%s", r.Fit.Lacks, advice)
	}
	return ""
}

func (r *Result) boardWords(s *Site) string {
	m := r.Board
	peak := fmt.Sprintf(" It reaches %.0f °C.", s.Runs[0].MaxTemperatureCelsius)
	if len(r.Sites) > 1 || s.Runs[0].Coverage.Outside > 0 {
		peak = ""
	}
	if m.Duty != nil {
		return fmt.Sprintf("The processor wears as it would at a steady %.0f K over the air.%s", m.BusyRise, peak)
	}
	when := "When busy"
	if m.Fan != nil {
		when += ", and with its fan running"
	}
	return fmt.Sprintf("%s, the processor runs %s over the air.%s", when, model.RiseWords(m.BusyRise, m.Doubt.Busy), peak)
}

// airWords follow "The air is".
func (r *Result) airWords(s *Site) string {
	q, words := r.request, "as it was"
	if q.Box.isAirStated {
		words = "as stated"
	}
	if q.Sites != nil {
		words = "that of " + r.label(s)
	}
	if q.Warmer != 0 {
		words += fmt.Sprintf(", %+g K in the cabinet", q.Warmer)
	}
	if q.Sun != 0 {
		words += fmt.Sprintf(", %+g K in full sun", q.Sun)
	}
	words += fmt.Sprintf(": %.0f °C", s.MeanAirCelsius)
	if s.HottestAirCelsius > s.MeanAirCelsius+1 {
		words += fmt.Sprintf(" on average, and %.0f °C at most", s.HottestAirCelsius)
	}
	return words
}

// assumptions are those of the forecast, beside the board's and the grounds.
func (r *Result) assumptions(s *Site) (items []string) {
	say := func(format string, args ...any) { items = append(items, fmt.Sprintf(format, args...)) }
	q := r.request
	say("The weather and the load repeat. The clock stays at its limit even when idle; a governor that lowers it wears less.")
	if s.boards[fitted].board.TakesDuty() && r.Board.Duty == nil {
		say("Slowing %s is taken to cut its heat in proportion, and not to lower its voltage.", r.dutyBlocks())
	}
	for _, site := range r.Sites {
		if site.Source != "" {
			say("In %s, %s", r.label(site), site.Source)
		}
	}
	if at := r.Board.ThrottleCelsius; at != 0 {
		say("The firmware holds it at %.0f °C by slowing the clock, and does not lower the voltage. --throttles-at 0 leaves that out.", at)
	}
	if booked := q.Box.card.Rating; q.Box.past != nil && booked != r.Rating {
		say("Its past is as the daemon booked it, under another rating: %s.", booked)
	}
	if r.terms.age > 0 {
		say("The chip starts %s old, with %s of its life used.", status.Span(r.terms.age), status.Share(r.terms.used))
	}
	items = append(items, lifecurve.Sources(r.terms.plan, r.terms.rated)...)
	ranges := "The ranges cover the uncertainty of the board, and not that of the rating or the sensor"
	if s.Doubt[1] > s.Doubt[0] {
		ranges += fmt.Sprintf(": from %.1f K cooler to %.1f K hotter", cmp.Or(-s.Doubt[0], 0), s.Doubt[1])
	}
	return append(items, ranges+".")
}

// glossary holds the terms that a forecast may use. A report explains each one that it mentions.
var glossary = []struct{ mention, term, meaning string }{
	{"lasts", "Lasts", "The chip reaches its target life on no more than its rated life, and never passes its hard limit or the range that its rating covers."},
	{"lifebank", "Lifebank", "A program that keeps account of a processor's wear. When it enforces, it slows the processor only as much as the target life needs."},
	{"unmanaged", "Unmanaged", "Without Lifebank, and with no limit on the clock."},
	{"rating", "Rating", "How long the chip lasts at a stated temperature, and how that changes with temperature and voltage. That span is its rated life."},
	{"profile", "Profile", "A file that holds a chip's rating and its clocks. The profile auto is for a chip that has no other."},
	{"target life", "Target life", "The powered-on time that the chip must last."},
	{"hard limit", "Hard limit", "The temperature that the chip must never pass, however much life it has left."},
	{"life used", "Life used", "The share of the rated life that has gone at the end of the target life. A policy may borrow 1% more, unless that is set otherwise."},
	{"(", "Figures in brackets", "A range that should hold the true value about 19 times in 20, given the rating."},
	{" k ", "K", "Kelvins, for a difference of temperature. One kelvin is as large as one degree Celsius."},
	{"rise", "Rise", "How much hotter the processor is than the air around it."},
	{"load", "Load", "The work that the box is given, as a share of what it could do at its top speed."},
	{"slower", "Slower by", "How much longer the work takes than at the top speed."},
	{"paced", "paced", "Lifebank's usual policy. It runs fast when speed costs little life, as on a cold night, and slows down when it costs much."},
	{"policies", "Policy", "The rule by which Lifebank chooses the clock."},
	{" bank ", "bank", "A simpler policy. It runs at full speed until the life that it has saved is spent, and then holds the wear to what the target allows."},
	{"dtm", "dtm", "What a thermal daemon does. It holds the chip at one fixed temperature, whatever life is saved."},
	{"duty", "Duty", "The share of the time for which a part of the chip works. A log's own duty is the work that was done while it was taken."},
	{"/api/v1/duty", "throttle, /api/v1/duty", "Two ways to slow a GPU or an NPU. With the setting throttle: [cpu, gpu, npu], Lifebank caps its clock. " +
		"If it has no clock to cap, its own software must ask Lifebank for its duty at that address, and keep to it."},
	{"time constant", "Time constant", "The time in which a part of the board gets 63% of the way to a new temperature."},
	{"root mean square", "Root mean square", "The usual size of an error."},
	{"held-out", "Held out", "A part of the log that the fit was not shown, and that so tests it."},
	{"v²·f", "V²·f", "The voltage squared, times the clock. A chip's heat follows this."},
	{" ev", "eV", "The activation energy says how steeply wear grows with temperature. At 0.7 eV, wear about doubles with every 10 K."},
	{"δv", "exp(10·ΔV)", "Wear grows by a factor of 2.7 with each tenth of a volt."},
	{"firmware", "Firmware", "The board's own software, which may slow the chip when it is hot."},
}

func explainTerms(p *report.Page) {
	words := strings.ToLower(p.Words())
	p.Heading("Terms")
	t := p.Table("term", "meaning")
	for _, g := range glossary {
		if strings.Contains(words, g.mention) {
			t.Add(g.term, g.meaning)
		}
	}
}
