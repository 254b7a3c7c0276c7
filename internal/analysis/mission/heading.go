package mission

import (
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/width"

	"github.com/lifebank/lifebank/internal/files/table"
	"github.com/lifebank/lifebank/internal/files/vocabulary"
)

// quantity is what a column holds.
type quantity int

const (
	unknown  quantity = iota
	duration          // or a share of the time
	temperature
	frequency
	voltage
	activity
	powered // yes or no
	mode    // a label that may say "off"
	count   // of times that a row is repeated
	other   // something that does not bear on wear
)

// heading is what the words of a header's cell say.
type heading struct {
	name  string
	index int
	of    quantity
	unit  vocabulary.Unit
	// stated is true if the header or the cells name the unit.
	stated bool
	// period is that of a time "per day" or the like, and per any other word after "per".
	period vocabulary.Unit
	per    string
	// junction is true of a temperature that is said to be it; elsewhere names any other place.
	junction  bool
	elsewhere string
	// derived is true of a figure that was worked out from the mission, or is a limit on it.
	derived, weaklyDerived bool
	rise, doubtful         bool
	alternative            bool // it is one of several cases
	total, off             bool
	unknownWords           []string
	unknownUnit            string
}

func wordSet(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}

var (
	shareWords = wordSet("share fraction ratio proportion portion duty distribution weight weighting probability occurrence anteil verteilung 占比")
	kindWords  = map[quantity]map[string]bool{
		duration:    wordSet("time duration ton runtime uptime dwell exposure zeit dauer betriebsstunden betriebsdauer durée 时间"),
		temperature: wordSet("t temp temps temperature temperatures temperatur température tmin tmax 温度"),
		frequency:   wordSet("freq frequency clock fclk takt frequenz 频率"),
		voltage:     wordSet("voltage vdd vcc vcore vddcore vddcpu spannung 电压"),
		activity:    wordSet("activity load"),
		powered:     wordSet("powered energized energised"),
		mode:        wordSet("mode state status power phase use condition description scenario modus zustand"),
		count:       wordSet("count cycles repeats repetitions times occurrences trips starts events qty quantity anzahl"),
		other: wordSet("humidity rh efficiency w mw watts ma current rpm speed altitude af vaf dr factor acceleration derating fit ea ev " +
			"comment comments remark remarks note notes point mp id no nr step bin index vddio io vin vbat battery ddr gpu fan km"),
	}
	junctionWords  = wordSet("tj tjunction junction tvj tjmax tjmin tdie die silicon sperrschicht sperrschichttemperatur 结温")
	elsewhereWords = wordSet("ambient ta tamb tambient amb air tair room outdoor outside environment environmental tenv case tc tcase " +
		"board tb tboard pcb tpcb heatsink sink ths coolant water oil housing enclosure cabinet chassis plate baseplate surface skin inlet " +
		"lid top external exterior cabin hood underhood ecu module umgebung umgebungstemperatur gehäuse gehäusetemperatur ambiante 环境温度 壳温")
	derivedWords = wordSet("equivalent equiv eq eqv mttf mtbf derated accelerated weighted normalized normalised cumulative cum accumulated " +
		"rated allowed allowable limit qualified pohq damage consumed remaining htol reference ref tref tstress")
	riseWords = wordSet("rise delta δt dt heating")
	// doubtfulWords may name a mode of the mission, or a test that it is compared with.
	doubtfulWords    = wordSet("stress test effective")
	weakWords        = wordSet("life lifetime lifespan")
	alternativeWords = wordSet("min max minimum maximum typ typical nominal worst best profile variant option grade version customer alt a b c d")
	// fillerWords add nothing to a header, and so are not shown as unknown.
	fillerWords = wordSet("the of in at on for and spent operating operation operational power use usage u deg degrees degree total target " +
		"range band from to low high upper lower cpu core chip soc off unpowered storage non not device mission active cycle avg average mean")

	word      = regexp.MustCompile(`\pL+|[%℃℉]`)
	camelCase = regexp.MustCompile(`([a-z]{2})([A-Z])`)
	subscript = regexp.MustCompile(`\bt (j|a|vj)\b`)
	signs     = strings.NewReplacer("−", "-", "–", "-", "—", "-", "…", "..", "\u00a0", " ", "\u202f", " ", "º", "°", "˚", "°", "**", "", "’", "'")
	notAPlace = regexp.MustCompile(`(worst|best|use|test|load)[ -]case|of (the |a |each )?(day|week|year)|per (life ?time|life|mission|row|` +
		`bin|mode|point|temperature)`)
	perWord   = regexp.MustCompile(`(\b(?:per|pro|par|each|every|an?|in an?|in one)\b|/|每) ?(?:one |1 |calendar )?(\pL+|\d+)`)
	adverbs   = regexp.MustCompile(`\b(?:(daily|täglich)|(weekly)|(monthly)|(annual(?:ly)?|yearly|jährlich|p\.a\b))`)
	thousands = regexp.MustCompile(`[x×*] ?1[,. ]?000\b|\b1[,. ]?000s?\b|'000s?|thousands?|10\^3|10³|1e3|\bk (?:h|poh)|\bkilo`)
	condition = regexp.MustCompile(`\d ?(?:°|℃|deg|c\b)`)
	span      = regexp.MustCompile(`\b(?:over|in|for|of) (?:[2-9]|\d[\d.]+) ?(?:years?|yrs?|y)\b`)
	offWords  = regexp.MustCompile(`\b(?:off|unpowered|not powered|storage|non[ -]?operating)\b`)
	bracketed = regexp.MustCompile(`[(\[]\s*([^()\[\]]*?)\s*[)\]]`)
)

