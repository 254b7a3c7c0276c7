package ramp

import (
	"errors"
	"fmt"
	"math"
)

// Qualification fixes the constants of the mechanisms: under Stress, each
// fails at its Budget. A mechanism with no budget is off.
type Qualification struct {
	Stress  Stress
	Ambient Kelvin // the cold end of a thermal cycle
	Budget  Rates
	EMForm  EMForm
}

// Model is a qualified set of mechanisms. It is a [Rating] whose nominal point
// is the qualification's, and is safe for concurrent use.
type Model struct {
	q        Qualification
	constant [4]float64 // by thermal factor
	perWear  float64    // 1 / the budget without TC
	table    *thermalTable
}

// NewModel checks a qualification and derives the constants from it.
func NewModel(q Qualification) (*Model, error) {
	s := q.Stress
	switch {
	case !(s.Temperature >= tableLow && s.Temperature <= 440):
		return nil, fmt.Errorf("qualification temperature %.5g °C is outside the models' range, -60 to 166 °C", s.Temperature.Celsius())
	case !(s.Point.Voltage > 0 && s.Point.Voltage < 10 && s.Point.Frequency > 0):
		return nil, errors.New("qualification needs a voltage between 0 and 10 V and a positive frequency")
	case !(s.Activity > 0 && s.Activity <= 1):
		return nil, fmt.Errorf("qualification activity %g is not above 0 and at most 1", s.Activity)
	case q.Budget[TC] > 0 && !(s.Temperature > q.Ambient):
		return nil, fmt.Errorf("thermal cycling needs a qualification temperature above the ambient %.4g °C", q.Ambient.Celsius())
	}
	for m, b := range q.Budget {
		if !(b >= 0) || math.IsInf(float64(b), 0) {
			return nil, fmt.Errorf("the budget of %s is %g FIT; it must be zero or positive", Mechanism(m), b)
		}
	}
	steerable := q.Budget.Total() - q.Budget[TC]
	if steerable <= 0 {
		return nil, errors.New("qualification needs a mechanism other than thermal cycling")
	}
	m := &Model{q: q, perWear: 1 / float64(steerable), constant: [4]float64{1, 1, 1, 1}}
	at := m.thermal(s.Temperature)
	for i, mech := range [4]Mechanism{EM, SM, TDDB, NBTI} {
		m.constant[i] = float64(q.Budget[mech]) / at[i]
	}
	m.table = newThermalTable(s.Temperature, m.thermal)
	return m, nil
}

// thermal returns the FITs of EM, SM, TDDB and NBTI at t, all else nominal.
func (m *Model) thermal(t Kelvin) [4]float64 {
	return [4]float64{
		m.constant[0] * m.q.EMForm.thermal(t),
		m.constant[1] * stressMigration(t),
		m.constant[2] * breakdown(t, m.q.Stress.Point.Voltage),
		m.constant[3] * biasInstability(t),
	}
}

// Qualification returns what the model was made from.
func (m *Model) Qualification() Qualification { return m.q }

// Nominal returns the qualification's stress.
func (m *Model) Nominal() Stress { return m.q.Stress }

// Life is the mean time to failure of the whole budget.
func (m *Model) Life() Seconds { return m.q.Budget.Total().MTTF() }

// Rates returns the failure rates of a whole chip under s; a structure has its
// share of the area of that. TC is left at zero, because it has no rate at an
// instant: see [Model.Cycling].
func (m *Model) Rates(s Stress) Rates {
	em, sm, tddb, nbti := m.rates(s)
	return Rates{EM: FIT(em), SM: FIT(sm), TDDB: FIT(tddb), NBTI: FIT(nbti)}
}

func (m *Model) rates(s Stress) (em, sm, tddb, nbti float64) {
	if s.Temperature >= tableLow && s.Temperature <= tableHigh {
		em, sm, tddb, nbti = m.table.at(s.Temperature)
	} else {
		f := m.thermal(s.Temperature)
		em, sm, tddb, nbti = f[0], f[1], f[2], f[3]
	}
	ref := &m.q.Stress
	if s.Point != ref.Point || s.Activity != ref.Activity {
		em *= m.q.EMForm.current(s, ref)
		if tddb != 0 && s.Point.Voltage != ref.Point.Voltage {
			tddb *= breakdownVoltage(s.Temperature, float64(s.Point.Voltage/ref.Point.Voltage))
		}
	}
	return em, sm, tddb, nbti
}

// Cycling returns the TC failure rate of a chip with this average temperature.
func (m *Model) Cycling(average Kelvin) FIT {
	return m.q.Budget[TC] * FIT(CoffinManson(average-m.q.Ambient, m.q.Stress.Temperature-m.q.Ambient))
}

// Wear is the sum of the rates under s over their sum at the nominal point.
func (m *Model) Wear(s Stress) float64 {
	em, sm, tddb, nbti := m.rates(s)
	return (em + sm + tddb + nbti) * m.perWear
}
