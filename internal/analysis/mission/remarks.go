package mission

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"

	"github.com/lifebank/lifebank/internal/files/vocabulary"
)

// remark is a line beside the rows, which may say how to read them.
type remark struct {
	where string // such as "line 3"
	text  string // made plain
}

// skipRemark counts a line as skipped. If it reads as a row, it is kept to see whether it could change the verdict.
func (t *Table) skipRemark(reason string, line int, text string, format numberFormat) {
	t.skipped.Add(reason, line, []byte(text))
	own := plain(text)
	t.remarks = append(t.remarks, remark{fmt.Sprintf("line %d", line), own})
	if statesARating.MatchString(own) {
		return
	}
	for _, c := range findClauses(own) {
		if !c.isRow() {
			continue
		}
		if r, err := c.row(line, format); err == nil {
			t.unread = append(t.unread, r)
			t.unreadWhat = cmp.Or(t.unreadWhat, fmt.Sprintf("line %d (%.50q) may be another row", line, text))
		}
	}
}

// addUnreadOff keeps a row that is said to be off, yet has a temperature, to see whether it could change the verdict.
func (t *Table) addUnreadOff(r row, kelvins float64) {
	r.off = false
	if r.set(temperature, kelvins) == nil {
		t.unread = append(t.unread, r)
		t.unreadWhat = cmp.Or(t.unreadWhat, fmt.Sprintf("line %d is taken as powered off, yet has a temperature", r.line))
	}
}

var (
	statesARating = regexp.MustCompile(`^\W*(?:\w+ ){0,3}(?:rating|rated for|datasheet|equivalent)\b`)
	// aboutUse tells "annual profile" from "annual report".
	aboutUse      = regexp.MustCompile(`hours|profile|\bus(e|age)\b|time|duty|operat|mission|cycle|repeat|\bper\b`)
	namesAPlace   = regexp.MustCompile(`\b(?:ambient|t_?amb|t_?case|t_?a)\b|\b(?:case|board|air|room|coolant|housing|heatsink) temp`)
	namesJunction = regexp.MustCompile(`\b(?:junction|t_?j|die)\b`)
)

// applyRemarks lets a title or a note say what the header does not: that the
// times are for each day or year, or that the temperatures are not the junction's.
func (t *Table) applyRemarks() {
	sum := 0.0
	for _, r := range t.rows {
		sum += r.amount
	}
	saysJunction := t.temperature.junction || slices.ContainsFunc(t.remarks, func(r remark) bool { return namesJunction.MatchString(r.text) })
	for _, r := range t.remarks {
		if place := namesAPlace.FindString(r.text); place != "" && !saysJunction && t.temperature.elsewhere == "" {
			t.temperature.elsewhere = place
			t.temperature.name = fmt.Sprintf("%s (%s, by %s)", t.temperature.name, place, r.where)
		}
		period := periodIn(r.text, sum)
		if period.Scale == 0 || sum > periodSlack*period.Scale || t.rows[0].share || slices.ContainsFunc(t.rows, func(r row) bool { return r.period.Scale > 0 }) {
			continue
		}
		for _, rows := range [][]row{t.rows, t.unread} {
			for i := range rows {
				rows[i].period = period
			}
		}
		t.notef("The times are taken to be for each %s, since %s says so and they fit in one.", singular(period), r.where)
	}
}

// periodIn returns the period that a remark names. If it gives a time for each, that must be the rows' sum.
func periodIn(text string, sum float64) vocabulary.Unit {
	for _, c := range findClauses(text) {
		if c.time == nil || c.time.period.Scale == 0 {
			continue
		}
		v, err := c.time.read(c.time.cell, numberFormat{})
		if err != nil || v.amount <= c.time.period.Scale && math.Abs(v.amount-sum) > 0.01*sum {
			return vocabulary.Unit{}
		}
	}
	var h heading
	if aboutUse.MatchString(text) {
		h.cutPeriod(text)
	}
	return h.period
}
