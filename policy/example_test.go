package policy_test

import (
	"fmt"
	"log"

	"github.com/lifebank/lifebank/policy"
	"github.com/lifebank/lifebank/ramp"
)

// Run a bank: a cool hour pays for a hot quarter of an hour, but not for more.
func Example() {
	points := []ramp.Point{{Frequency: ramp.Gigahertz, Voltage: 0.8}, {Frequency: 2 * ramp.Gigahertz, Voltage: 1}}
	stress := ramp.Stress{Temperature: ramp.Celsius(85), Point: points[1], Activity: 1}
	model, err := ramp.NewModel(ramp.Qualification{Stress: stress, Budget: ramp.Rates{ramp.EM: 1000}})
	if err != nil {
		log.Fatal(err)
	}
	terms := policy.Terms{Allowance: 1}
	controller, err := policy.NewController(policy.Config{Policy: policy.Bank, Points: points, Nominal: 1, Interval: 1, Ambient: ramp.Celsius(25), Terms: terms})
	if err != nil {
		log.Fatal(err)
	}

	var account policy.Account
	run := func(celsius float64, seconds int) {
		var decision policy.Decision
		stress.Temperature = ramp.Celsius(celsius)
		for range seconds {
			account.Book(1, model.Wear(stress), terms)
			decision = controller.Decide(&policy.Observation{Level: 1, Use: 1, Ceiling: 1, Accounts: []policy.AccountState{{
				Rating: model, Limit: ramp.Celsius(110), Temperature: stress.Temperature, Wear: account.LastWear, Balance: account.Balance,
			}}})
		}
		fmt.Printf("%.0f minutes banked, cap %.0f GHz (%s)\n", account.Balance/ramp.Minute, points[decision.Level].Frequency/ramp.Gigahertz, decision.Reason)
	}
	run(50, 3600)
	run(95, 900)
	run(95, 1830)
	// Output:
	// 57 minutes banked, cap 2 GHz (free)
	// 39 minutes banked, cap 2 GHz (free)
	// 2 minutes banked, cap 1 GHz (floor)
}
