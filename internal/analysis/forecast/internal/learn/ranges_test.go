package learn

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/lifebank/lifebank/internal/testutil/fixture"
	"github.com/lifebank/lifebank/sensors"
)

var (
	boards = flag.Int("boards", 200, "how many boards of each kind BenchmarkRanges draws")
	// The fit was tuned on the seeds under 3000. The others are held back.
	firstSeed = flag.Uint64("seed", 3000, "the seed of the first board that BenchmarkRanges draws")
)

var kinds = []string{"plain", "fan", "drifting-room", "never-busy", "camera"}

// drawBoard returns the log of a synthetic board in a room at 23 °C, and its true rise at full load. The board is
// a die, a spreader and a heat sink in a row, integrated by Euler's method, and so shares no code or shape with the fit.
func drawBoard(kind string, seed uint64) (log string, busyRise float64) {
	random := rand.New(rand.NewPCG(seed, uint64(slices.Index(kinds, kind))))
	between := func(least, most float64) float64 { return least + (most-least)*random.Float64() }
	idle, added, gpuShare, growth, topLoad := between(8, 22), between(20, 50), 0.0, 1.0, 1.0
	dieShare, spreaderShare := between(0.1, 0.35), between(0.05, 0.3)
	sinkShare := 1 - dieShare - spreaderShare
	spreaderTime, sinkTime, noise := between(5, 60), between(150, 800), between(0.1, 0.6)
	room := func(float64) float64 { return 23 }
	fanOn, fanGap, fanLeaves := math.Inf(1), between(3, 12), 1.0
	switch kind {
	case "fan":
		fanOn, fanLeaves = 23+idle+added*between(0.35, 0.75), between(0.3, 0.65)
	case "drifting-room":
		swing, period, phase := between(0.5, 3), between(3000, 20000), between(0, 2*math.Pi)
		room = func(second float64) float64 { return 23 + swing*math.Sin(2*math.Pi*second/period+phase) }
	case "never-busy":
		growth, topLoad = between(0.8, 1.7), between(0.2, 0.5)
	case "camera":
		gpuShare = between(0.4, 0.8)
	}
	var out strings.Builder
	out.WriteString("seconds,cpu_temp,cpu_percent,gpu_percent\n")
	spreader, sink, second, running := idle*spreaderShare, idle*sinkShare, 0, false
	for stretch := range 9 {
		use, gpu := topLoad*[]float64{0.01, 1, 0.5}[stretch%3], 0.0
		if gpuShare > 0 {
			gpu = []float64{0, 1, 0.5}[(stretch+stretch/3)%3]
		}
		for range int(between(800, 1500)) {
			heat := idle + added*((1-gpuShare)*math.Pow(use, growth)+gpuShare*gpu)
			resistance := sinkShare
			if running {
				resistance *= fanLeaves
			}
			spreader += (heat*spreaderShare - spreader) / spreaderTime
			sink += (spreader/spreaderShare - sink/resistance) * sinkShare / sinkTime
			celsius := room(float64(second)) + sink + spreader + dieShare*heat
			running = celsius > fanOn || running && celsius > fanOn-fanGap
			if second++; second%2 == 0 {
				fmt.Fprintf(&out, "%d,%.0f,%.1f,%g\n", second, celsius+noise*random.NormFloat64(), 100*min(max(use+0.01*random.NormFloat64(), 0), 1), 100*gpu)
			}
		}
	}
	return out.String(), (idle + added) * (1 - sinkShare*(1-fanLeaves))
}

