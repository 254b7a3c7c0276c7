package cooling

import (
	"slices"

	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
)

const (
	// leastDrive is the share of its full drive at which any fan should turn. Many stand still at less. It is an assumption.
	leastDrive = 0.2
	// stallTime allows for a fan to spin up, and for a reading that fails once.
	stallTime ramp.Seconds = 30
)

// ObserveFans takes in the fans' readings, which stand for a span. A fan that has stalled stays so until it turns.
// One that has never turned counts only if it is alone, since a header with nothing on it reads 0 too.
func (w *Watch) ObserveFans(fans []sensors.Fan, span ramp.Seconds) {
	var stalled []string
	stillFor, turned := map[string]ramp.Seconds{}, &w.saved.Turned
	for _, fan := range fans {
		hasTurned := slices.Contains(*turned, fan.Name)
		if fan.RPM > 0 && !hasTurned {
			*turned = append(*turned, fan.Name)
		}
		if fan.RPM > 0 || !hasTurned && !fan.Alone {
			continue
		}
		stillFor[fan.Name] = w.stillFor[fan.Name]
		if fan.Drive >= leastDrive {
			stillFor[fan.Name] += span
		}
		if stillFor[fan.Name] > stallTime {
			stalled = append(stalled, fan.Name)
		}
	}
	w.stillFor, w.stalled = stillFor, stalled
}
