package simhw

import (
	"math/rand/v2"

	"github.com/lifebank/lifebank/ramp"
)

// Day returns a synthetic day of load in five-minute rows: a quiet night, a
// morning of bursts, a long batch job and an easy evening.
func Day(seed uint64) []Row {
	rng := rand.New(rand.NewPCG(seed, 0))
	var rows []Row
	for _, part := range []struct {
		hours        int
		load, bursts float64
	}{{5, 0.08, 0}, {4, 0.55, 0.25}, {11, 0.96, 0}, {4, 0.35, 0.05}} {
		for range part.hours * 12 {
			load := part.load + 0.08*(rng.Float64()-0.5)
			if rng.Float64() < part.bursts {
				load = 1
			}
			rows = append(rows, LoadRow(5*ramp.Minute, load))
		}
	}
	return rows
}

// Days returns a trace of one [Day] after another, without end.
func Days(seed uint64) Trace {
	today := Play(Day(seed))
	return func(r *Row) error {
		if today(r) == nil {
			return nil
		}
		seed++
		today = Play(Day(seed))
		return today(r)
	}
}
