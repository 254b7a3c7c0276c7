package recording

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/lifebank/lifebank/internal/files/vocabulary"
	"github.com/lifebank/lifebank/sensors/internal/names"
)

// findCompanions chooses what is read beside a log's sensors, and notes it in the summary.
func findCompanions(all, sensors []column, o *Options, s *Summary) ([]channel, error) {
	found, err := findExtras(all, o, s)
	if err != nil {
		return nil, err
	}
	rest := without(all, sensors)
	if o.WithLoad {
		loads, err := findLoads(rest, o, s)
		if err != nil {
			return nil, err
		}
		found = append(found, loads...)
		for _, c := range filter(rest, (*column).isThrottling) {
			found = append(found, channel{column: c, role: asThrottling})
		}
	}
	return append(found, findSupply(rest, s)...), nil
}

// otherQuantities are those that a temperature's name would not hold.
var otherQuantities = []vocabulary.Term{vocabulary.OtherQuantity, vocabulary.AnyVoltage, vocabulary.Power, vocabulary.Load, vocabulary.AnyClock}

// findExtras finds the columns of [Options.Extras].
func findExtras(all []column, o *Options, s *Summary) (found []channel, err error) {
	temperatures := filter(all, func(c *column) bool { return c.isTemperature(true) })
	for i, want := range o.Extras {
		var columns []column
		number, notNumber := strconv.Atoi(want)
		switch {
		case want == Air:
			columns = airAmong(temperatures)
		case notNumber == nil:
			columns = filter(all, func(c *column) bool { return c.index+1 == number })
		case matching(temperatures, want) != nil:
			columns = matching(temperatures, want)
		default:
			columns = matching(filter(all, func(c *column) bool { return c.unit == "" && !c.says.Has(otherQuantities...) }), want)
		}
		var used Column
		for _, c := range columns {
			d, err := degreesOf(&c, o)
			if err != nil {
				return nil, err
			}
			found = append(found, channel{column: c, role: asExtra, extra: i, meter: thermometer{degrees: d}})
			used = Column{Name: joinedName("the highest", columns), Unit: d.name, Assumed: c.unit+c.id+o.TemperatureUnit == ""}
		}
		s.Extras = append(s.Extras, used)
	}
	return found, nil
}

func (o *Options) isExtra(c *column) bool {
	return slices.ContainsFunc(o.Extras, func(want string) bool { return matching([]column{*c}, want) != nil })
}

// airAmong returns the temperature that is most surely that of the air around the machine, or nil.
func airAmong(temperatures []column) []column {
	air := filter(temperatures, func(c *column) bool { return c.says.Has(vocabulary.Air) && c.rank() != noReading })
	if near := filter(air, func(c *column) bool { return !c.says.Has(vocabulary.Outdoors) }); near != nil {
		air = near
	}
	if air == nil {
		air = filter(temperatures, func(c *column) bool { return c.roomLike })
	}
	return air[:min(1, len(air))]
}

func joinedName(how string, columns []column) string {
	if len(columns) == 1 {
		return columns[0].name
	}
	return fmt.Sprintf("%s of %s and %d more", how, columns[0].name, len(columns)-1)
}

// findLoads prefers the whole processor's use to its cores', then its idle time, then a load average.
func findLoads(columns []column, o *Options, s *Summary) (found []channel, err error) {
	numeric := filter(columns, func(c *column) bool { return c.values > 0 })
	loads := wholeLoad(filter(numeric, (*column).isLoad))
	if percent := filter(loads, (*column).isPercent); percent != nil {
		loads = percent
	}
	for _, fallback := range []func(*column) bool{(*column).isIdle, (*column).isLoadAverage} {
		if own := filter(numeric, fallback); loads == nil && own != nil {
			loads = own[:1]
		}
	}
	if o.LoadColumn != "" {
		c, err := findColumn(columns, o.LoadColumn, "--load-column")
		if err != nil {
			return nil, err
		}
		loads = []column{*c}
	}
	if loads == nil {
		return nil, nil
	}
	s.Load.Name = joinedName("the mean", loads)
	s.Load.Unit, err = loadUnitOf(&loads[0], o)
	role := asLoad
	if loads[0].isIdle() {
		role, s.Load.Unit = asIdle, "percent"
	} else if loads[0].isLoadAverage() && o.LoadUnit == "" {
		s.Load.Unit = LoadAverage
	}
	for _, c := range loads {
		found = append(found, channel{column: c, role: role})
	}
	return found, err
}

