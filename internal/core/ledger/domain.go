package ledger

import (
	"slices"

	"github.com/lifebank/lifebank/internal/core/rating"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
)

// domain is a set of clocks, and the operating points at which they ran. Its
// points are its first clock's frequencies. Wear is booked from these, which are
// measured, and never from the level that was asked for.
type domain struct {
	*rating.Domain
	clocks      []sensors.Clock
	nominalWear []float64 // by point: its wear at the nominal temperature
	rail        []*domain // the others on its regulator
	governor    *governor

	// The last step.
	point       int
	residencies []residency
	strain      float64
}

// residency is a share of a step at one operating point.
type residency struct {
	point ramp.Point
	share float64
}

func (s *resolvedConfig) newDomain(index int) (d *domain, err error) {
	d = &domain{Domain: s.plan.Domain(index), clocks: s.layout.Domains[index].Clocks}
	d.point, d.residencies = len(d.Points)-1, make([]residency, 0, len(d.Points))
	var watched watchlist
	rated := s.base
	for i := range s.slots {
		switch p := &s.slots[i]; {
		case !slices.Contains(p.Domains, index):
		case p.Block != d.block():
			watched.add(i, p.rated, atOnePoint{p.rated})
		default:
			rated, err = s.rateSensor(p, index)
			if err != nil {
				return nil, err
			}
			p.domains = append(p.domains, d)
			watched.add(i, rated, rated)
		}
	}
	for stress, i := rated.Nominal(), 0; i < len(d.Points); i++ {
		stress.Point = d.Points[i]
		d.nominalWear = append(d.nominalWear, rated.Wear(stress)+1e-9*float64(stress.Point.Frequency/d.Rated.Frequency))
	}
	d.governor, err = s.newGovernor(d, watched)
	return d, err
}

func (d *domain) block() sensors.BlockKind { return d.clocks[0].Block }

// pointAt returns the first point at or above a frequency, so that wear is
// never understated, and the top one if the frequency is unknown.
func (d *domain) pointAt(f ramp.Hertz) int {
	top := len(d.Points) - 1
	if f == d.Points[d.point].Frequency {
		return d.point
	}
	if f == 0 {
		return top
	}
	return min(d.clocks[0].Level(f), top)
}

// ran takes note of the operating points at which the step was spent.
func (d *domain) ran(r sensors.DomainReading, shares []float64) {
	d.point, d.residencies, d.strain = d.pointAt(r.Frequency), d.residencies[:0], 0
	for point, share := range shares {
		if share > 0 {
			d.residencies, d.strain = append(d.residencies, residency{d.Points[point], share}), d.strain+share*d.nominalWear[point]
		}
	}
	if len(d.residencies) == 0 {
		d.residencies, d.strain = append(d.residencies, residency{d.Points[d.point], 1}), d.nominalWear[d.point]
	}
	for i := 0; r.Voltage > 0 && i < len(d.residencies); i++ {
		d.residencies[i].point.Voltage = r.Voltage
	}
}

// railVoltage is the least that the domain's regulator gave, for the others' sake.
func (d *domain) railVoltage() (least ramp.Volts) {
	for _, other := range d.rail {
		least = max(least, other.Points[other.point].Voltage)
	}
	return least
}
