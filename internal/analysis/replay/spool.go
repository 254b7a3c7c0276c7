package replay

import (
	"cmp"
	"errors"
	"io"

	"github.com/lifebank/lifebank/internal/files/spill"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors/recording"
)

// rowFields are the numbers stored before a row's lists.
const rowFields = 7

// spool holds a log that is read twice, since only its end shows its highest clock and the unit of a GPU's or an NPU's load.
type spool struct {
	rows *spill.Buffer
	// values, extras and blocks are the lengths of a row's lists.
	values, extras, blocks int

	top    ramp.Point
	lowest ramp.Hertz
}

// readSpool reads a whole log, and shows each row to see.
func readSpool(log *recording.File, see func(*recording.Row)) (*spool, error) {
	summary := log.Summary()
	s := &spool{values: len(log.Columns()), extras: len(summary.Extras), blocks: len(summary.BlockLoads)}
	s.rows = spill.New(rowFields + s.values + s.extras + s.blocks)
	var stored []float64
	err := readAhead(log, func(r *recording.Row) error {
		see(r)
		s.top = ramp.Point{Frequency: max(s.top.Frequency, r.Frequency), Voltage: max(s.top.Voltage, r.Voltage)}
		if r.Frequency > 0 {
			s.lowest = min(cmp.Or(s.lowest, r.Frequency), r.Frequency)
		}
		throttled := 0.0
		if r.Throttled {
			throttled = 1
		}
		stored = append(stored[:0], float64(r.Line), float64(r.Span), float64(r.Unobserved), float64(r.Frequency), float64(r.Voltage), r.Load, throttled)
		stored = append(append(append(stored, r.Values...), r.Extras...), r.BlockLoads...)
		return s.rows.Append(stored)
	})
	if err != nil {
		return nil, errors.Join(err, s.rows.Close())
	}
	return s, nil
}

func (s *spool) each(use func(*recording.Row) error) error {
	read, v := spill.Reader[float64](s.rows), make([]float64, rowFields+s.values+s.extras+s.blocks)
	lists := v[rowFields:]
	row := recording.Row{Values: lists[:s.values], Extras: lists[s.values : s.values+s.extras], BlockLoads: lists[s.values+s.extras:]}
	for {
		if err := read(v); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		row.Line = int(v[0])
		row.Span, row.Unobserved = ramp.Seconds(v[1]), ramp.Seconds(v[2])
		row.Frequency, row.Voltage = ramp.Hertz(v[3]), ramp.Volts(v[4])
		row.Load, row.Throttled = v[5], v[6] == 1
		if err := use(&row); err != nil {
			return err
		}
	}
}
