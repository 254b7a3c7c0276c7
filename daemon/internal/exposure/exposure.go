// Package exposure records the time spent at each temperature and operating
// point in bounded space, so that another rating can revalue it.
package exposure

import "github.com/lifebank/lifebank/ramp"

// BandWidth is the width of a band of temperature. Bands start at even degrees
// Celsius. Valuing one at its mean misses about 0.15% of its wear.
const BandWidth ramp.Kelvin = 2

const (
	coldest = -60 // °C
	bands   = 115
	speeds  = 8
)

// Cell is some time at like conditions, and their means.
type Cell struct {
	Time        ramp.Seconds `json:"s"`
	Temperature ramp.Kelvin  `json:"k"`
	Clock       float32      `json:"f"` // relative to the nominal one
	Activity    float32      `json:"a"`
}

// Record is the exposure of one account.
type Record struct {
	sums [bands][speeds]struct{ time, temperature, clock, activity float64 }
}

// Add books a cell's worth of time.
func (r *Record) Add(c Cell) {
	band := min(max(int((c.Temperature.Celsius()-coldest)*(1/float64(BandWidth))+1e-9), 0), bands-1)
	// The bands of speed are narrowest around the nominal one, where TDDB is steepest.
	speed := 0
	for _, from := range [speeds - 1]float32{1.08, 1.001, 0.999, 0.95, 0.88, 0.78, 0.6} {
		if c.Clock >= from {
			break
		}
		speed++
	}
	s, time := &r.sums[band][speed], float64(c.Time)
	s.time += time
	s.temperature += time * float64(c.Temperature)
	s.clock += time * float64(c.Clock)
	s.activity += time * float64(c.Activity)
}

// Cells lists the cells that hold any time, coolest first.
func (r *Record) Cells() (cells []Cell) {
	for band := range r.sums {
		for _, s := range &r.sums[band] {
			if s.time > 0 {
				cells = append(cells, Cell{ramp.Seconds(s.time), ramp.Kelvin(s.temperature / s.time), float32(s.clock / s.time), float32(s.activity / s.time)})
			}
		}
	}
	return cells
}
