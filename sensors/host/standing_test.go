package host

import (
	"fmt"
	"strings"
	"testing"

	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
)

func TestTheJunctionLimitOfListedMachines(t *testing.T) {
	for name, want := range map[string]string{
		"intel-n100": "105 read false", "amd-4800u-boost": "95 assumed false", "ampere-altra-max": "95 assumed false",
		"imx93-phytec-commercial": "95 inferred true", "imx8mm-digi": "100 inferred false", "imx6": "105 inferred true",
		"pi4-car": "105 assumed false",
	} {
		c := listed(t, name, "").open().Layout().Chip
		if got := fmt.Sprintf("%.0f %s %v", c.Junction.Celsius(), c.Standing, c.Graded); got != want || !strings.HasPrefix(c.Evidence, string(c.Standing)) {
			t.Errorf("%s: %+v, want %s", name, c, want)
		}
	}
}

func TestOnlySomeTripsShowAGrade(t *testing.T) {
	for _, c := range []struct {
		compatible               string
		passive, critical, grade int
	}{
		{"fsl,imx8mp", 95, 105, 105},
		{"fsl,imx8mp", 95, 100, 105},
		{"fsl,imx8mp", 115, 120, 125},
		{"fsl,imx8mp", 85, 100, 0},
		{"fsl,imx93", 80, 90, 95},
		{"fsl,imx93", 70, 85, 0},
		{"fsl,imx6q", 80, 85, 0},
		{"ti,am625", 95, 100, 0},
		{"ti,am625", 115, 125, 125},
		{"rockchip,rk3399", 85, 95, 0},
	} {
		m := newTree(t)
		m.property("compatible", []byte(c.compatible+"\x00"))
		m.set("sys/class/thermal/thermal_zone0", "type=cpu-thermal", "temp=50000", "trip_point_0_type=passive", "trip_point_1_type=critical",
			fmt.Sprint("trip_point_0_temp=", c.passive*1000), fmt.Sprint("trip_point_1_temp=", c.critical*1000))
		if chip := m.open().Layout().Chip; chip.Graded != (c.grade > 0) || chip.Graded && !near(chip.Junction, ramp.Celsius(float64(c.grade))) {
			t.Errorf("%+v: %+v", c, chip)
		}
	}
}

func TestPointsWithNoVoltage(t *testing.T) {
	for _, c := range []struct {
		compatible, property string
		want                 sensors.Standing // of a fixed supply
	}{
		{"ti,am625", "opp-supported-hw", sensors.Inferred},
		{"some,chip", "opp-supported-hw", sensors.Assumed},
		{"nvidia,tegra234", "opp-peak-kBps", ""},
	} {
		m := board(t, "600000", "900000")
		for path, value := range map[string][]byte{
			"compatible": []byte(c.compatible + "\x00"), "cpu/operating-points-v2": cells(7), "table/phandle": cells(7),
			"table/a/opp-hz": cells(0, 9e8), "table/a/" + c.property: cells(816000),
		} {
			m.property(path, value)
		}
		if clock := m.clock(); clock.FixedSupply != (c.want != "") || clock.VoltageStanding != c.want {
			t.Errorf("%+v: %+v", c, clock)
		}
	}
}

func TestTheRatedClock(t *testing.T) {
	const policy = cpuDir + "/cpufreq/policy0"
	pi := func(compatible string) func(*tree) {
		return func(m *tree) { m.property("compatible", []byte(compatible)) }
	}
	for name, c := range map[string]struct {
		top     string
		prepare func(*tree)
		want    ramp.Hertz
	}{
		"a Pi 4":                {"1500000", pi("raspberrypi,4-model-b\x00brcm,bcm2711\x00"), 1.5e9},
		"a Pi 4 with arm_boost": {"1800000", pi("raspberrypi,4-model-b\x00brcm,bcm2711\x00"), 1.8e9},
		"an overclocked Pi 4":   {"2100000", pi("raspberrypi,4-model-b\x00brcm,bcm2711\x00"), 1.8e9},
		"an underclocked Pi 5":  {"2000000", pi("raspberrypi,5-model-b\x00brcm,bcm2712\x00"), 2.4e9},
		"an unknown board":      {"2000000", pi("some,board\x00"), 0},
		"boost that is off":     {"2000000", func(m *tree) { m.set(policy, "scaling_boost_frequencies=2400000") }, 2.4e9},
		"amd-pstate's":          {"2000000", func(m *tree) { m.set(policy, "boost=0", "amd_pstate_max_freq=4200000") }, 4.2e9},
	} {
		m := board(t, "600000", c.top)
		c.prepare(m)
		if clock := m.clock(); clock.Rated != c.want {
			t.Errorf("%s: %+v", name, clock)
		}
	}
}

func TestAZoneIsTheProcessorsByWhatItCools(t *testing.T) {
	for _, c := range []struct {
		zone, cooler, passive string
		booked                bool
	}{
		{"BCPU-therm", "cpu-balanced", "95500", true},
		{"tsens_tz_sensor3", "cpu-isolate2", "95000", true},
		{"die", "thermal-cpufreq-0", "80000", true},
		{"MCPU-therm", "", "95500", true},
		{"quiet-therm", "cpu-balanced", "45000", false},
		{"skin-therm", "cpu-balanced", "95000", false},
		{"heat-pipe", "cpu-fan", "95000", false},
		{"cpu-skin-therm", "", "95000", false},
		{"cpu-fan-inlet", "", "95000", false},
		{"vrm-cpu", "", "95000", false},
		{"acpitz", "Processor", "95000", false},
	} {
		m := newTree(t)
		m.set("sys/class/thermal/thermal_zone0", "type="+c.zone, "temp=50000", "cdev0/type="+c.cooler, "trip_point_0_type=passive", "trip_point_0_temp="+c.passive)
		if got := len(m.open().Layout().Sensors) == 1; got != c.booked {
			t.Errorf("%+v", c)
		}
	}
}