func learnInRoom(t testing.TB, text string) *Result {
	t.Helper()
	o := options()
	o.AirCelsius = new(23.0)
	r, err := Learn(read(t, text), o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// busyRange returns the least and the most that a result allows of the rise at full load.
func busyRange(r *Result) (least, most float64) {
	m := r.Model
	return float64(m.BusyRise + m.Doubt.Busy[0]), float64(m.BusyRise + m.Doubt.Busy[1])
}

// tryBoards returns the share of some boards whose range holds the truth, the ranges' widths in order, and the share that is given a fan.
func tryBoards(t testing.TB, kind string, first uint64, count int) (held float64, widths []float64, fans float64) {
	for seed := range uint64(count) {
		log, truth := drawBoard(kind, first+seed)
		r := learnInRoom(t, log)
		least, most := busyRange(r)
		if least <= truth && truth <= most {
			held += 1 / float64(count)
		} else {
			t.Logf("%s %d: %.1f K is put at %.1f to %.1f", kind, first+seed, truth, least, most)
		}
		if r.Model.Fan != nil {
			fans += 1 / float64(count)
		}
		widths = append(widths, most-least)
	}
	slices.Sort(widths)
	return held, widths, fans
}

// BenchmarkRanges prints how often the range of the rise at full load holds the truth, on each kind of synthetic board.
func BenchmarkRanges(b *testing.B) {
	for _, kind := range kinds {
		b.Run(kind, func(b *testing.B) {
			held, widths, fans := tryBoards(b, kind, *firstSeed, *boards)
			b.ReportMetric(100*held, "%held")
			b.ReportMetric(widths[len(widths)/2], "K-median-width")
			b.ReportMetric(widths[len(widths)-1], "K-widest")
			b.ReportMetric(100*fans, "%with-a-fan")
		})
	}
}

func TestRangesHoldTheTruthOnDrawnBoards(t *testing.T) {
	for kind, widest := range map[string]float64{"plain": 4, "fan": 10, "drifting-room": 15, "never-busy": 200, "camera": 4} {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			held, widths, _ := tryBoards(t, kind, 3, 3)
			fixture.Within(t, "the share that holds the truth", held, 1, 1e-9)
			fixture.Within(t, "the widest range", widths[2], 0, widest)
		})
	}
}

func TestTheSampleBenchesAreLearnt(t *testing.T) {
	learnt := map[string]*Result{}
	for name, truth := range map[string]float64{"fan.csv.gz": 37.3, "drifting-room.csv.gz": 63.3, "never-busy.csv.gz": 54, "camera.log.gz": 67} {
		learnt[name] = learnInRoom(t, fixture.Read(t, "benches/"+name))
		least, most := busyRange(learnt[name])
		if t.Logf("%s: %.1f K is put at %.1f to %.1f", name, truth, least, most); !(least <= truth && truth <= most) {
			t.Fail()
		}
	}
	camera, unknown := learnt["camera.log.gz"], learnt["never-busy.csv.gz"]
	fixture.Within(t, "the camera's error", camera.Error, 0, 0.7)
	fixture.Within(t, "the width of its range", camera.Model.Doubt.Busy[1]-camera.Model.Doubt.Busy[0], 0, 4)
	fixture.Within(t, "what its GPU adds", camera.Model.Block(sensors.BlockGPU).Rise, 36, 1)
	fixture.Within(t, "what its CPUs add", camera.Model.CPURise(), 11, 1)
	if learnt["fan.csv.gz"].Model.Fan == nil || learnt["drifting-room.csv.gz"].Model.Fan != nil {
		t.Error("only the board with a fan should be given one")
	}
	if strings.Contains(strings.Join(unknown.Model.Measured, " "), "When busy") || !strings.Contains(unknown.Lacks, "never stays over 30%") {
		t.Errorf("a board that was never busy has measured %q, and lacks %q", unknown.Model.Measured, unknown.Lacks)
	}
	fixture.Within(t, "its range at its own load", unknown.Model.Doubt.At(0.3)[1], 0, 1.5)
}

// The Pi's case has only a hole, and its firmware holds it at 80 °C. It is still climbing fast when it gets there, 57 K over the room.
func TestARealBoardWithNoFanIsGivenNone(t *testing.T) {
	for _, name := range []string{"cycles", "random"} {
		m := learnInRoom(t, fixture.Read(t, "boards/pi3b-vented-"+name+".csv.gz")).Model
		if m.Fan != nil || m.BusyRise < 68 {
			t.Errorf("%s: it rises %.0f K, with the fan %v", name, m.BusyRise, m.Fan)
		}
	}
}
