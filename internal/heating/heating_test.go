package heating

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lifebank/lifebank/internal/testutil/fixture"
	"github.com/lifebank/lifebank/ramp"
)

func TestAResponseIsExactAtAnyStep(t *testing.T) {
	m := Model{Lags: []Lag{{0.5, 300}, {0.2, 20}}}
	for _, steps := range []int{1, 7, 600} {
		r := m.Start(10)
		var mean, end ramp.Kelvin
		for range steps {
			var during ramp.Kelvin
			during, end = r.Step(50, 600/ramp.Seconds(steps))
			mean += during / ramp.Kelvin(steps)
		}
		fixture.Within(t, "the rise after 600 s", end, 50-40*(0.5*math.Exp(-2)+0.2*math.Exp(-30)), 1e-9)
		fixture.Within(t, "the mean rise", mean, 50-40*(0.5*(1-math.Exp(-2))/2+0.2*(1-math.Exp(-30))/30), 1e-9)
	}
}

// With no lag and no drift, a fit is the mean of its readings, whose deviation is σ/√n.
func TestAFitSaysHowSureItIs(t *testing.T) {
	f := NewFit(Beliefs{Lags: []ramp.Seconds{0}, Sources: []Doubt{{Source: Fixed, Variance: 1e6}}, Air: Room(0, ramp.Hour), ReadingVariance: 4})
	heat := HeatOf(0, 1)
	for i := range 100 {
		f.Observe(1, &heat, ramp.Kelvin(i))
		f.Observe(1, &heat, ramp.Kelvin(math.NaN()))
	}
	fixture.Within(t, "the rise", f.Rises()[Fixed], 49.5, 1e-3)
	fixture.Within(t, "its deviation", f.Deviation(&heat), 0.2, 1e-6)
}

func TestARoomKeepsItsDrift(t *testing.T) {
	f := NewFit(Beliefs{Lags: []ramp.Seconds{0}, Sources: []Doubt{{Source: Fixed}}, Air: Room(1.5, ramp.Hour)})
	for range 3600 {
		f.Observe(10, &Heat{}, ramp.Kelvin(math.NaN()))
	}
	air, _ := f.places()
	fixture.Near(t, "the air's deviation after ten hours", math.Sqrt(f.covariance[air][air]), 1.5, 0.01)
}

// The board is integrated by Euler's method. It begins 20 K warmer than its heat explains, and its fan stops for a while.
func TestAFitTellsTwoSourcesFromStoredHeatAndAFan(t *testing.T) {
	f := NewFit(Beliefs{
		Lags:    []ramp.Seconds{0, 200},
		Sources: []Doubt{{Source: Busy, Variance: 900}, {Source: GPU, Variance: 900}, {Source: Fixed, Variance: 900}, {Source: Stored, Variance: 900}},
		Air:     Room(0.01, ramp.Hour), Period: 20, ReadingVariance: 0.3 * 0.3 / 20,
	})
	random, sink := rand.New(rand.NewPCG(1, 1)), 30.0
	for second := range 6000 {
		heat, resistance := HeatOf(float64(second/500%2), 1), 1+float64(second/2000%2)
		heat[GPU] = float64(second / 700 % 2)
		settled := 10 + 12*heat[Busy] + 30*heat[GPU]
		sink += (settled - sink/resistance) / 200
		f.SetResistance(resistance)
		f.Observe(1, &heat, ramp.Kelvin(0.25*settled+0.75*sink+0.3*random.NormFloat64()))
	}
	m := f.Model(&Heat{Busy: 1, GPU: 1})
	for source, want := range map[Source]float64{Fixed: 10, Busy: 12, GPU: 30} {
		fixture.Within(t, "a source's rise", m.Rises[source], want, 0.15)
	}
	fixture.Within(t, "the share that comes late", m.Lags[0].Share, 0.75, 0.01)
}
