package status

import (
	"github.com/lifebank/lifebank/policy"
	"github.com/lifebank/lifebank/sensors"
)

// Duty is the decision for a kind of block that has no clock to cap.
type Duty struct {
	Block sensors.BlockKind `json:"block"`
	// Allowed is the share of the time for which the block may work, from 0.1 to 1.
	Allowed  float64       `json:"allowed_ratio"`
	AtLowest bool          `json:"at_lowest,omitempty"`
	Reason   policy.Reason `json:"reason"`
	Account  string        `json:"account,omitempty"` // that called for less than 1
	// Ignored is true if the block is no less busy, or no cooler, for having been asked.
	Ignored bool `json:"ignored"`
}
