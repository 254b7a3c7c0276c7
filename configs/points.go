package configs

import (
	"cmp"
	"slices"

	"github.com/lifebank/lifebank/ramp"
)

const maxPoints = 256

func (o OperatingPoint) point() ramp.Point {
	return ramp.Point{Frequency: ramp.Hertz(o.MHz) * ramp.Megahertz, Voltage: ramp.Volts(o.Volts)}
}

// NominalPoint is the fastest operating point that is not overdrive.
func (p *Profile) NominalPoint() (nominal ramp.Point) {
	for _, o := range p.OperatingPoints {
		if !o.Overdrive {
			nominal = o.point()
		}
	}
	return nominal
}

// Voltage reads the curve at a frequency, and holds its ends beyond it.
func (p *Profile) Voltage(f ramp.Hertz) ramp.Volts {
	below := p.OperatingPoints[0].point()
	for _, o := range p.OperatingPoints[1:] {
		above := o.point()
		if f < above.Frequency {
			return below.Voltage + (above.Voltage-below.Voltage)*ramp.Volts(max(0, (f-below.Frequency)/(above.Frequency-below.Frequency)))
		}
		below = above
	}
	return below.Voltage
}

// Points returns the simulated chip's operating points: the listed ones, or
// Steps of them spread evenly along their curve, the nominal one among them.
func (p *Profile) Points() (points []ramp.Point) {
	first, last := p.OperatingPoints[0].point(), p.OperatingPoints[len(p.OperatingPoints)-1].point()
	for _, o := range p.OperatingPoints {
		if p.Steps == 0 || o.point() == last || o.point() == p.NominalPoint() {
			points = append(points, o.point())
		}
	}
	for i := range p.Steps - 1 {
		f := first.Frequency + (last.Frequency-first.Frequency)*ramp.Hertz(i)/ramp.Hertz(p.Steps-1)
		if !slices.ContainsFunc(points, func(q ramp.Point) bool { return max(q.Frequency-f, f-q.Frequency) < ramp.Kilohertz }) {
			points = append(points, ramp.Point{Frequency: f, Voltage: p.Voltage(f)})
		}
	}
	slices.SortFunc(points, func(a, b ramp.Point) int { return cmp.Compare(a.Frequency, b.Frequency) })
	return points
}

// LayOver returns the operating point, in the profile's terms, of each of a
// real clock's frequencies, and the index of the nominal one. The curve is
// stretched over the clock's range, with the nominal point at the top. A
// profile with overdrive or with hours by frequency speaks of one real chip,
// so its frequencies are taken as they stand.
func (p *Profile) LayOver(frequencies []ramp.Hertz) (points []ramp.Point, nominal int) {
	rated, first := p.NominalPoint(), p.OperatingPoints[0].point()
	absolute := p.OperatingPoints[len(p.OperatingPoints)-1].Overdrive ||
		slices.ContainsFunc(p.Rating.PowerOnHours, func(r PowerOnHours) bool { return r.UpToMHz > 0 })
	lowest, top := frequencies[0], frequencies[len(frequencies)-1]
	for i, f := range frequencies {
		point := rated
		switch {
		case absolute:
			point = ramp.Point{Frequency: f, Voltage: p.Voltage(f)}
		case f < top:
			along := first.Frequency + (rated.Frequency-first.Frequency)*(f-lowest)/(top-lowest)
			point = ramp.Point{Frequency: rated.Frequency * (f / top), Voltage: p.Voltage(along)}
		}
		if points = append(points, point); point.Frequency <= rated.Frequency || !p.OperatingPoints[len(p.OperatingPoints)-1].Overdrive {
			nominal = i
		}
	}
	return points, nominal
}
