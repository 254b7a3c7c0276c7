package status

import (
	"strings"
	"testing"

	"github.com/lifebank/lifebank/internal/core/verdict"
	"github.com/lifebank/lifebank/ramp"
)

func TestAChipOverItsHardLimitIsNotOnCourse(t *testing.T) {
	passed := func(outside, far float64) *verdict.Coverage {
		return &verdict.Coverage{Outside: outside, FarOutside: far, Bound: verdict.HardLimit, BoundCelsius: 105, ReachedCelsius: 122}
	}
	for name, c := range map[string]struct {
		celsius   float64
		coverage  *verdict.Coverage
		enforcing bool
		onCourse  bool
		says      string
	}{
		"with no cap allowed":            {122, passed(1, 1), true, false, "lowest_frequency_mhz allows no cap under 2000 MHz"},
		"just now":                       {122, passed(0, 0), true, false, "cpu is at 122 °C, over its hard limit of 105 °C"},
		"in the past":                    {60, passed(0.01, 0.01), true, false, "reaches 122 °C, and is beyond its hard limit of 105 °C for 1% of the time"},
		"for a glitch":                   {60, passed(1e-5, 1e-5), false, true, "What to do: nothing"},
		"held at the limit":              {106, passed(0.4, 0), true, true, "What to do: nothing"},
		"as hot, with nothing enforcing": {106, passed(0.4, 0), false, false, "since it is over its hard limit"},
	} {
		s := &Status{
			PoorestAccount: "cpu", Source: "host", Policy: "paced", Enforcing: c.enforcing, AllowedWearRatio: 1, TargetLife: 10 * ramp.Year,
			Accounts: []Account{{
				Name: "cpu", Observed: 30 * ramp.Day, LimitTemperatureCelsius: 105, Coverage: c.coverage,
				Now: &Now{TemperatureCelsius: c.celsius, WearRatio: 0.5}, Past: &Past{ProjectedLifetime: 20 * ramp.Year},
			}},
			Domains: []Domain{{AtLowest: true, Lowest: 2e9, Clocks: []Clock{{Cap: 2e9, Top: 2e9}}}},
		}
		s.Explain()
		if summary := strings.Join(s.Summary, " "); s.OnCourse() != c.onCourse || !strings.Contains(summary, c.says) {
			t.Errorf("%s: want %v and %q, got %s", name, c.onCourse, c.says, summary)
		}
	}
}
