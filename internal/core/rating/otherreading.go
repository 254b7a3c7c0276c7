package rating

import (
	"slices"

	"github.com/lifebank/lifebank/ramp"
)

// A source such as "100,000 hours at 105 °C" does not say what happens at other temperatures. It can be read in two ways.
const (
	// AsFormula extrapolates both ways, at [UsualActivationEV].
	AsFormula = "formula"
	// AsTable gives no credit for running cooler, and charges more for running hotter.
	AsTable = "table"
)

// readOtherwise adds the reading that is not in use, if the source has two.
func (r *Rated) readOtherwise(s *Spec) (err error) {
	nominal := r.inProfileTerms(r.nominal)
	isAnother := func(row ramp.HoursRow) bool { return row != s.Table[0] }
	switch {
	case r.Assumed:
	case s.Formula != nil && s.Formula.Assumed:
		r.OtherReading = AsTable
		r.other, err = ramp.NewHoursTable([]ramp.HoursRow{{Temperature: nominal.Temperature, Life: r.Life()}}, nominal)
	case s.Table != nil && !slices.ContainsFunc(s.Table, isAnother) && nominal.Temperature == s.Table[0].Temperature:
		r.OtherReading = AsFormula
		r.other, err = ramp.NewFormula(r.Life(), nominal, UsualActivationEV, UsualPerVolt)
	}
	return err
}

// OtherWear is the wear ratio under s by [Rated.OtherReading], which must not be empty.
func (r *Rated) OtherWear(s ramp.Stress) float64 { return r.other.Wear(r.inProfileTerms(s)) }
