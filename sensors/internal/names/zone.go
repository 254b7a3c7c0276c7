// Package names tells a processor's temperature sensors from the others, by
// what drivers and logging programs call them.
package names

import (
	"regexp"
	"strings"
	"sync"
)

// lazy defers compiling a pattern, which most commands never use.
func lazy(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}

var processorZone = lazy(`^(cpu|soc|(big|little|mid|middle)-?(core)?\d*(-|$)|cluster\d|core-?\d*-therm|package-therm|main\d-therm|mpu-|imx-thermal|bcm2835-thermal)`)

// Zone spells a thermal zone's type one way, since hwmon turns its dashes
// into underscores.
func Zone(zoneType string) string { return strings.ReplaceAll(strings.ToLower(zoneType), "_", "-") }

// ProcessorZone reports whether a thermal zone's type is a processor's.
func ProcessorZone(zoneType string) bool { return processorZone().MatchString(Zone(zoneType)) }
