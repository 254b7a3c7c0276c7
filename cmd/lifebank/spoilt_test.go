package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lifebank/lifebank/configs"
	"github.com/lifebank/lifebank/internal/analysis/forecast"
	"github.com/lifebank/lifebank/internal/analysis/mission"
	"github.com/lifebank/lifebank/internal/setup"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors/recording"
)

// sheet is a synthetic file of any kind, while it is being spoilt. Its second column holds the temperatures.
type sheet struct {
	titles, header, footers []string
	rows                    [][]string
	celsius                 []float64
	// These say how it is written.
	separator    string
	decimalComma bool
	order        []int
}

// kindOfFile says how to make a clean file of one kind, and how to get one figure from it.
type kindOfFile struct {
	firstName      string
	names, decoys  []string // of the temperatures, and of hotter columns that are no readings
	first          func(row int) string
	coolest, swing float64
	read           func(text string) (float64, error)
	want           func(celsius []float64) float64
}

func hourly(row int) string {
	return time.Date(2026, 1, 5, row, 0, 0, 0, time.UTC).Format(time.DateTime)
}

var kindsOfFile = map[string]kindOfFile{
	"log": {
		"time", []string{"cpu_temp", "CPU 1 Temp", "Package id 0", "cpu-thermal"},
		[]string{"cpu-thermal-SW_SHUTDOWN_TEMP", "CPU Temp Limit", "cpu_temp_crit", "CPU temp xyzzy", "TjMax", "cpu_temp_high"},
		hourly, 55, 30, hottestOfLog, slices.Max[[]float64],
	},
	"weather": {
		"time", []string{"air temperature", "temperature_2m", "Dry Bulb", "Outdoor Temp"},
		[]string{"apparent_temperature", "soil temperature", "heat index", "Module Temp", "record temperature"},
		hourly, 18, 20, hottestOfWeather, slices.Max[[]float64],
	},
	"mission": {
		"hours", []string{"Tj", "junction temperature", "Die Temp"},
		[]string{"rated temperature", "temperature limit", "equivalent temperature", "Tstress"},
		func(int) string { return "100" }, 70, 40, lifeUsedByMission, lifeUsedByArrhenius,
	},
}

func hottestOfLog(text string) (hottest float64, err error) {
	files, err := recording.Open(strings.NewReader(text), "f", recording.Options{})
	for err == nil {
		var row *recording.Row
		if row, err = files[0].Next(); err == nil {
			for _, k := range slices.DeleteFunc(row.Values, math.IsNaN) {
				hottest = max(hottest, ramp.Kelvin(k).Celsius())
			}
		}
	}
	if errors.Is(err, io.EOF) {
		return hottest, nil
	}
	return 0, err
}

func hottestOfWeather(text string) (float64, error) {
	w, err := forecast.ReadWeather(strings.NewReader(text), "f", recording.Options{})
	if err != nil {
		return 0, err
	}
	_, _, hottest := w.Range()
	return hottest.Celsius(), nil
}

func lifeUsedByMission(text string) (float64, error) {
	table, err := mission.Options{}.Read(strings.NewReader(text), "f")
	if err != nil {
		return 0, err
	}
	settings, spec, err := setup.Carried("", func(*configs.Config) {}, "auto", table.Card())
	if err != nil {
		return 0, err
	}
	verdict, err := mission.Evaluate(table, settings, spec)
	if err != nil {
		return 0, err
	}
	return verdict.LifeUsed, nil
}

// lifeUsedByArrhenius is for 100 h at each temperature, under the assumed 10 years at 85 °C and 0.7 eV.
func lifeUsedByArrhenius(celsius []float64) (used float64) {
	for _, c := range celsius {
		used += 100 / (10 * 8766.0) * math.Exp(0.7/8.617333e-5*(1/358.15-1/(c+273.15)))
	}
	return used
}

func (s *sheet) convert(scale, offset float64) {
	for i, c := range s.celsius {
		s.rows[i][1] = fmt.Sprintf("%.3f", c*scale+offset)
	}
}

func (s *sheet) addColumn(name string, cell func(row int) string) {
	s.header = append(s.header, name)
	for i := range s.rows {
		s.rows[i] = append(s.rows[i], cell(i))
	}
}

func pick[T any](rng *rand.Rand, from ...T) T { return from[rng.IntN(len(from))] }

