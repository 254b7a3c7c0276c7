package thermal_test

import (
	"fmt"
	"log"

	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/simhw/thermal"
)

// A busy block warms its idle neighbour.
func Example() {
	network, err := thermal.NewNetwork(thermal.Floorplan{
		{Name: "core", Width: 0.004, Height: 0.004},
		{Name: "cache", Width: 0.008, Height: 0.004, Left: 0.004},
	}, thermal.DefaultPackage())
	if err != nil {
		log.Fatal(err)
	}
	steady := network.Steady([]ramp.Watts{20, 0})
	fmt.Println(steady[0] > steady[1], steady[1] > thermal.DefaultPackage().Ambient)
	// Output: true true
}
