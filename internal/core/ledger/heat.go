package ledger

import (
	"github.com/lifebank/lifebank/internal/core/status"
	"github.com/lifebank/lifebank/ramp"
)

// heatBounds are the upper ends of Heat's bands, in °C. Every machine has the
// same, so that a fleet's add up. State files depend on them.
var heatBounds = [...]float64{30, 40, 50, 60, 70, 80, 85, 90, 95, 100, 105, 115, 125}

// Heat is the time that the machine's hottest sensor has spent in each band of
// temperature. Unlike any one account's, it only ever grows.
type Heat struct {
	Time           [len(heatBounds) + 1]ramp.Seconds `json:"seconds"`
	CelsiusSeconds float64                           `json:"celsius_seconds"`
}

// Add counts a span at a temperature. Zero is a missing one, and is not counted.
func (h *Heat) Add(t ramp.Kelvin, span ramp.Seconds) {
	if t == 0 {
		return
	}
	band, degrees := 0, t.Celsius()
	for band < len(heatBounds) && degrees > heatBounds[band]+1e-6 {
		band++
	}
	h.Time[band] += span
	h.CelsiusSeconds += degrees * float64(span)
}

func (h Heat) status() *status.Heat {
	return &status.Heat{UpToCelsius: heatBounds[:], Time: h.Time[:], CelsiusSeconds: h.CelsiusSeconds}
}
