package forecast

import (
	"fmt"
	"io"
	"slices"

	"github.com/lifebank/lifebank/internal/analysis/forecast/internal/learn"
	"github.com/lifebank/lifebank/internal/analysis/forecast/internal/model"
	"github.com/lifebank/lifebank/internal/core/ledger"
	"github.com/lifebank/lifebank/internal/core/status"
	"github.com/lifebank/lifebank/internal/files/weather"
	"github.com/lifebank/lifebank/internal/sim/board"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
	"github.com/lifebank/lifebank/sensors/recording"
)

// Box is what is forecast: a board, with the load and the air that it was seen in.
type Box struct {
	name  string
	model *model.Model
	load  *Load
	air   *weather.Weather

	// A box from a log has its fit, and a board for each other sensor that a part goes by.
	fit     *learn.Result
	sensors map[string]*board.Board

	// A host has a past, and is known to the rating.
	past        *past
	observed    ramp.Seconds
	bookedUnder string // the rating
	parts       []status.Part
	chip        sensors.Chip
	critical    ramp.Kelvin
}

// Known is what the user tells of a box, beside its file.
type Known struct {
	Settings ledger.Settings
	// AirCelsius is the air that it was seen in, or nil.
	AirCelsius *float64
	// Top is its top clock, or zero.
	Top ramp.Hertz
}

// FromLog learns a box from a log of its temperature and its load.
func FromLog(r io.Reader, name string, o recording.Options, k Known) (*Box, error) {
	o.Kind, o.WithLoad, o.Extras = recording.Log, true, []string{recording.Air}
	for _, part := range k.Settings.Parts.Parts {
		if part.Flash == nil && !part.OnProcessor() && !slices.Contains(o.Extras, part.Sensor) {
			o.Extras = append(o.Extras, part.Sensor)
		}
	}
	log, err := readLog(r, name, o)
	if err != nil {
		return nil, err
	}
	fit, err := learn.Learn(log, learn.Options{AirCelsius: k.AirCelsius, Cores: o.Cores, Top: k.Top, Spec: k.Settings.Rating})
	if err != nil {
		return nil, err
	}
	m := fit.Model
	b := &Box{name: name, model: m, fit: fit, air: weather.Steady(ramp.Celsius(m.AirCelsius)), sensors: map[string]*board.Board{}}
	b.load = &Load{Load: log.Load(&m.Clocks), words: fmt.Sprintf("the log's own, repeated, at %.0f%% of the top speed on average", 100*m.Load)}
	if air := log.HourlyAir(); air != nil {
		b.air.Air = air
	}
	for column := 1; column < len(o.Extras); column++ {
		if other := fit.Other(column); other != nil {
			b.sensors[o.Extras[column]] = other.Board()
		}
	}
	return b, nil
}

func openOne(r io.Reader, name string, o recording.Options) (*recording.File, error) {
	files, err := recording.Open(r, name, o)
	if err != nil {
		return nil, err
	}
	if len(files) != 1 {
		return nil, fmt.Errorf("%s holds %d machines, and a forecast is of one", name, len(files))
	}
	return files[0], nil
}

func readLog(r io.Reader, name string, o recording.Options) (*learn.Log, error) {
	f, err := openOne(r, name, o)
	if err != nil {
		return nil, err
	}
	return learn.Read(f)
}

// FromFile reads a board's YAML.
func FromFile(path string, k Known) (*Box, error) {
	m, err := model.ReadFile(path, k.Top, k.Settings.Rating)
	if err != nil {
		return nil, err
	}
	if k.AirCelsius != nil {
		m.SetAir(*k.AirCelsius)
	}
	return &Box{name: path, model: m, load: SteadyLoad(m.Load), air: weather.Steady(ramp.Celsius(m.AirCelsius))}, nil
}

// Save writes the board as FromFile reads it.
func (b *Box) Save(w io.Writer) error { return b.model.Write(w) }

// SetThrottle states the temperature that the firmware holds the processor to. Zero is none.
func (b *Box) SetThrottle(celsius float64) {
	b.model.ThrottleCelsius, b.model.LikelyThrottleCelsius = celsius, 0
}

// IsFromLog reports whether the box was learnt from a log.
func (b *Box) IsFromLog() bool { return b.fit != nil }

// HasOwnAir reports whether the box's log had a column for the air.
func (b *Box) HasOwnAir() bool { return b.fit != nil && b.fit.AirLogged }

// board returns a model of the box in the form that is simulated.
func (b *Box) board(m *model.Model) *board.Board {
	out := m.Board()
	out.Chip, out.Critical = b.chip, b.critical
	return out
}