// spoilers each change how a sheet is written, and never what it means. One of each list may be applied.
var spoilers = [][]func(*sheet, *kindOfFile, *rand.Rand){
	{
		func(s *sheet, _ *kindOfFile, rng *rand.Rand) {
			s.header[1] += pick(rng, " (°F)", " [degF]", "_f", " in Fahrenheit")
			s.convert(1.8, 32)
		},
		func(s *sheet, _ *kindOfFile, rng *rand.Rand) {
			s.header[1] += pick(rng, " (K)", " [kelvin]")
			s.convert(1, 273.15)
		},
		func(s *sheet, _ *kindOfFile, rng *rand.Rand) {
			s.titles = append(s.titles, pick(rng, "Temperatures are in °F", "All temperatures in degrees Fahrenheit"))
			s.convert(1.8, 32)
		},
		func(s *sheet, _ *kindOfFile, _ *rand.Rand) {
			for _, row := range s.rows {
				row[1] += "°C"
			}
		},
	},
	{func(s *sheet, k *kindOfFile, rng *rand.Rand) {
		s.addColumn(pick(rng, k.decoys...), func(int) string { return fmt.Sprint(k.coolest + k.swing + 15) })
	}},
	{func(s *sheet, _ *kindOfFile, rng *rand.Rand) {
		s.addColumn(pick(rng, "power_w", "fan rpm", "humidity"), func(int) string { return fmt.Sprint(20 + rng.IntN(70)) })
	}},
	{func(s *sheet, _ *kindOfFile, rng *rand.Rand) {
		s.titles = append(s.titles, pick(rng, "Export of unit 7", "# saved 2026-02-01", "Site B"))
	}},
	{func(s *sheet, _ *kindOfFile, rng *rand.Rand) {
		s.footers = []string{pick(rng, "End of file", "", "# done")}
	}},
	{
		func(s *sheet, _ *kindOfFile, rng *rand.Rand) { s.separator = pick(rng, "\t", "|", "    ") },
		func(s *sheet, _ *kindOfFile, _ *rand.Rand) { s.separator, s.decimalComma = ";", true },
	},
	{func(s *sheet, _ *kindOfFile, rng *rand.Rand) { s.order = rng.Perm(len(s.header)) }},
}

func (s *sheet) String() string {
	lines := slices.Clone(s.titles)
	for _, row := range append([][]string{s.header}, s.rows...) {
		cells := slices.Clone(row)
		for to, from := range s.order {
			cells[to] = row[from]
		}
		line := strings.Join(cells, s.separator)
		if s.decimalComma {
			line = strings.ReplaceAll(line, ".", ",")
		}
		lines = append(lines, line)
	}
	return strings.Join(append(lines, s.footers...), "\n") + "\n"
}

func TestASpoiltFileOfAnyKindIsReadRightOrStops(t *testing.T) {
	t.Parallel()
	const rows = 48
	files := uint64(400)
	if testing.Short() {
		files = 40
	}
	for name, kind := range kindsOfFile {
		stops := uint64(0)
		for seed := range files {
			rng := rand.New(rand.NewPCG(seed, 0))
			s := &sheet{header: []string{kind.firstName, pick(rng, kind.names...)}, separator: ","}
			for row := range rows {
				celsius := math.Round(10*(kind.coolest+kind.swing*(0.45*(1+math.Sin(float64(row)/4))+0.1*rng.Float64()))) / 10
				s.celsius, s.rows = append(s.celsius, celsius), append(s.rows, []string{kind.first(row), fmt.Sprint(celsius)})
			}
			for _, alternatives := range spoilers {
				if rng.IntN(2) == 0 {
					pick(rng, alternatives...)(s, &kind, rng)
				}
			}
			text := s.String()
			switch got, err := kind.read(text); {
			case err != nil && !strings.HasPrefix(err.Error(), "f: "):
				t.Errorf("%s %d: the stop does not name the file: %v", name, seed, err)
			case err != nil:
				stops++
			case !(math.Abs(got/kind.want(s.celsius)-1) < 1e-3):
				t.Errorf("%s %d gives %v, want %v:\n%.300s", name, seed, got, kind.want(s.celsius), text)
			}
		}
		if stops > files/4 {
			t.Errorf("%d of %d files of the kind %s are refused", stops, files, name)
		}
	}
}
