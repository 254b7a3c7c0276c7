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

// ObserveFans takes in the fans' readings, at a time from the start of the account.
// A fan that has never turned counts only if it is alone, since a header with nothing on it reads 0 too.
func (w *Watch) ObserveFans(fans []sensors.Fan, now ramp.Seconds) {
	var stalled []string
	stillSince, turned := map[string]ramp.Seconds{}, &w.saved.Turned
	for _, fan := range fans {
		hasTurned := slices.Contains(*turned, fan.Name)
		if fan.RPM > 0 && !hasTurned {
			*turned = append(*turned, fan.Name)
		}
		if fan.RPM > 0 || fan.Drive < leastDrive || !hasTurned && !fan.Alone {
			continue
		}
		since, wasStill := w.stillSince[fan.Name]
		if !wasStill {
			since = now
		}
		stillSince[fan.Name] = since
		if now-since >= stallTime {
			stalled = append(stalled, fan.Name)
		}
	}
	w.stillSince, w.stalled = stillSince, stalled
}
