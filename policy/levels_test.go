package policy

import (
	"math"
	"testing"

	"github.com/lifebank/lifebank/ramp"
)

func TestPowerGoesAsV2F(t *testing.T) {
	l, err := newLevelTable([]ramp.Point{{Frequency: 1e9, Voltage: 0.8}, {Frequency: 2e9, Voltage: 1}})
	if err != nil || l.speed[0] != 0.5 || !(math.Abs(l.power[0]-0.32)+math.Abs(l.logPower[0]-math.Log(0.32)) <= 1e-12) {
		t.Errorf("%+v, %v", l, err)
	}
}

func TestPointsMustRise(t *testing.T) {
	for _, points := range [][]ramp.Point{
		nil, {{Frequency: 0, Voltage: 1}}, {{Frequency: 1e9, Voltage: 0}},
		{{Frequency: 1e9, Voltage: 1}, {Frequency: 1e9, Voltage: 1.1}},
		{{Frequency: 1e9, Voltage: 1}, {Frequency: 2e9, Voltage: 0.9}},
	} {
		if _, err := newLevelTable(points); err == nil {
			t.Errorf("%v is accepted", points)
		}
	}
}

func TestAFrequencyIsRoundedDown(t *testing.T) {
	l := evenPoints(t, 4)
	for f, want := range map[ramp.Hertz]int{50e6: 0, 199e6: 0, 200e6: 1, 399e6: 2, 400e6: 3, 900e6: 3} {
		if got := l.atOrUnder(f); got != want {
			t.Errorf("%g Hz is level %d, want %d", f, got, want)
		}
	}
}

func TestALevelStaysUntilTheNextIsClearlyNearer(t *testing.T) {
	// Each point has twice the power of the last, so a power of 2^(x-3) lies at level x.
	l, err := newLevelTable([]ramp.Point{{Frequency: 1e9, Voltage: 1}, {Frequency: 2e9, Voltage: 1}, {Frequency: 4e9, Voltage: 1}, {Frequency: 8e9, Voltage: 1}})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		at         float64
		from, want int
	}{
		{1.59, 1, 1}, {1.61, 1, 2}, {1.41, 2, 2}, {1.39, 2, 1}, {2.41, 3, 3}, {2.39, 3, 2}, {0.59, 0, 0}, {0.61, 0, 1},
		{0.51, 3, 1}, {0.49, 3, 0}, {2.49, 0, 2}, {2.51, 0, 3}, {-5, 3, 0}, {-5, 0, 0}, {3, 0, 3},
	} {
		if got := l.chooseLevel((c.at-3)*math.Ln2, c.from); got != c.want {
			t.Errorf("%+v: got level %d", c, got)
		}
	}
}

func TestCloseLevelsStillReachTheEnds(t *testing.T) {
	l := evenPoints(t, 100)
	for power, want := range map[float64]int{0.87: 89, 0.86: 85, 0.93: 89, 0.94: 93} {
		if got := l.chooseLevel(math.Log(power), 89); got != want {
			t.Errorf("from 0.9 to a power of %g: level %d, want %d", power, got, want)
		}
	}
	if got := l.chooseLevel(0, 98); got != 99 {
		t.Errorf("full power gives level %d", got)
	}
}

// evenPoints has n points at one voltage, so that level i has speed and power (i+1)/n.
func evenPoints(t *testing.T, n int) *levelTable {
	t.Helper()
	var points []ramp.Point
	for i := range n {
		points = append(points, ramp.Point{Frequency: ramp.Hertz(i+1) * ramp.Gigahertz / 10, Voltage: 1})
	}
	l, err := newLevelTable(points)
	if err != nil {
		t.Fatal(err)
	}
	return &l
}
