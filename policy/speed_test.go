package policy

import (
	"fmt"
	"math"
	"testing"

	"github.com/lifebank/lifebank/ramp"
)

// BenchmarkDecide times decisions alone, on the recorded steps of a chip that
// must be slowed, in air with a daily swing.
func BenchmarkDecide(b *testing.B) {
	for _, interval := range []ramp.Seconds{1, 300} {
		for _, kind := range []Kind{Bank, Paced} {
			w := newWorld(b, kind, func(c *Config) { c.Interval, c.Points, c.Nominal = interval, points(9), 8 })
			var seen []Observation
			w.load, w.observed = 1, func(o *Observation) { seen = append(seen, *o) }
			w.run(100_000*interval, func() { w.ambient = 35 + 10*math.Sin(2*math.Pi*w.time/float64(ramp.Day)) })
			b.Run(fmt.Sprintf("%s/%gs", kind, interval), func(b *testing.B) {
				for i := 0; b.Loop(); i++ {
					if i%len(seen) == 0 {
						w.restart(nil)
					}
					w.controller.Decide(&seen[i%len(seen)])
				}
			})
		}
	}
}

func BenchmarkBook(b *testing.B) {
	var a Account
	for b.Loop() {
		a.Book(1, 0.7, Terms{Allowance: 1})
	}
}
