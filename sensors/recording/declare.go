package recording

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/lifebank/lifebank/internal/files/table"
	"github.com/lifebank/lifebank/internal/files/vocabulary"
)

// A header need not say all of a column. This file adds what the titles above it say, and what the user does.

// declare gives columns the meanings of [Options.Columns], and returns those that name none of them.
func declare(columns []column, declarations []string) (unmatched []string, err error) {
	for _, declaration := range declarations {
		want, words, err := vocabulary.ParseDeclaration(declaration)
		if err != nil {
			return nil, err
		}
		c, err := findColumn(columns, want, "")
		if err != nil {
			unmatched = append(unmatched, declaration)
			continue
		}
		meant := named(words)
		if meant.unit != "" || !c.couldHold(vocabulary.Temperature) && meant.isTemperature(true) {
			c.unit, c.divisor, c.unitLine = meant.unit, meant.divisor, 0
		}
		c.says, c.declared, c.roomLike, c.ordinal, c.id = meant.says, true, false, false, ""
	}
	return unmatched, nil
}

// preferDeclared returns the columns whose meaning the user gave, or all of them if there is none.
func preferDeclared(columns []column) []column {
	return preferring(columns, func(c *column) bool { return c.declared })
}

// preferring returns the columns that pass, or all of them if none does.
func preferring(columns []column, pass func(*column) bool) []column {
	if passed := filter(columns, pass); passed != nil {
		return passed
	}
	return columns
}

// namedDegrees finds a unit of temperature in a sentence. After a number it is that number's, unless that is 0.1.
var namedDegrees = regexp.MustCompile(`(?i)(?:^|[^\d ] *|0[.,]0?1 *)(?:(?:°|\bdeg(?:rees?|\.)? ?)([cfk])\b|\b(celsius|fahrenheit|kelvins?)\b|(℃|℉))`)

// takeUnitFromTitles gives a column with no unit that of a line above the table. The line must begin with the column's
// name, as in a legend, or else speak of temperatures in general and be about a column that is named as one.
func (c *column) takeUnitFromTitles(titles []table.Line) {
	for _, l := range titles[:min(len(titles), mostTitles)] {
		text := strings.TrimLeft(table.Text(l.Text), "#\" ")
		m := namedDegrees.FindStringSubmatch(text)
		if m == nil || c.unit != "" || c.key == "" {
			continue
		}
		subject, _, _ := strings.Cut(strings.NewReplacer("=", ":", "  ", ":").Replace(text), ":")
		subject = keyOf(subject[strings.LastIndexByte(subject, '.')+1:])
		isGeneral := c.says.Has(vocabulary.Temperature) && speaksOfAll(text)
		if subject == c.key || isGeneral {
			c.unit, c.divisor, c.unitLine = strings.ToLower(m[1]+m[2]+m[3]), vocabulary.Divisor(text), l.Number
		}
	}
}

// mostTitles bounds the lines above a table that are searched for what they say of it.
const mostTitles = 100

// speaksOfAll reports whether a title is about all temperatures, as in "Temperatures are in °F", and not about some device's.
func speaksOfAll(title string) bool {
	says := vocabulary.Read(title)
	isGeneral := slices.ContainsFunc(says.Words, func(w vocabulary.Word) bool { return w.Text == "in" || w.Text == "unit" || w.Text == "units" })
	return isGeneral && !says.Has(vocabulary.Air, vocabulary.Elsewhere, vocabulary.GPU, vocabulary.NotTheAir, vocabulary.Limit)
}

// noteTitles says which columns took their unit from a title.
func (s *Summary) noteTitles(used []column) {
	if at := slices.IndexFunc(used, func(c column) bool { return c.unitLine > 0 }); at >= 0 {
		s.notef("the unit of %q is taken from line %d", used[at].name, used[at].unitLine)
	}
}

// noSuchColumn is the error of a declaration that names no column.
func noSuchColumn(declaration string, columns []column) error {
	return fmt.Errorf("--column %q names no column; there are %s", declaration, listNames(columns))
}
