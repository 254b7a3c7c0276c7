// Package parts counts the life of what wears out beside the processor:
// capacitors and fans by heat, solder by thermal cycles, and flash by writes.
// Parts are only observed. The package does no I/O and reads no clock.
package parts

import (
	"strings"

	"github.com/lifebank/lifebank/internal/core/status"
	"github.com/lifebank/lifebank/internal/files/sensorname"
	"github.com/lifebank/lifebank/ramp"
)

// Bytes is an amount of data.
type Bytes float64

// Spec is a part as the operator describes it. One of Heat, Cycles and Flash is set.
type Spec struct {
	Name   string
	Heat   *HeatRating
	Cycles *CyclingTest
	Flash  *FlashRating

	// Sensor is a part of a temperature sensor's name, and Offset is how much
	// warmer than that sensor the part runs.
	Sensor string
	Offset ramp.Kelvin
	// ReplacedAt is the machine's age when the part was fitted.
	ReplacedAt ramp.Seconds
}

// Kind says what wears the part.
func (s *Spec) Kind() status.PartKind {
	switch {
	case s.Heat != nil:
		return status.PartHeat
	case s.Cycles != nil:
		return status.PartCycles
	}
	return status.PartFlash
}

// OnProcessor reports whether the part goes by the processor's hottest sensor.
func (s *Spec) OnProcessor() bool { return s.Flash == nil && onProcessor(s.Sensor) }

func onProcessor(setting string) bool {
	return setting == "" || strings.EqualFold(setting, "cpu") || strings.EqualFold(setting, status.Processor)
}

// Matches reports whether a part's sensor setting selects the sensor of that
// name. Zones are listed with hyphens where the kernel may have underscores.
func Matches(setting, name string) bool {
	plain := func(s string) string { return strings.ReplaceAll(s, "_", "-") }
	return sensorname.Holds(plain(name), plain(setting))
}

// Settings are the parts, and what their lives are held against.
type Settings struct {
	Parts []Spec
	// PriorTime is how long the machine ran before it had an account.
	PriorTime ramp.Seconds
	// Air is what a part cools to when the power is off; zero if not stated.
	Air ramp.Kelvin
	// Sensors tell a part whose sensor is spelt another way from one that is moved to another sensor.
	Sensors SensorNames
}
