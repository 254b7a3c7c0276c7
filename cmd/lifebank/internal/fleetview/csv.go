package fleetview

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/lifebank/lifebank/daemon/fleet"
	"github.com/lifebank/lifebank/internal/render/report"
)

// WriteCSV writes a row for each machine. A cell is empty where its value is not known.
func WriteCSV(w io.Writer, f *fleet.Fleet) error {
	rows := [][]string{{
		"name", "life_used", "first_end", "first_end_remaining_seconds", "first_end_date", "reaches_target", "target_life_seconds",
		"cooling", "saved", "data_age_seconds", "chip", "rating", "account_id", "path", "notes",
	}}
	for _, m := range f.Machines {
		var end, remaining, reaches, age string
		if m.FirstEnd != nil {
			end, remaining = m.FirstEnd.Name, report.Fixed(m.FirstEnd.Remaining, 0)
		}
		if m.ReachesTarget != nil {
			reaches = strconv.FormatBool(*m.ReachesTarget)
		}
		if m.DataAge != nil {
			age = report.Fixed(*m.DataAge, 0)
		}
		row := []string{
			m.Name, strconv.FormatFloat(m.LifeUsed, 'g', 6, 64), end, remaining, date(m.FirstEndDate, time.DateOnly), reaches, report.Fixed(m.TargetLife, 0),
			string(m.Cooling.State), date(m.Saved, time.RFC3339), age, m.Chip, m.Rating, m.AccountID, m.Path, strings.Join(m.Notes, " "),
		}
		for i := range row { // no figure here is negative, so only text is changed
			row[i] = report.Inert(row[i])
		}
		rows = append(rows, row)
	}
	return csv.NewWriter(w).WriteAll(rows)
}

func date(t time.Time, layout string) string {
	if t.IsZero() {
		return ""
	}
	return t.Format(layout)
}
