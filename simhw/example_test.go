package simhw_test

import (
	"fmt"
	"log"

	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
	"github.com/lifebank/lifebank/simhw"
	"github.com/lifebank/lifebank/simhw/thermal"
)

// Step the simulated core through a minute of load, at half its clock.
func Example() {
	chip := simhw.POWER4(ramp.Technologies()[0], thermal.DefaultPackage())
	chip.Points = append([]ramp.Point{{Frequency: 550 * ramp.Megahertz, Voltage: 1}}, chip.Points...)
	core, err := simhw.NewCore(chip, simhw.Play([]simhw.Row{simhw.LoadRow(ramp.Minute, 0.75)}), 1)
	if err != nil {
		log.Fatal(err)
	}
	core.SetCap(550 * ramp.Megahertz)
	var sample sensors.Sample
	for err == nil {
		err = core.Read(&sample)
	}
	fmt.Printf("%.0f s of work took %.0f s: %v\n", core.Totals().Work, core.Totals().Elapsed, err)
	// Output: 45 s of work took 90 s: EOF
}