// plain puts a cell in lower case, with the usual dashes and spaces.
func plain(cell string) string {
	return strings.TrimSpace(signs.Replace(strings.ToLower(width.Narrow.String(cell))))
}

// readHeading takes the quantity from the first word that names one, so that
// "Hours at Tj" is a time, and the rest of the words for what qualifies it.
func readHeading(name string) heading {
	h := heading{name: strings.TrimSpace(name)}
	text := strings.ReplaceAll(plain(camelCase.ReplaceAllString(name, "$1 $2")), "_", " ")
	text = span.ReplaceAllString(notAPlace.ReplaceAllString(text, " "), " ")
	text = " " + subscript.ReplaceAllString(text, "t$1") + " "
	text = h.cutPeriod(text)
	factor := 1.0
	if m := thousands.FindString(text); m != "" {
		factor = 1000
		text = strings.Replace(text, strings.TrimRight(m, "poh"), " ", 1)
	}
	for _, at := range word.FindAllStringIndex(text, -1) {
		w := text[at[0]:at[1]]
		marked := strings.HasSuffix(strings.TrimSpace(text[:at[0]]), " in") || strings.ContainsAny(lastRune(text[:at[0]]), "°([/,") ||
			strings.TrimSpace(text) == w || w == "h" && strings.TrimSpace(text[at[1]:]) == ""
		if !h.readUnit(w, marked) && !h.readWord(w) && !fillerWords[w] {
			h.unknownWords = append(h.unknownWords, w)
		}
	}
	h.derived = h.derived || h.of == duration && condition.MatchString(text)
	// "Off-road" and "Fan off" are time in which the chip runs.
	h.off = offWords.MatchString(text) && h.unknownWords == nil &&
		!slices.ContainsFunc(word.FindAllString(text, -1), func(w string) bool { return kindWords[other][w] })
	h.total = table.IsSum([]byte(text))
	if m := bracketed.FindStringSubmatch(text); m != nil && h.of == duration && !h.stated && slices.Contains(h.unknownWords, m[1]) {
		h.unknownUnit = m[1]
	}
	h.setUsualUnit()
	if h.of == duration && h.unit.Of == vocabulary.Time && factor > 1 {
		h.unit.Name, h.unit.Scale = "thousands of "+h.unit.Name, factor*h.unit.Scale
	}
	return h
}

func lastRune(text string) string {
	runes := []rune(strings.TrimSpace(text))
	return string(runes[max(0, len(runes)-1):])
}

// cutPeriod reads "per day" and the like, and returns the text without it.
func (h *heading) cutPeriod(text string) string {
	if m := adverbs.FindStringSubmatch(text); m != nil {
		h.period = vocabulary.UnitOf([]string{"day", "week", "month", "year"}[slices.IndexFunc(m[1:], func(s string) bool { return s != "" })])
		return strings.Replace(text, m[0], " ", 1)
	}
	for _, m := range perWord.FindAllStringSubmatchIndex(text, -1) {
		before, link, after := text[:m[0]], text[m[2]:m[3]], text[m[4]:m[5]]
		// After a name, as in "Time /h", a slash gives the unit.
		afterUnit := slices.ContainsFunc(word.FindAllString(before, -1), func(w string) bool { return vocabulary.UnitOf(w).Of == vocabulary.Time })
		u := vocabulary.UnitOf(after)
		if after == "a" {
			u = vocabulary.UnitOf("year")
		}
		switch {
		case link == "/" && !afterUnit:
		case u.Of == vocabulary.Time:
			h.period = u
			return before + " " + text[m[1]:]
		case link == "per" || link == "/" && !junctionWords[after] && !kindWords[temperature][after]:
			h.per = after
			return before + " " + text[m[1]:]
		}
	}
	return text
}

