package board

import (
	"math"
	"testing"

	"github.com/lifebank/lifebank/internal/core/ledger"
	"github.com/lifebank/lifebank/internal/core/rating"
	"github.com/lifebank/lifebank/internal/testutil/fixture"
	"github.com/lifebank/lifebank/policy"
	"github.com/lifebank/lifebank/ramp"
)

// scenario is a board with two points, in air at 25 °C, rated for 10 years at 85 °C and 1 V.
func scenario(kind policy.Kind, load *Load) Scenario {
	spec := &rating.Spec{
		Life: 10 * ramp.Year, Temperature: ramp.Celsius(85), Activity: 1, Ambient: ramp.Celsius(25), OwnLimit: ramp.Celsius(150),
		Formula: &rating.Formula{ActivationEV: 0.7, PerVolt: 10}, Curve: rating.GuessedCurve(1), Physics: ramp.PaperPhysics(0),
	}
	return Scenario{
		Board: &Board{
			Points: []Point{{ramp.Point{Frequency: 1e9, Voltage: 0.8}, 5, 30, 0}, {ramp.Point{Frequency: 2e9, Voltage: 1}, 10, 70, 0}},
			Lags:   []Lag{{Share: 0.7, Time: 300}}, VoltageSource: "the test",
		},
		Air:      func(ramp.Seconds) ramp.Kelvin { return ramp.Celsius(25) },
		Load:     load,
		Settings: ledger.Settings{Rating: spec, Policy: kind, Interval: 10, Ambient: ramp.Celsius(25), OwnFloor: true},
	}
}

func run(t *testing.T, s Scenario, span ramp.Seconds) *Loop {
	t.Helper()
	l, err := Start(s)
	if err == nil {
		err = l.Run(span)
	}
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func wear(celsius, volts float64) float64 {
	return math.Exp(0.7/8.617333e-5*(1/358.15-1/(celsius+273.15)) + 10*(volts-1))
}

func TestHeatIsExactAtAnyStep(t *testing.T) {
	for _, steps := range []int{1, 7, 600} {
		h, step := NewHeat([]Lag{{0.5, 300}, {0.2, 20}}, 10), 600/ramp.Seconds(steps)
		var mean, end ramp.Kelvin
		for range steps {
			mean += h.Mean(50, step) / ramp.Kelvin(steps)
			end = h.Advance(50, step)
		}
		fixture.Within(t, "the rise after 600 s", end, 50-40*(0.5*math.Exp(-2)+0.2*math.Exp(-30)), 1e-9)
		fixture.Within(t, "the mean rise", mean, 50-40*(0.5*(1-math.Exp(-2))/2+0.2*(1-math.Exp(-30))/30), 1e-9)
	}
}

func TestAFixedLimitSlowsCoolsAndLowersTheVoltage(t *testing.T) {
	s := scenario(policy.None, Steady(0.4))
	fixture.Near(t, "the wear with no limit", run(t, s, ramp.Hour).Ledger.Wear(0), wear(25+10+0.4*60, 1), 1e-6)
	s.Limit = 1.5e9
	l := run(t, s, ramp.Hour)
	fixture.Near(t, "the wear at 1 GHz", l.Ledger.Wear(0), wear(25+5+0.8*25, 0.8), 1e-6)
	fixture.Near(t, "the slowdown", l.Slowdown(), 1, 1e-9)
}

func TestWorkThatDoesNotFitWaits(t *testing.T) {
	s := scenario(policy.None, NewLoad(100, 1, 0, 0, 0))
	s.Limit = 1e9
	fixture.Within(t, "the work waiting after the second burst", run(t, s, 500).Waiting, 50, 1e-9)
	l := run(t, s, 800)
	fixture.Within(t, "the work done", l.Work, 200, 1e-9)
	fixture.Within(t, "the busy time", l.Busy, 400, 1e-9)
}

func TestTheBankHoldsWearToItsAllowance(t *testing.T) {
	l := run(t, scenario(policy.Bank, Steady(1)), 5*ramp.Day)
	if used := l.Ledger.Status().ChipAccount().Consumed / l.Elapsed; !(used > 0.8 && used <= 1) || !(l.Slowdown() > 0.1) {
		t.Errorf("it wore at %g, where it would at %g unmanaged, and was %g slower", used, wear(95, 1), l.Slowdown())
	}
}

func TestFirmwareHoldsItsTemperatureBySlowingTheClock(t *testing.T) {
	s := scenario(policy.None, Steady(1))
	s.Board.Throttle = ramp.Celsius(75) // a rise of 50 K, half way between the points' 30 and 70
	l := run(t, s, ramp.Hour)
	fixture.Within(t, "the temperature", l.Temperature.Celsius(), 75, 1e-9)
	fixture.Near(t, "the slowdown", l.Slowdown(), 1/0.75-1, 1e-9)
	s.Board.Throttle = ramp.Celsius(45)
	fixture.Within(t, "the temperature at the slowest point", run(t, s, ramp.Hour).Temperature.Celsius(), 55, 1e-9)
}
