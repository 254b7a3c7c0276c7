package box

import (
	"math"
	"slices"

	"github.com/lifebank/lifebank/ramp"
)

// Foresight returns the least slowdown that keeps the floor, with all the air known, work
// always waiting, and the chip settled in each hour. The best price then falls in steps:
// it is the lowest that never passes the floor, until the balance has touched it.
func (b *Box) Foresight() (float64, error) {
	y, err := b.yardstick()
	if err != nil {
		return 0, err
	}
	// The wear in each hour at each level.
	hours := make([][]float64, int(b.Span/ramp.Hour))
	for hour := range hours {
		for level, p := range y.board.Points {
			hours[hour] = append(hours[hour], y.wear(level, b.air((ramp.Seconds(hour)+0.5)*ramp.Hour)+p.Busy))
		}
	}
	work, spare, all := 0.0, float64(b.Overdraft/ramp.Hour), len(hours)
	for len(hours) > 0 {
		cheap, dear := 1e-6, 1e3
		for range 16 {
			price := math.Sqrt(cheap * dear)
			if y.untilPoorest(hours, price).saved+spare >= 0 {
				dear = price
			} else {
				cheap = price
			}
		}
		part := y.untilPoorest(hours, dear)
		if part.saved+spare < 0 {
			return 0, errTooHot
		}
		hours, work, spare = hours[part.hours:], work+part.work, spare+part.saved
	}
	return float64(all)/work - 1, nil
}

// progress counts hours, the work done in them, and the life that they deposited.
type progress struct {
	hours       int
	work, saved float64
}

// untilPoorest runs at one price, and returns the progress up to the lowest balance.
func (y yardstick) untilPoorest(hours [][]float64, price float64) progress {
	now, poorest := progress{}, progress{saved: math.Inf(1)}
	costs := make([]float64, len(y.Points))
	for _, wear := range hours {
		for level := range costs {
			costs[level] = price*wear[level] - y.board.Speed(level)
		}
		level := slices.Index(costs, slices.Min(costs))
		now = progress{now.hours + 1, now.work + y.board.Speed(level), now.saved + 1 - wear[level]}
		if now.saved <= poorest.saved {
			poorest = now
		}
	}
	return poorest
}
