package policy

import (
	"math/rand/v2"
	"testing"

	"github.com/lifebank/lifebank/internal/testutil/fixture"
	"github.com/lifebank/lifebank/ramp"
)

func TestTheWearTableFollowsItsRating(t *testing.T) {
	list, rng := points(9), rand.New(rand.NewPCG(4, 4))
	table := newWearTable(tableOf(t, ClockLevels(list)))
	for _, celsius := range []float64{80, 105} {
		rating, err := ramp.NewModel(ramp.Qualification{
			Stress: ramp.Stress{Temperature: ramp.Celsius(celsius), Point: list[8], Activity: 1}, Budget: ramp.Rates{1, 1, 1, 0, 1},
		})
		if err != nil {
			t.Fatal(err)
		}
		table.use(rating)
		for range 500 {
			level, kelvins, use := rng.IntN(9), 290+120*rng.Float64(), rng.Float64()
			want := rating.Wear(ramp.Stress{Temperature: ramp.Kelvin(kelvins), Point: list[level], Activity: use})
			// EM goes as use^1.1, which a straight line misses by up to 0.035 of the busy wear.
			fixture.Within(t, "the wear", table.at(level, kelvins, use)*table.unit, want, 0.035*table.at(level, kelvins, 1)*table.unit)
		}
	}
	if cold, hot := table.at(8, -1e9, 1), table.at(8, 1e9, 1); !(cold > 0 && hot > cold) {
		t.Errorf("beyond its ends the table gives %g and %g", cold, hot)
	}
}
