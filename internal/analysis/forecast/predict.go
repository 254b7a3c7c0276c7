package forecast

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/lifebank/lifebank/internal/analysis/forecast/internal/learn"
	"github.com/lifebank/lifebank/internal/sim/board"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors/recording"
)

// Predict writes, as CSV, the board's temperature at each row of a load, in the first site's
// air. The board starts as it settles when idle. A row's load is taken to be that since the last row.
func (q *Request) Predict(w io.Writer, load io.Reader, name string, o recording.Options) error {
	sites, err := q.airs()
	if err != nil {
		return err
	}
	o.Kind = recording.Load
	f, err := openOne(load, name, o)
	if err != nil {
		return err
	}
	// Only the whole file tells percent from fractions.
	var rows []learn.LoadRow
	for {
		row, err := f.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return err
		}
		rows = append(rows, learn.LoadRow{Span: row.Span, Unobserved: row.Unobserved, Use: row.Values[0], Clock: row.Frequency})
	}
	learn.ScaleRows(rows, f.Summary(), o.Cores)

	m, b, out := q.Box.model, q.Box.model.Board(), bufio.NewWriter(w)
	heat := board.NewHeat(b.Lags, m.IdleRise)
	fmt.Fprintln(out, "seconds,load,predicted_celsius")
	var now, last ramp.Seconds
	for i, row := range rows {
		now += row.Unobserved
		step := now - last
		if i == 0 {
			step = row.Span
		}
		air, settled := sites[0].At(now), m.Rise(row.Use, m.Power(row.Clock))
		t, _ := b.Hold(air, heat.Advance(settled, step), len(b.Points)-1, row.Use)
		fmt.Fprintf(out, "%.10g,%.4g,%.2f\n", math.Round(float64(now)*1e3)/1e3, row.Use, t.Celsius())
		last = now
		now += row.Span
	}
	return out.Flush()
}
