package replay

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/lifebank/lifebank/configs"
	"github.com/lifebank/lifebank/internal/setup"
	"github.com/lifebank/lifebank/sensors/recording"
)

// syntheticLog has a row a second: a daily swing with half a kelvin of noise.
func syntheticLog(days int) []byte {
	rng, start := rand.New(rand.NewPCG(1, 1)), time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC)
	text := []byte("timestamp,cpu_temp_c,load_percent\n")
	for s := range days * 86400 {
		swing := math.Sin(2 * math.Pi * float64(s) / 86400)
		text = start.Add(time.Duration(s)*time.Second).AppendFormat(text, time.DateTime)
		text = fmt.Appendf(text, ",%.1f,%.0f\n", 65+15*swing+rng.NormFloat64()/2, 50+40*swing)
	}
	return text
}

// BenchmarkAuditAgainstCSV reports an audit's time over that of encoding/csv
// merely splitting the same bytes, as it comes and with its record reused.
func BenchmarkAuditAgainstCSV(b *testing.B) {
	const days = 20
	text := syntheticLog(days)
	loaded, err := configs.Load("", nil, "auto")
	if err != nil {
		b.Fatal(err)
	}
	settings, err := setup.Settings(loaded, time.Now())
	if err != nil {
		b.Fatal(err)
	}
	var options recording.Options
	ReadBeside(&options, loaded)
	var ours time.Duration
	var peer [2]time.Duration
	for b.Loop() {
		start := time.Now()
		logs, err := recording.Open(bytes.NewReader(text), "log", options)
		if err != nil {
			b.Fatal(err)
		}
		if _, err := Audit(settings, logs, nil, 0, func() {}); err != nil {
			b.Fatal(err)
		}
		ours += time.Since(start)
		for i := range peer {
			start, r := time.Now(), csv.NewReader(bytes.NewReader(text))
			for r.ReuseRecord, err = i == 1, nil; err == nil; {
				_, err = r.Read()
			}
			peer[i] += time.Since(start)
		}
	}
	b.ReportMetric(float64(ours.Nanoseconds())/float64(b.N*days*86400), "ns/row")
	b.ReportMetric(float64(ours)/float64(peer[0]), "x-csv")
	b.ReportMetric(float64(ours)/float64(peer[1]), "x-csv-reusing")
}