func quantityOf(u vocabulary.Unit) quantity {
	return map[vocabulary.Term]quantity{
		vocabulary.Time: duration, vocabulary.Share: duration, vocabulary.Temperature: temperature, vocabulary.Frequency: frequency, vocabulary.Voltage: voltage,
	}[u.Of]
}

// readUnit reports whether a word is the column's unit. A lone letter, or "min",
// is one only where a bracket or the like marks it, or after the quantity's name.
func (h *heading) readUnit(w string, marked bool) bool {
	u := vocabulary.UnitOf(w)
	of := quantityOf(u)
	isShort := len(w) == 1 && w != "%" || w == "min"
	switch {
	case of == unknown, isShort && !marked && h.of != of:
		return false
	case h.of == activity && u.Of == vocabulary.Share:
	case h.of == duration && h.stated && u.Of == vocabulary.Time && h.unit.Of == vocabulary.Time && u.Scale > h.unit.Scale && u.Scale >= 24*3600 &&
		!strings.HasSuffix(w, "s"):
		h.period = u // as in hours_year
		return true
	case h.of == of && h.stated && u.Of != vocabulary.Share && h.unit.Name != "min":
		return w != "min" && u == h.unit
	case h.of == of:
	case h.of == unknown || h.of == mode || h.of == powered || h.of == other && u.Name == "h",
		of == duration && !h.stated && (h.of == temperature && w != "min" || h.of == activity):
		h.of = of
	default:
		return true // of a condition, as in "Hours at Tj (°C)"
	}
	h.unit, h.stated = u, true
	return true
}

// readWord reports whether a word is known.
func (h *heading) readWord(w string) bool {
	of := unknown
	for q, words := range kindWords {
		if words[w] {
			of = q
		}
	}
	switch {
	case junctionWords[w]:
		of, h.junction = temperature, true
	case elsewhereWords[w]:
		of, h.elsewhere = temperature, w
	case shareWords[w]:
		if h.of == duration && !h.stated || h.of == unknown || h.of == mode || h.of == temperature && !h.stated {
			h.of, h.unit = duration, vocabulary.Unit{Name: "shares", Of: vocabulary.Share, Scale: 1}
		}
		return true
	case derivedWords[w]:
		h.derived = true
		return true
	case riseWords[w]:
		h.derived, h.rise = true, true
		return true
	case doubtfulWords[w]:
		h.doubtful = true
		return true
	case weakWords[w]:
		h.weaklyDerived = true
		return true
	case alternativeWords[w]:
		h.alternative = true
		return true
	}
	switch {
	case of == unknown:
		return false
	case h.of == unknown, h.of == mode, h.of == powered && of == duration:
		h.of = of
	case h.of == temperature && of == duration && !h.stated && h.elsewhere != "": // "Case time"
		h.of = of
	case of == other && (h.of == voltage || h.of == frequency):
		h.of = other
	}
	return true
}

func (h *heading) setUsualUnit() {
	if h.unit.Scale == 0 || h.of != activity && quantityOf(h.unit) != h.of {
		h.unit = vocabulary.UnitOf(map[quantity]string{duration: "h", temperature: "c", frequency: "mhz", voltage: "v"}[h.of])
	}
	if h.of == activity && !h.stated {
		h.unit = vocabulary.Unit{Name: "shares", Of: vocabulary.Share, Scale: 1}
	}
}

func (h *heading) isShare() bool { return h.of == duration && h.unit.Of == vocabulary.Share }

// meaning says how a column was read.
func (h *heading) meaning() string {
	unit := strings.NewReplacer("of h", "of hours", "kh", "thousands of hours").Replace(h.unit.Name)
	if long, ok := map[string]string{"h": "hours", "min": "minutes", "s": "seconds"}[unit]; ok {
		unit = long
	}
	if !h.stated && !h.isShare() {
		unit += " (assumed)"
	}
	switch {
	case h.isShare():
		return "a share of the time"
	case h.of == duration && h.period.Scale > 0:
		return unit + " in each " + singular(h.period)
	case h.of == duration:
		return unit
	case h.of == temperature && h.elsewhere != "":
		return "a temperature off the die, in " + unit
	case h.of == temperature:
		return "the junction's temperature, in " + unit
	case h.of == frequency:
		return "the clock, in " + unit
	case h.of == voltage:
		return "the core's voltage, in " + unit
	case h.of == activity:
		return "the activity"
	case h.of == powered:
		return "whether the chip is powered"
	}
	return "a label"
}
