package status

import (
	"slices"
	"strings"
	"testing"

	"github.com/lifebank/lifebank/internal/testutil/fixture"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
)

// wornAccount has used a share of ten rated years in so many years, and goes on at a wear ratio.
func wornAccount(years ramp.Seconds, used, wear float64) Account {
	age, left := years*ramp.Year, ramp.Seconds(1-used)*10*ramp.Year
	return Account{
		Name: "cpu", Observed: age, LifeUsed: used, Balance: age - (10*ramp.Year - left),
		Now: &Now{WearRatio: wear}, Past: &Past{ProjectedLifetime: age + left/ramp.Seconds(wear)},
	}
}

func ratedForTenYears(accounts ...Account) *Status {
	return &Status{Source: "host", PoorestAccount: "cpu", RatedLife: 10 * ramp.Year, TargetLife: 10 * ramp.Year, AllowedWearRatio: 1, Accounts: accounts}
}

// afterPriorUse was only just opened, on a chip that had run for so many years.
func afterPriorUse(years ramp.Seconds, used, wear float64) *Status {
	a := wornAccount(years, used, wear)
	a.PriorUse, a.Observed = a.Observed-60, 60
	return ratedForTenYears(a)
}

func TestSpareLifeIsWhatIsLeftAtTheTarget(t *testing.T) {
	gpu := wornAccount(2, 0.05, 0.9)
	gpu.Name, gpu.Block = "gpu", sensors.BlockGPU
	withReserve, withBadPart := ratedForTenYears(wornAccount(2, 0.1, 0.5)), ratedForTenYears(wornAccount(2, 0.1, 0.5))
	withReserve.Floor = ramp.Year
	withBadPart.Parts = []Part{{Name: "fan", Remaining: new(ramp.Year), ReachesTarget: new(false)}}
	for name, c := range map[string]struct {
		s     *Status
		years float64 // the life that is left, less the wear ratio times the years to go
	}{
		"cool":                  {ratedForTenYears(wornAccount(2, 0.1, 0.5)), 9 - 0.5*8},
		"young and too hot":     {ratedForTenYears(wornAccount(0.01, 0.00143, 1.43)), 9.9857 - 1.43*9.99},
		"nearly used, but cold": {ratedForTenYears(wornAccount(9, 0.95, 0.01)), 0.5 - 0.01*1},
		"past its target":       {ratedForTenYears(wornAccount(12, 0.6, 0.5)), 4},
		"with a hotter GPU":     {ratedForTenYears(wornAccount(2, 0.1, 0.5), gpu), 9.5 - 0.9*8},
		"with a reserve":        {withReserve, 9 - 0.5*8 - 1},
		"with a part that ends": {withBadPart, 0},
	} {
		fixture.Within(t, name, SpareLife(c.s)/ramp.Year, c.years, 1e-6)
	}
}

func TestWhatHasEndedNeedsNoProjection(t *testing.T) {
	if first := afterPriorUse(8, 1.14, 1).FirstEnd(); first == nil || *first != (End{Processor, 0}) {
		t.Errorf("a new account with all its life used ends first at %v", first)
	}
	if pastItsTarget := afterPriorUse(12, 1.14, 0.1); !strings.Contains(pastItsTarget.advice(pastItsTarget.ChipAccount()), "replace it") {
		t.Error("a chip with all its life used is given no advice to replace it")
	}
	s := ratedForTenYears(wornAccount(1, 0.02, 0.2))
	s.Parts = []Part{{Name: "eMMC", Kind: PartFlash, ReadOnly: true}}
	if short := ShortOfTarget(s); !slices.Equal(short, []string{"eMMC"}) || TimeToFirstEnd(s) != 0 {
		t.Errorf("with a read-only disk, %q fall short and %v are left", short, TimeToFirstEnd(s))
	}
}

func TestANewAccountFallsShortOnlyOnItsRecord(t *testing.T) {
	for name, c := range map[string]struct {
		s     *Status
		short bool
		years float64 // to its first end
	}{
		"a hot first minute":      {afterPriorUse(0.001, 0.0001, 4), false, 9.999 / 4},
		"a cool one earns little": {afterPriorUse(9.5, 0.95, 0.01), false, 0.5},
		"far behind, and hot":     {afterPriorUse(5, 0.95, 2), true, 0.25},
		"far behind, but cold":    {afterPriorUse(5, 0.95, 0.01), false, 0.5},
		"a year of heat":          {ratedForTenYears(wornAccount(1, 0.2, 2)), true, 4},
		"a cool year":             {ratedForTenYears(wornAccount(1, 0.02, 0.2)), false, 49},
	} {
		if got := slices.Contains(ShortOfTarget(c.s), Processor); got != c.short {
			t.Errorf("%s: falls short is %t: %s", name, got, WhyProcessorIsShort(c.s))
		}
		fixture.Within(t, name, TimeToFirstEnd(c.s)/ramp.Year, c.years, 1e-6)
	}
}
