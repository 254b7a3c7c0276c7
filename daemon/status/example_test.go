package status_test

import (
	"fmt"

	"github.com/lifebank/lifebank/daemon/status"
	"github.com/lifebank/lifebank/policy"
	"github.com/lifebank/lifebank/ramp"
)

func ExampleStatus_Explain() {
	s := status.Status{
		PoorestAccount: "cpu", AllowedWearRatio: 1, Health: status.Health{Running: true},
		Accounts: []status.Account{{Name: "cpu", Balance: -3 * ramp.Day, Now: &status.Now{TemperatureCelsius: 91, WearRatio: 1.5}}},
		Domains:  []status.Domain{{Name: "policy0", Capped: true, Reason: policy.ReasonDeficit, Clocks: []status.Clock{{Cap: 1.2e9, Top: 2e9}}}},
	}
	s.Explain()
	for _, line := range s.Summary {
		fmt.Println(line)
	}
	// Output:
	// Overdrawn by 3 days of life, in the poorest account (cpu).
	// At 91.0 °C it is using life at 1.5 times the nominal rate, where 1 is allowed: withdrawing 30 minutes an hour.
	// Clock policy0 would be capped at 1200 of 2000 MHz: the balance is under its floor and is being repaid. Lifebank is only observing.
}
