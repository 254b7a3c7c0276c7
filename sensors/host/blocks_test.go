package host

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lifebank/lifebank/internal/testutil/fixture"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
)

func (m *tree) zones(types ...string) {
	for n, kind := range types {
		m.set(fmt.Sprint("sys/class/thermal/thermal_zone", n), "type="+kind, "temp=50000")
	}
}

// devfreq makes a device, whose node in the device tree has its name, and the class's link to it.
func (m *tree) devfreq(folder, device string, attributes ...string) (dir string) {
	dir = "sys/devices/platform/" + device + "/devfreq/" + folder
	m.set(dir, append([]string{"available_frequencies=900000000 600000000 300000000", "cur_freq=600000000"}, attributes...)...)
	m.must(os.MkdirAll(m.root+"/sys/class/devfreq", 0o755))
	m.must(os.Symlink("../..", filepath.Join(m.root, dir, "device")))
	m.must(os.Symlink(filepath.Join(m.root, dir), m.root+"/sys/class/devfreq/"+folder))
	m.must(os.Symlink(filepath.Join(m.root, base, device), filepath.Join(m.root, dir, "device/of_node")))
	return dir
}

// points gives a node a table of operating points, each written as NAME MHZ MILLIVOLTS.
func (m *tree) points(node string, points ...string) {
	m.property(node+"/operating-points-v2", cells(7))
	m.property("table/phandle", cells(7))
	for _, point := range points {
		var name string
		var megahertz, millivolts uint32
		_, err := fmt.Sscan(point, &name, &megahertz, &millivolts)
		m.must(err)
		m.property("table/"+name+"/opp-hz", cells(0, megahertz*1e6))
		m.property("table/"+name+"/opp-microvolt", cells(millivolts*1e3))
	}
}

func blocksOf(layout *sensors.Layout) (words []string) {
	for _, s := range layout.Sensors {
		words = append(words, strings.TrimPrefix(s.Name, zonePrefix)+"="+s.Block.String())
	}
	return words
}

func TestEveryZoneOnTheDieIsBookedOnItsBlock(t *testing.T) {
	for _, c := range []struct{ zones, include, want string }{
		{"cpu-thermal GPU-therm npu_thermal cv0-thermal dla-thermal center-thermal", "",
			"cpu-thermal=cpu gpu-therm=gpu npu-thermal=npu cv0-thermal=npu dla-thermal=npu center-thermal=other"},
		{"cpu-thermal PMIC-Die gpu-skin-therm Tboard_tegra battery modem-thermal tj-thermal", "", "cpu-thermal=cpu"},
		{"soc-thermal gpu-thermal", "", "soc-thermal=cpu gpu-thermal=gpu"},
		{"soc-thermal cpu-thermal", "", "soc-thermal=other cpu-thermal=cpu"},
		{"tj-thermal gpu-thermal", "", "tj-thermal=cpu gpu-thermal=gpu"},
		{"cpu-thermal battery", "battery", "cpu-thermal=cpu battery=other"},
	} {
		m := newTree(t)
		m.zones(strings.Fields(c.zones)...)
		if got := strings.Join(blocksOf(m.open(strings.Fields(c.include)...).Layout()), " "); got != c.want {
			t.Errorf("of %s it books %s, want %s", c.zones, got, c.want)
		}
	}
}

func TestOnlyAGPUOrAnNPUGetsADomain(t *testing.T) {
	m := newTree(t)
	m.zones("cpu-thermal", "gpu-thermal", "npu-thermal")
	m.policy(0, "0 1", 1800000)
	m.devfreq("devfreq0", "ff9a0000.gpu")
	m.devfreq("fdab0000.npu", "fdab0000.npu")
	for _, other := range []string{"dmc", "soc:bus-g3d", "soc:qcom,gpubw", "1d84000.ufshc", "15340000.vic"} {
		m.devfreq(other, other)
	}
	s := m.read(m.open())
	m.expect(s, "thermal/cpu-thermal=50[0]", "thermal/gpu-thermal=50[1]", "thermal/npu-thermal=50[2]")
	gpu := s.Layout.Domains[1].Clocks[0]
	if len(s.Domains) != 3 || gpu.Block != sensors.BlockGPU || !slices.Equal(gpu.Frequencies, []ramp.Hertz{3e8, 6e8, 9e8}) || s.Domains[1].Frequency != 6e8 {
		t.Errorf("%+v\n%+v", s.Layout.Domains, s.Domains)
	}
}

func TestAGPUThatIsPoweredLateIsFound(t *testing.T) {
	m := newTree(t)
	m.zones("cpu-thermal", "gpu-thermal")
	h := m.open()
	m.devfreq("17000000.gpu", "17000000.gpu")
	for range rescanReads {
		m.read(h)
	}
	m.expect(m.read(h), "thermal/cpu-thermal=50", "thermal/gpu-thermal=50[0]")
}

func TestAGPUsUseComesFromItsLoadOrItsPoweredTime(t *testing.T) {
	for _, c := range []struct {
		before, after []string
		want          float64
	}{
		{[]string{"load=0"}, []string{"load=250"}, 0.25},
		{[]string{"power/runtime_active_time=1000"}, []string{"power/runtime_active_time=1400"}, 0.4},
		{[]string{"power/runtime_active_time=0", "power/runtime_status=unsupported"}, nil, 1},
		{nil, nil, 1},
	} {
		m := newTree(t)
		m.zones("cpu-thermal", "gpu-thermal")
		device := m.devfreq("gpu", "gpu") + "/../.."
		m.set(device, c.before...)
		h := m.open()
		m.read(h)
		m.set(device, c.after...)
		fixture.Near(t, fmt.Sprint("the use at ", c.after), m.read(h).Sensors[1].Activity.Share(), c.want, 1e-9)
	}
}

func TestAGPUHasTheVoltagesOfItsOwnGrade(t *testing.T) {
	for frequencies, want := range map[string][]ramp.Volts{
		"300000000 700000000 1000000000": {0.675, 0.7, 0.85},
		"300000000 700000000":            {0.75, 0.75},
	} {
		m := newTree(t)
		m.zones("cpu-thermal", "gpu-thermal")
		m.devfreq("gpu", "gpu", "available_frequencies="+frequencies)
		m.points("gpu", "opp-300 300 675", "opp-700 700 700", "opp-1000 1000 850", "opp-j-m-300 300 750", "opp-j-700 700 750")
		if got := m.open().Layout().Domains[0].Clocks[0].Voltages; !slices.Equal(got, want) {
			t.Errorf("at %s Hz the voltages are %v, want %v", frequencies, got, want)
		}
	}
}

func TestAGPUOnTheMemorysRailCountsAtItsTopVoltage(t *testing.T) {
	m := newTree(t)
	m.zones("cpu-thermal", "gpu-thermal")
	m.devfreq("gpu", "gpu")
	m.devfreq("dmc", "dmc")
	m.points("gpu", "opp-300 300 675", "opp-600 600 700", "opp-900 900 850")
	m.property("logic/phandle", cells(9))
	m.property("gpu/mali-supply", cells(9))
	m.property("dmc/center-supply", cells(9))
	if got := m.open().Layout().Domains[0].Clocks[0].Voltages; !slices.Equal(got, []ramp.Volts{0.85, 0.85, 0.85}) {
		t.Errorf("the voltages are %v", got)
	}
}
