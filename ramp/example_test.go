package ramp_test

import (
	"fmt"
	"log"

	"github.com/lifebank/lifebank/ramp"
)

// Compute a FIT: qualify a chip at 85 °C, then run it 10 K hotter.
func Example() {
	stress := ramp.Stress{
		Temperature: ramp.Celsius(85),
		Point:       ramp.Point{Frequency: 2 * ramp.Gigahertz, Voltage: 1},
		Activity:    1,
	}
	model, err := ramp.NewModel(ramp.Qualification{Stress: stress, Budget: ramp.Rates{ramp.EM: 1000}})
	if err != nil {
		log.Fatal(err)
	}
	stress.Temperature = ramp.Celsius(95)
	fmt.Printf("%.0f FIT, wear ratio %.2f\n", model.Rates(stress).Total(), model.Wear(stress))
	// Output: 2208 FIT, wear ratio 2.21
}
