package lifetime_test

import (
	"fmt"
	"log"

	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/ramp/lifetime"
)

// An unpowered spare doubles a unit's mean life.
func Example() {
	unit := lifetime.Lognormal(8*ramp.Year, lifetime.WearOutSigma)
	result, err := lifetime.Solve(lifetime.Standby(unit, unit), 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f years\n", result.Mean/ramp.Year)
	// Output: 16.00 years
}
