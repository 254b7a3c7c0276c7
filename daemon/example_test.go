package daemon_test

import (
	"fmt"
	"log"
	"time"

	"github.com/lifebank/lifebank/configs"
	"github.com/lifebank/lifebank/daemon"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
	"github.com/lifebank/lifebank/simhw"
	"github.com/lifebank/lifebank/simhw/thermal"
)

// Close the loop on the simulated core, in a package too small for its load.
func ExampleLoop() {
	settings, err := configs.Load("", nil, "banking")
	if err != nil {
		log.Fatal(err)
	}
	pkg := thermal.DefaultPackage()
	pkg.ConvectionKelvinsPerWatt = 2
	chip := simhw.POWER4(ramp.Technologies()[0], pkg)
	chip.Points = settings.Profile.Points()
	core, err := simhw.NewCore(chip, simhw.Play([]simhw.Row{simhw.LoadRow(ramp.Hour, 1)}), settings.Interval())
	if err != nil {
		log.Fatal(err)
	}
	loop, err := daemon.NewLoop(settings, time.Now())
	if err != nil {
		log.Fatal(err)
	}
	var sample sensors.Sample
	for core.Read(&sample) == nil {
		decisions, err := loop.Step(&sample)
		if err != nil {
			log.Fatal(err)
		}
		core.SetCap(decisions[0].Cap)
	}
	s := loop.Status()
	fmt.Println("capped:", s.Domains[0].Capped, "ever overdrawn:", s.Poorest().MinBalance < 0)
	// Output: capped: true ever overdrawn: false
}
