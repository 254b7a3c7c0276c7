package ramp

// Mechanism is one way in which a chip wears out.
type Mechanism int

// The mechanisms, in the order of the arrays that they index.
const (
	EM   Mechanism = iota // electromigration
	SM                    // stress migration
	TDDB                  // time-dependent dielectric breakdown
	TC                    // thermal cycling
	NBTI                  // negative bias temperature instability
)

// Mechanisms lists every mechanism.
func Mechanisms() []Mechanism { return []Mechanism{EM, SM, TDDB, TC, NBTI} }

// String returns the name that profiles, JSON and metrics use.
func (m Mechanism) String() string {
	return [...]string{"em", "sm", "tddb", "tc", "nbti"}[m]
}

// Rates holds one failure rate for each [Mechanism].
type Rates [5]FIT

// Total is the sum of failure rates.
func (r Rates) Total() FIT { return r[EM] + r[SM] + r[TDDB] + r[TC] + r[NBTI] }
