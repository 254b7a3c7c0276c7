package vocabulary

import (
	"strings"
	"sync"
)

// Quantity is what a unit measures.
type Quantity int

// The quantities. The zero value is that of a word that is no unit.
const (
	Time        Quantity = iota + 1 // in seconds
	Share                           // of 1
	Temperature                     // in kelvins
	Frequency                       // in hertz
	Voltage                         // in volts
)

// Unit turns a number into its quantity's base unit.
type Unit struct {
	Name          string
	Of            Quantity
	Scale, Offset float64
}

// Convert returns v in the base unit.
func (u Unit) Convert(v float64) float64 { return v*u.Scale + u.Offset }

const (
	hour        = 3600
	year        = 365.25 * 24 * hour
	zeroCelsius = 273.15
)

var units = sync.OnceValue(func() map[string]Unit {
	each := map[string]Unit{}
	for spellings, u := range map[string]Unit{
		"ns nsec nanos nanoseconds":                        {"ns", Time, 1e-9, 0},
		"us µs μs usec micros microseconds":                {"us", Time, 1e-6, 0},
		"ms msec msecs millis milliseconds":                {"ms", Time, 1e-3, 0},
		"s sec secs second seconds sek sekunden 秒":         {"s", Time, 1, 0},
		"min mins minute minutes minuten 分钟":               {"min", Time, 60, 0},
		"h hr hrs hour hours poh std stunden heures 小时":    {"h", Time, hour, 0},
		"kh khr khrs khours kpoh":                          {"kh", Time, 1000 * hour, 0},
		"d day days tag tage jour jours 天":                 {"days", Time, 24 * hour, 0},
		"wk wks week weeks woche wochen":                   {"weeks", Time, 7 * 24 * hour, 0},
		"mo month months monat monate":                     {"months", Time, year / 12, 0},
		"y yr yrs year years annum jahr jahre ans 年":       {"years", Time, year, 0},
		"% pct percent percentage prozent":                 {"%", Share, 0.01, 0},
		"c ℃ degc celsius centigrade":                      {"°C", Temperature, 1, zeroCelsius},
		"f ℉ degf fahrenheit":                              {"°F", Temperature, 5.0 / 9, zeroCelsius - 32*5.0/9},
		"k degk kelvin kelvins":                            {"K", Temperature, 1, 0},
		"mc mdeg mdegc milli millic millicelsius millideg": {"m°C", Temperature, 1e-3, zeroCelsius},
		"hz hertz":      {"Hz", Frequency, 1, 0},
		"khz":           {"kHz", Frequency, 1e3, 0},
		"mhz":           {"MHz", Frequency, 1e6, 0},
		"ghz":           {"GHz", Frequency, 1e9, 0},
		"v volt volts":  {"V", Voltage, 1, 0},
		"mv millivolts": {"mV", Voltage, 1e-3, 0},
	} {
		for spelling := range strings.FieldsSeq(spellings) {
			each[spelling] = u
		}
	}
	return each
})

// UnitOf returns the unit that a word in lower case names, or the zero Unit.
func UnitOf(word string) Unit { return units()[word] }