// wholeLoad returns the column of the whole processor's load if there is one, and else them all.
func wholeLoad(loads []column) []column {
	if whole := filter(loads, func(c *column) bool { return c.says.Has(vocabulary.Whole) }); whole != nil {
		return whole[:1]
	}
	return loads
}

// loadUnitOf is empty if only the values can tell.
func loadUnitOf(c *column, o *Options) (string, error) {
	switch {
	case o.LoadUnit == "percent" || o.LoadUnit == "fraction":
		return o.LoadUnit, nil
	case o.LoadUnit != "":
		return "", fmt.Errorf("--load-unit: %q is not percent or fraction", o.LoadUnit)
	case c.isPercent():
		return "percent", nil
	case c.unit == "fraction":
		return c.unit, nil
	}
	return "", nil
}

// finish tells the unit of a log's load from its highest value, if nothing else did.
func (c *companions) finish(s *Summary) {
	const highestUsualAverage = 16
	if s.Load.Name == "" {
		return
	}
	if s.Load.Unit == "" {
		s.Load.Unit, s.Load.Assumed = "percent", true
		if c.peakLoad <= fullShare {
			s.Load.Unit = "fraction"
		} else if c.peakLoad < highestUsualAverage && strings.Contains(keyOf(s.Load.Name), "load") {
			s.Load.Unit = LoadAverage
		}
		s.notef("%q names no unit and reaches %.4g, so it is taken as a %s; --load-unit changes that", s.Load.Name, c.peakLoad,
			strings.Replace(s.Load.Unit, "percent", "percentage", 1))
	}
	s.LoadScale = loadScale(s.Load.Unit)
}

func loadScale(unit string) float64 {
	if unit == "percent" {
		return 0.01
	}
	return 1
}

// findSupply finds the processor's clocks and voltage by their names. Their sizes
// give the scale, since scripts often name the wrong one.
func findSupply(columns []column, s *Summary) []channel {
	var clocks, volts []channel
	for _, c := range columns {
		if c.median <= 0 || c.isPercent() || names.OtherDevice(c.key) || c.says.Has(vocabulary.NotTheSupply, vocabulary.GPU) || strings.Contains(c.key, "(core)") {
			continue
		}
		isClock, isVoltage := c.isClock(), c.isVoltage()
		isClock = isClock || strings.HasSuffix(c.unit, "hz") && c.says.Has(vocabulary.CPUSupply)
		isClock = isClock && (c.unit != "hz" || c.median > 1000 || c.says.Has(vocabulary.CPUSupply)) // and so not the mains
		if c.id != "" {
			isClock = strings.Contains(c.id, "cpu/") && strings.Contains(c.id, "/clock/") && strings.Contains(c.key, "core")
			isVoltage = isVoltage && strings.Contains(c.id, "/voltage/") && !strings.Contains(c.id, "gpu")
		}
		scale := 1.0
		switch unit := strings.TrimLeft(c.unit, "kmg"); {
		case isClock && (unit == "" || unit == "hz"):
			for c.median*scale < 5e7 {
				scale *= 1000
			}
			if c.most*scale < 8e9 && (c.most*scale > 1e8 || unit != "") {
				clocks = append(clocks, channel{column: c, role: asClock, scale: scale})
			}
		case isVoltage && (unit == "" || unit == "v"):
			for c.median*scale > 100 {
				scale /= 1000
			}
			if c.median*scale > 0.4 && c.most*scale < 1.8 {
				volts = append(volts, channel{column: c, role: asVoltage, scale: scale})
			}
		}
	}
	clocks, volts = processorsOwn(clocks, columns), processorsOwn(volts, columns)
	for _, c := range clocks {
		s.Frequency = append(s.Frequency, c.name)
	}
	if len(volts) == 0 {
		return clocks
	}
	s.Voltage = volts[0].name
	return append(clocks, volts[0])
}

// processorsOwn drops the clocks or voltages that could be a GPU's, which has a
// "core" too. One whose name does not say counts only if no other's does, and
// if the log has no GPU or names that one's separately.
func processorsOwn(found []channel, all []column) []channel {
	unsure := func(c channel) bool { return c.id == "" && !c.says.Has(vocabulary.CPUSupply) }
	if sure := slices.DeleteFunc(slices.Clone(found), unsure); len(sure) > 0 || len(found) == 0 {
		return sure
	}
	gpu := filter(all, func(c *column) bool { return c.says.Has(vocabulary.GPU) })
	if gpu == nil || slices.ContainsFunc(gpu, func(c column) bool {
		return found[0].role == asClock && c.says.Has(vocabulary.AnyClock) || found[0].role == asVoltage && c.says.Has(vocabulary.AnyVoltage)
	}) {
		return found
	}
	return nil
}
