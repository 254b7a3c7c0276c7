package policy

import "github.com/lifebank/lifebank/ramp"

const (
	// The table's columns run from -53 to 167 °C.
	coldestColumn, columnWidth, columns = 220, 2, 111
	hottestColumn                       = coldestColumn + (columns-1)*columnWidth
	// referenceTemperature is where a rating's scale is measured.
	referenceTemperature ramp.Kelvin = 358
)

// wearTable caches a rating by level and temperature, since a rating
// by mechanisms is too slow to ask about every point at every step.
//
// Its unit is the wear of the nominal point at referenceTemperature, so that
// what was learnt in it still holds when the nominal temperature is changed.
type wearTable struct {
	levels  *levelTable
	rating  ramp.Rating
	nominal ramp.Stress
	unit    float64
	cells   []wearCell // by column, then level; zero until first needed
}

type wearCell struct{ idle, busy float32 }

func newWearTable(levels *levelTable) wearTable {
	return wearTable{levels: levels, cells: make([]wearCell, columns*len(levels.stated))}
}

// use makes the table stand for a rating.
func (w *wearTable) use(r ramp.Rating) {
	w.rating = r
	if nominal := r.Nominal(); nominal != w.nominal || w.unit == 0 {
		w.nominal = nominal
		w.unit = r.Wear(ramp.Stress{Temperature: referenceTemperature, Point: nominal.Point, Activity: 1})
		clear(w.cells)
	}
}

// at interpolates the wear at a level, a temperature in kelvins and a share of time busy.
func (w *wearTable) at(level int, kelvins, use float64) float64 {
	x := (kelvins - coldestColumn) * (1.0 / columnWidth)
	if !(x > 0) {
		x = 0
	} else if x > columns-1.5 {
		x = columns - 1.5
	}
	column, levels := int(x), len(w.levels.stated)
	cold, hot := &w.cells[column*levels+level], &w.cells[(column+1)*levels+level]
	if cold.busy == 0 || hot.busy == 0 {
		*cold, *hot = w.cell(level, column), w.cell(level, column+1)
	}
	along := float32(x - float64(column))
	idle, busy := cold.idle+along*(hot.idle-cold.idle), cold.busy+along*(hot.busy-cold.busy)
	return float64(idle + float32(use)*(busy-idle))
}

func (w *wearTable) cell(level, column int) wearCell {
	wear := func(use float64) float32 {
		s := w.levels.stress(level, ramp.Kelvin(coldestColumn+column*columnWidth), use)
		// Wear is kept finite and above zero, since the pacer divides by it.
		return float32(min(max(w.rating.Wear(s)/w.unit, 1/mostWear), mostWear))
	}
	return wearCell{idle: wear(0), busy: wear(1)}
}
