package recording

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/lifebank/lifebank/internal/files/vocabulary"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
)

// degrees is a unit of temperature.
type degrees struct {
	name          string
	scale, offset float64 // to kelvins
}

func (d degrees) celsius(v float64) float64 { return ramp.Kelvin(v*d.scale + d.offset).Celsius() }

func degreesNamed(unit string) (d degrees, known bool) {
	u := vocabulary.Degrees(unit)
	return degrees{u.Name, u.Scale, u.Offset}, u.Of == vocabulary.Temperature
}

// degreesOf settles a column's unit: by the flag, the file, or the size of its values.
func degreesOf(c *column, o *Options) (degrees, error) {
	d, stated := degreesNamed(c.unit)
	switch {
	case o.TemperatureUnit != "" && !(c.declared && stated):
		d, stated = degreesNamed(strings.ToLower(o.TemperatureUnit))
		if !stated {
			return d, fmt.Errorf("--temperature-unit: %q is not c, f, k or mc", o.TemperatureUnit)
		}
	case c.divisor > 0:
		d = degrees{fmt.Sprintf("%g %s", 1/c.divisor, d.name), d.scale / c.divisor, d.offset}
	case math.Abs(c.median) >= 2000 && (!stated || d.name == "°C"):
		d, _ = degreesNamed("mc")
	case stated:
	case c.median >= 260 && c.median <= 434:
		d, _ = degreesNamed("k")
	case c.median > 125:
		return d, fmt.Errorf("%q holds values near %.4g, too hot for °C, and names no unit; set --temperature-unit to c, f, k or mc", c.name, c.median)
	default:
		d, _ = degreesNamed("c")
	}
	return d, nil
}

// thermometer turns one column's numbers into kelvins.
type thermometer struct {
	degrees
	last float64
}

// kelvins returns NaN for a reading that cannot be true. As on a host, an exact
// 0 is a failed read unless the last reading was near it.
func (t *thermometer) kelvins(v float64, d *degrees) float64 {
	k := v*d.scale + d.offset
	if !sensors.Plausible(ramp.Kelvin(k)) || v == 0 && math.Abs(k-t.last) > 5 {
		return math.NaN()
	}
	t.last = k
	return k
}

// isNearer reports whether v is nearer to the last reading in the thermometer's own unit than in °C.
func (t *thermometer) isNearer(v float64) bool {
	last := ramp.Kelvin(t.last).Celsius()
	return t.last == 0 || math.Abs(t.celsius(v)-last) < math.Abs(v-last)
}

// chooseSensors picks a log's accounts: those that the user names, or else the
// temperatures that are most surely the processor's.
func chooseSensors(all, temperatures []column, o *Options, s *Summary) (chosen []column, err error) {
	reason := func(*column) string { return "not named by --sensor" }
	for _, want := range o.Sensors {
		found := matching(temperatures, want)
		if want == Air {
			found = airAmong(temperatures)
			if found == nil && len(temperatures) == 1 && temperatures[0].rank() <= unnamed {
				found = temperatures
			}
			if found == nil {
				return nil, fmt.Errorf("no column is named as the air's temperature; there are %s", listNames(all))
			}
		}
		if _, notNumber := strconv.Atoi(want); found == nil || notNumber == nil {
			c, err := findColumn(all, want, "--sensor")
			if err != nil && temperatures != nil {
				err = fmt.Errorf("--sensor: no sensor is named %q; there are %s", want, listNames(temperatures))
			}
			if err != nil {
				return nil, err
			}
			found = []column{*c}
		}
		for _, c := range found {
			if !slices.Contains(chosen, c) {
				chosen = append(chosen, c)
			}
		}
	}
	if o.Sensors == nil {
		best := unnamed
		for i := range temperatures {
			best = max(best, temperatures[i].rank())
		}
		chosen = filter(temperatures, func(c *column) bool { return c.rank() == best })
		if chosen == nil {
			return nil, fmt.Errorf("none of the temperatures is a processor's; choose with --sensor from %s",
				listNames(slices.Concat(temperatures, without(all, temperatures))))
		}
		reason = (*column).whySkipped
		if best == unnamed {
			if rest := filter(chosen, func(c *column) bool { return !o.isExtra(c) && !c.roomLike }); rest != nil {
				chosen = rest
			}
			chosen = filter(mostOftenRead(chosen), func(c *column) bool { return !c.roomLike || o.TemperatureUnit != "" })
			if chosen == nil {
				return nil, fmt.Errorf("by its values or the columns beside it, the temperature could be a room's; if it is the processor's, "+
					"choose it with --sensor from %s", listNames(all))
			}
			if len(temperatures) > 1 || chosen[0].isTemperature(false) {
				s.notef("%s is taken for the processor's temperature, though the name does not say whose it is; see --sensor", listNames(chosen))
			}
		}
	}
	for _, c := range temperatures {
		if !slices.Contains(chosen, c) {
			s.Skipped = append(s.Skipped, c.skipped(reason(&c)))
		}
	}
	seen := map[string]int{}
	for i := range chosen {
		name := chosen[i].name
		seen[name]++
		if seen[name] > 1 {
			chosen[i].name = fmt.Sprintf("%s #%d", name, seen[name])
		}
	}
	return chosen, nil
}

// mostOftenRead narrows down temperatures of which no name shows whose they are. A
// program's log also mentions some in passing, as when it starts a fan.
func mostOftenRead(columns []column) []column {
	most := slices.MaxFunc(columns, func(a, b column) int { return a.values - b.values }).values
	columns = filter(columns, func(c *column) bool { return 4*c.values >= most })
	if named := filter(columns, func(c *column) bool { return c.says.Has(vocabulary.Temperature) }); named != nil {
		return named
	}
	return columns
}

// matching returns the columns with this very name, or else those that contain it.
func matching(columns []column, want string) []column {
	key := named(want).key
	if exact := filter(columns, func(c *column) bool {
		return c.key == key || strings.HasSuffix(c.key, "/"+key) || c.id == strings.ToLower(want)
	}); exact != nil {
		return exact
	}
	return filter(columns, func(c *column) bool { return strings.Contains(c.key, key) && c.rank() != noReading })
}

func (c *column) whySkipped() string {
	switch c.rank() {
	case noReading:
		return "a limit or a distance"
	case controlValue:
		return "a control value that may carry an offset"
	case atTheSocket:
		return "a summary, or measured off the die"
	case unnamed:
		return "not named as the processor's"
	default:
		return "not the processor's"
	}
}

func (c *column) skipped(reason string) Column {
	if c.line > 0 {
		return Column{Name: c.name, Reason: reason, Line: c.line}
	}
	return Column{Name: c.name, Reason: reason, Number: c.index + 1}
}
