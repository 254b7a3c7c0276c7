package ramp

import "math"

// The table spans every temperature that a sensor can honestly report.
const (
	tableLow  Kelvin = 213
	tableHigh Kelvin = 440
	tableStep Kelvin = 0.25
)

// thermalTable interpolates the mechanisms' temperature factors with cubics,
// which is ten times faster than their exponentials and within one part in
// ten million of them above 0 °C. One node lies on the nominal temperature.
type thermalTable struct {
	anchor Kelvin
	offset float64 // the anchor's index
	rows   [][4]float64
}

func newThermalTable(anchor Kelvin, exact func(Kelvin) [4]float64) *thermalTable {
	t := &thermalTable{anchor: anchor, offset: math.Ceil(float64((anchor-tableLow)/tableStep)) + 1}
	t.rows = make([][4]float64, int((tableHigh-tableLow)/tableStep)+5)
	for i := range t.rows {
		t.rows[i] = exact(anchor + Kelvin(float64(i)-t.offset)*tableStep)
	}
	return t
}

// at reports whether temp is inside the table, and if so fills out.
func (t *thermalTable) at(temp Kelvin, out *[4]float64) bool {
	if !(temp >= tableLow && temp <= tableHigh) {
		return false
	}
	x := float64((temp-t.anchor)*(1/tableStep)) + t.offset
	i := int(x)
	u := x - float64(i)
	r := t.rows[i-1 : i+3]
	inner, outer := u*(u-1), (u+1)*(u-2)
	w0, w1, w2, w3 := inner*(2-u)*(1.0/6), outer*(u-1)*0.5, outer*u*-0.5, inner*(u+1)*(1.0/6)
	for k := range out {
		out[k] = w0*r[0][k] + w1*r[1][k] + w2*r[2][k] + w3*r[3][k]
	}
	return true
}
