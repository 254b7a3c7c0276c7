package replay

import (
	"cmp"
	"math"
	"time"

	"github.com/lifebank/lifebank/configs"
	"github.com/lifebank/lifebank/internal/core/cooling"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
	"github.com/lifebank/lifebank/sensors/recording"
)

// idleVolts is where a voltage that the log does not give is assumed to head as the clock falls to zero, as a share of the top one.
const idleVolts = 0.6

// ReadBeside makes options read what an audit needs beside the processor's temperatures: the parts', then the air, and the load.
func ReadBeside(o *recording.Options, s *configs.Settings) {
	o.Extras, o.ForCooling = append(PartSensors(s), cmp.Or(s.Config.Cooling.AirSensor, recording.Air)), true
}

// loadReader turns the rows of a log that has been read once into what the watch on the cooling needs.
type loadReader struct {
	summary *recording.Summary
	layout  *sensors.Layout
	top     ramp.Point
	// scale turns the log's load into a use. It is NaN if nothing does.
	scale float64
	last  cooling.Reading
}

func newLoadReader(s *recording.Summary, layout *sensors.Layout, top ramp.Point, cores int) *loadReader {
	l := &loadReader{summary: s, layout: layout, top: top, scale: s.LoadScale, last: cooling.Reading{Speed: 1, Power: 1}}
	if s.Load.Unit == recording.LoadAverage {
		l.scale /= float64(cores)
	}
	if s.Load.Name == "" || l.scale == 0 || math.IsInf(l.scale, 0) {
		l.scale = math.NaN()
	}
	return l
}

// reading returns that of a row which ends at a time. It is valid until the next. A clock or a block's load stands until the log gives another.
func (l *loadReader) reading(row *recording.Row, end ramp.Seconds) *cooling.Reading {
	r := &l.last
	r.Start, r.Span, r.Use, r.Throttled = end-row.Span, row.Span, min(row.Load*l.scale, 1), row.Throttled
	if start := l.summary.Start; !start.IsZero() {
		r.Date = time.Unix(start.Unix()+int64(r.Start), 0).UTC()
	}
	r.Temperature, r.Air = 0, 0
	for i, kelvins := range row.Values {
		if l.layout.Sensors[i].Block == sensors.BlockCPU && ramp.Kelvin(kelvins) > r.Temperature {
			r.Temperature = ramp.Kelvin(kelvins)
		}
	}
	if n := len(row.Extras); n > 0 && row.Extras[n-1] > 0 {
		r.Air = ramp.Kelvin(row.Extras[n-1])
	}
	if row.Frequency > 0 {
		r.Speed = float64(row.Frequency / l.top.Frequency)
		volts := idleVolts + (1-idleVolts)*r.Speed
		if row.Voltage > 0 {
			volts = float64(row.Voltage / l.top.Voltage)
		}
		r.Power = r.Speed * volts * volts
	}
	for i, load := range row.BlockLoads {
		switch block := &l.summary.BlockLoads[i]; {
		case math.IsNaN(load):
		case block.Block == sensors.BlockGPU:
			r.GPU, r.HasBlocks = load*block.Scale, true
		case block.Block == sensors.BlockNPU:
			r.NPU, r.HasBlocks = load*block.Scale, true
		}
	}
	return r
}
