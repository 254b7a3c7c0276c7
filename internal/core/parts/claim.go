package parts

import (
	"cmp"
	"slices"

	"github.com/lifebank/lifebank/internal/core/status"
)

// SensorNames are a machine's temperature sensors.
type SensorNames struct{ Processor, Other []string }

// Selected returns the sensors that a part's sensor setting selects.
func (n *SensorNames) Selected(setting string) []string {
	if onProcessor(setting) {
		return n.Processor
	}
	return slices.DeleteFunc(slices.Concat(n.Processor, n.Other), func(name string) bool { return !Matches(setting, name) })
}

// same reports whether two settings are known to select one sensor, however they spell it.
func (n *SensorNames) same(a, b string) bool {
	if onProcessor(a) && onProcessor(b) || Matches(a, b) && Matches(b, a) {
		return true
	}
	selected := n.Selected(a)
	return slices.ContainsFunc(n.Selected(b), func(name string) bool { return slices.Contains(selected, name) })
}

// claimRecords gives each part its record, or an empty one, and returns the records that
// are left. A record goes first to the part of its name on its sensor. Next it goes to the
// part of its name whose old or new setting selects nothing, as after a kernel has renamed
// the sensor. Last it goes to a renamed part on its sensor.
func claimRecords(s *Settings, records []thermalRecord) (claimed, left []thermalRecord) {
	names := &s.Sensors
	claimed = make([]thermalRecord, len(s.Parts))
	for _, fits := range []func(*thermalRecord, *Spec) bool{
		func(r *thermalRecord, spec *Spec) bool {
			return r.Name == spec.Name && names.same(r.Sensor, spec.Sensor)
		},
		func(r *thermalRecord, spec *Spec) bool {
			return r.Name == spec.Name && (len(names.Selected(r.Sensor)) == 0 || len(names.Selected(spec.Sensor)) == 0)
		},
		func(r *thermalRecord, spec *Spec) bool { return names.same(r.Sensor, spec.Sensor) },
	} {
		for i := range s.Parts {
			spec := &s.Parts[i]
			for at := len(records) - 1; at >= 0 && claimed[i].Name == ""; at-- { // backwards, since the most recently used records are last
				if r := &records[at]; r.Kind == spec.Kind() && r.ReplacedAt == spec.ReplacedAt && fits(r, spec) {
					claimed[i] = r.movedTo(spec.Sensor, names)
					records = slices.Delete(records, at, at+1)
				}
			}
		}
	}
	return claimed, records
}

// movedTo notes a change of sensor that cannot be shown to be only one of spelling.
func (r thermalRecord) movedTo(sensor string, names *SensorNames) thermalRecord {
	switch {
	case r.Observed == 0, r.FirstSensor != "" && names.same(r.FirstSensor, sensor):
		r.FirstSensor = ""
	case !names.same(r.Sensor, sensor):
		r.FirstSensor = cmp.Or(r.FirstSensor, r.Sensor, status.Processor)
	}
	return r
}
