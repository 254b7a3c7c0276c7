package board

import (
	"fmt"
	"math"
	"testing"

	"github.com/lifebank/lifebank/internal/core/ledger"
	"github.com/lifebank/lifebank/internal/core/rating"
	"github.com/lifebank/lifebank/internal/heating"
	"github.com/lifebank/lifebank/internal/testutil/fixture"
	"github.com/lifebank/lifebank/policy"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
)

// scenario is a board with two points, in air at 25 °C, rated for 10 years at 85 °C and 1 V.
func scenario(kind policy.Kind, load *Load) Scenario {
	spec := &rating.Spec{
		Life: 10 * ramp.Year, Temperature: ramp.Celsius(85), Activity: 1, Ambient: ramp.Celsius(25), OwnLimit: ramp.Celsius(150),
		Formula: &rating.Formula{ActivationEV: 0.7, PerVolt: 10}, Curve: rating.GuessedCurve(1), Physics: ramp.PaperPhysics(0),
	}
	return Scenario{
		Board: &Board{
			// It rises 10 K idle and 70 K busy at the top point, and 5 and 30 K at the other.
			Model:         heating.Model{Rises: heating.Rises{heating.Fixed: 10, heating.Busy: 60}, Lags: []heating.Lag{{Share: 0.7, Time: 300}}},
			Points:        []Point{{ramp.Point{Frequency: 1e9, Voltage: 0.8}, 25.0 / 60, 0.5}, {ramp.Point{Frequency: 2e9, Voltage: 1}, 1, 1}},
			VoltageSource: "the test",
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
	fixture.Within(t, "the work waiting after the second burst", run(t, s, 500).Waiting(), 50, 1e-9)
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

// cameraScenario adds a GPU that is always busy, and adds 30 K.
func cameraScenario(kind policy.Kind, cpus float64) Scenario {
	s := scenario(kind, Steady(cpus))
	s.Load.Give(sensors.BlockGPU, Steady(1))
	s.Board.Rises[heating.GPU], s.Board.Blocks = 30, []Block{{Kind: sensors.BlockGPU, Hotter: 2}}
	return s
}

func TestACapOnTheCPUsLeavesTheGPUsHeatAndVoltage(t *testing.T) {
	s := cameraScenario(policy.None, 0.4)
	s.Limit = 1e9
	l := run(t, s, ramp.Hour)
	fixture.Near(t, "the CPUs' wear", l.Ledger.Wear(0), wear(25+5+0.8*25+30, 0.8), 1e-6)
	fixture.Near(t, "the GPU's wear", l.Ledger.Wear(1), wear(25+5+0.8*25+30+2, 1), 1e-6)
}

func TestADutyThatIsKeptSlowsTheGPU(t *testing.T) {
	s := cameraScenario(policy.Bank, 0)
	s.Air, s.KeepsDuty = func(ramp.Seconds) ramp.Kelvin { return ramp.Celsius(58) }, true
	// The GPU may be at 85 °C, which leaves it 20 of its 30 K once the idle CPUs are at their lower point.
	fixture.Within(t, "the GPU's slowdown", run(t, s, 5*ramp.Day).Accelerated.Slowdown(), 0.5, 0.05)
}

func TestAThermostatRunsTheFanOnlyWhenItIsHot(t *testing.T) {
	b := scenario(policy.None, nil).Board
	b.Fan = &Fan{On: ramp.Celsius(60), Off: ramp.Celsius(50), Stopped: 2}
	for rise, want := range map[ramp.Kelvin]float64{10: 45, 20: 55, 30: 55, 50: 75} {
		got, _ := b.Hold(ramp.Celsius(25), 1, Moment{Rise: rise})
		fixture.Within(t, fmt.Sprint("the temperature at a rise of ", rise), got.Celsius(), want, 1e-9)
	}
}
