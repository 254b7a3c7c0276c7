package replay

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/lifebank/lifebank/internal/analysis/benchlog"
	"github.com/lifebank/lifebank/internal/core/rating"
	"github.com/lifebank/lifebank/internal/files/spill"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
	"github.com/lifebank/lifebank/sensors/recording"
)

const (
	clockSteps = 61
	// A log's clock is taken to reach down at least this far, so that a narrow range earns little.
	lowestShare = 0.4
	// rowFields are the numbers stored before a row's temperatures.
	rowFields = 5
)

// supply is a log whose frequency or voltage counts under the rating. It is read
// twice, since only its end shows its highest.
type supply struct {
	rows          *spill.Buffer
	width, extras int
	listed        bool   // every clock in the log is one of the profile's points
	clock, volts  string // the columns, or empty if one does not count
	lowest        ramp.Hertz
	top           ramp.Point
	spec          *rating.Spec
	// own is the chip's clock, if a bench log lists that.
	own *sensors.Clock
}

// readSupply returns nil if neither counts. Else it reads the log, and gives the layout a domain.
func readSupply(spec *rating.Spec, log *recording.File, layout *sensors.Layout) (s *supply, err error) {
	summary := log.Summary()
	s = &supply{width: rowFields + len(layout.Sensors) + len(summary.Extras), extras: len(summary.Extras), spec: spec}
	if n := len(summary.Frequency); n > 0 && (s.spec.Table == nil || s.spec.Absolute(s.spec.Curve) || summary.Format == recording.BenchFormat) {
		s.clock = strconv.Quote(summary.Frequency[0])
		if n > 1 {
			s.clock = fmt.Sprintf("the highest of %s and %d more", s.clock, n-1)
		}
	}
	// RAMP's TDDB is too steep to be given a real voltage with a qualification that had none.
	if summary.Voltage != "" && s.spec.Formula != nil {
		s.volts = strconv.Quote(summary.Voltage)
	}
	if s.clock+s.volts == "" {
		return nil, nil
	}
	s.rows = spill.New(s.width)
	s.listed = s.clock != "" && s.spec.Formula != nil
	var stored []float64
	err = readAhead(log, func(r *recording.Row) error {
		s.top = ramp.Point{Frequency: max(s.top.Frequency, r.Frequency), Voltage: max(s.top.Voltage, r.Voltage)}
		if r.Frequency > 0 {
			s.lowest = min(cmp.Or(s.lowest, r.Frequency), r.Frequency)
			s.listed = s.listed && s.spec.Curve.Lists(r.Frequency)
		}
		stored = append(stored[:0], float64(r.Line), float64(r.Span), float64(r.Unobserved), float64(r.Frequency), float64(r.Voltage))
		stored = append(append(stored, r.Values...), r.Extras...)
		return s.rows.Append(stored)
	})
	facts, factsErr := benchlog.ReadFacts(new(log.Summary()))
	if err := cmp.Or(err, factsErr); err != nil {
		return nil, errors.Join(err, s.rows.Close())
	}
	if facts != nil && facts.Clock.Frequencies != nil {
		s.own = &facts.Clock
	}
	s.listed = s.listed && s.lowest > 0
	layout.Domains = []sensors.Domain{{Clocks: []sensors.Clock{s.clockOf()}}}
	for i := range layout.Sensors {
		layout.Sensors[i].Domains = []int{0}
	}
	return s, nil
}

// clockOf returns the chip's own clock if the log lists it. Otherwise it returns the profile's, if that is
// a real chip's or lists the log's frequencies, and else one that tops out where the log does.
func (s *supply) clockOf() sensors.Clock {
	if s.own != nil {
		return *s.own
	}
	c, curve := sensors.Clock{Name: "log"}, s.spec.Curve
	lowest, top := min(s.lowest, lowestShare*s.top.Frequency), s.top.Frequency
	if s.clock == "" || top == 0 || s.listed || s.spec.Absolute(curve) {
		lowest, top = curve.Points[0].Frequency, curve.Points[len(curve.Points)-1].Frequency
		for _, p := range curve.Points {
			c.Frequencies = append(c.Frequencies, p.Frequency)
		}
	}
	if len(c.Frequencies) <= 2 && lowest < top && s.spec.Table == nil && !s.listed {
		c.Frequencies = nil
		for i := range clockSteps {
			c.Frequencies = append(c.Frequencies, lowest+(top-lowest)*ramp.Hertz(i)/(clockSteps-1))
		}
	}
	if s.volts != "" && s.top.Voltage > 0 && curve.Guessed {
		for c.VoltageSource = "the log"; len(c.Voltages) < len(c.Frequencies); {
			c.Voltages = append(c.Voltages, s.top.Voltage)
		}
	}
	return c
}

func (s *supply) reading(r *recording.Row) (d sensors.DomainReading) {
	if s.clock != "" {
		d.Frequency = r.Frequency
	}
	if s.volts != "" {
		d.Voltage = r.Voltage
	}
	return d
}

func (s *supply) each(use func(*recording.Row) error) error {
	read, v := spill.Reader[float64](s.rows), make([]float64, s.width)
	row := recording.Row{Values: v[rowFields : s.width-s.extras], Extras: v[s.width-s.extras:]}
	for {
		if err := read(v); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		row.Line = int(v[0])
		row.Span, row.Unobserved = ramp.Seconds(v[1]), ramp.Seconds(v[2])
		row.Frequency, row.Voltage = ramp.Hertz(v[3]), ramp.Volts(v[4])
		if err := use(&row); err != nil {
			return err
		}
	}
}

// words says at which operating points a log was valued. s may be nil.
func (s *supply) words() string {
	switch {
	case s == nil:
		return "The log is valued at the nominal operating point: it gives no frequency or voltage that this rating depends on."
	case s.own != nil:
		return fmt.Sprintf("Each row is valued at its frequency, from %s, by the operating points that the log lists.", s.clock)
	case s.volts != "" && s.spec.Curve.Guessed && s.spec.Formula.Volts == 0:
		return fmt.Sprintf("Each row is valued at its voltage, from %s. The rating is taken to be for the log's highest, %.4g V.", s.volts, s.top.Voltage)
	case s.volts != "":
		return fmt.Sprintf("Each row is valued at its voltage, from %s.", s.volts)
	case s.listed || s.spec.Absolute(s.spec.Curve):
		return fmt.Sprintf("Each row is valued at its frequency, from %s, by the profile's operating points.", s.clock)
	}
	return fmt.Sprintf("Each row is valued at its frequency, from %s. The log's highest, %.0f MHz, is taken for the chip's top clock, "+
		"and the voltages under it are a guess.",
		s.clock, s.top.Frequency/ramp.Megahertz)
}
