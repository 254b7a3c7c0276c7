package cooling_test

import (
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/lifebank/lifebank/internal/analysis/forecast"
	"github.com/lifebank/lifebank/internal/testutil/fixture"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors/recording"
)

// series gives the air in degrees Celsius, or the load as a share, at a time.
type series = func(at ramp.Seconds) float64

func realAir(t testing.TB, name string) series {
	file, err := os.Open(fixture.Path(t, "weather/"+name+".csv.gz"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	weather, err := forecast.ReadWeather(file, name, recording.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return func(at ramp.Seconds) float64 { return weather.At(at).Celsius() }
}

// realLoad repeats a trace with a row every five minutes, in percent.
func realLoad(t testing.TB, name string, column int) series {
	var shares []float64
	for line := range strings.Lines(fixture.Read(t, "load/"+name+".csv")) {
		if percent, err := strconv.ParseFloat(strings.TrimSpace(strings.Split(line, ",")[column]), 64); err == nil {
			shares = append(shares, percent/100)
		}
	}
	return repeating(shares)
}

func repeating(shares []float64) series {
	return func(at ramp.Seconds) float64 { return shares[int(at/(5*ramp.Minute))%len(shares)] }
}

func wave(at, period ramp.Seconds) float64 { return math.Sin(float64(2 * math.Pi * at / period)) }

// outdoors is a synthetic climate that starts in midwinter.
func outdoors(at ramp.Seconds) float64 {
	return 20 + 12*wave(at-ramp.Year/4, ramp.Year) + 3*wave(at, 5.3*ramp.Day) + 7*wave(at-9*ramp.Hour, ramp.Day)
}

// room is a synthetic room, whose air conditioner starts and stops.
func room(at ramp.Seconds) float64 {
	return 23 + 3*wave(at-ramp.Year/4, ramp.Year) + 1.5*wave(at-9*ramp.Hour, ramp.Day) + 0.7*wave(at, 37*ramp.Minute)
}

// bursts is a synthetic load that is idle but for runs of about 20 minutes.
func bursts(seed uint64) series {
	rng, shares, busy := rand.New(rand.NewPCG(seed, 2)), make([]float64, 5000), false
	for i := range shares {
		busy = rng.Float64() < map[bool]float64{false: 0.04, true: 0.75}[busy]
		if busy {
			shares[i] = 0.6 + 0.4*rng.Float64()
		}
	}
	return repeating(shares)
}
