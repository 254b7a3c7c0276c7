package ledger

import (
	"github.com/lifebank/lifebank/internal/core/rating"
	"github.com/lifebank/lifebank/policy"
	"github.com/lifebank/lifebank/ramp"
)

// watchlist holds the sensors for whose sake one policy decides, and what it is told of their accounts.
type watchlist struct {
	sensors  []int // they index the slots
	accounts []policy.AccountState
}

// add watches a sensor. wear is how it wears at the levels that the policy chooses among.
func (w *watchlist) add(sensor int, rated *rating.Rated, wear ramp.Rating) {
	w.sensors = append(w.sensors, sensor)
	w.accounts = append(w.accounts, policy.AccountState{Rating: wear, Limit: rated.Limit, Guarded: rated.Guarded, Inclusive: rated.Inclusive})
}

// update reads the accounts after a step. It reports whether one is at a hard limit that the kernel does not guard.
func (w *watchlist) update(slots []sensorSlot) (urgent bool) {
	for i, sensor := range w.sensors {
		if s, a := &w.accounts[i], slots[sensor].account; a != nil {
			s.Temperature, s.Wear, s.Balance = a.temperature, a.bank.LastWear, a.bank.Balance
			urgent = urgent || s.AtLimit() && !s.Guarded
		}
	}
	return urgent
}

// name returns the name of the account which called for a decision, or "".
func (w *watchlist) name(slots []sensorSlot, d policy.Decision) string {
	if d.Account < 0 || d.Account >= len(w.sensors) {
		return ""
	}
	return slots[w.sensors[d.Account]].Name
}

// hottest returns the highest reading, or zero.
func hottest(accounts []policy.AccountState) (t ramp.Kelvin) {
	for i := range accounts {
		t = max(t, accounts[i].Temperature)
	}
	return t
}

// atOnePoint is the rating of a sensor whose voltage and clock a throttle does not change. Only its heat falls.
type atOnePoint struct{ *rating.Rated }

func (r atOnePoint) Wear(s ramp.Stress) float64 {
	s.Point = r.Nominal().Point
	return r.Rated.Wear(s)
}
