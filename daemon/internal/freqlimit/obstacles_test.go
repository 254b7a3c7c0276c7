package freqlimit

import (
	"testing"

	"github.com/lifebank/lifebank/internal/core/status"
)

func (m *model) expect(limit kilohertz, obstacle status.Obstacle) {
	m.Helper()
	if r := m.throttle.Report(policy0); r.Limit != limit.hertz() || r.Obstacle != obstacle {
		m.Fatalf("the report is %+v, want %d kHz and %q", r, limit, obstacle)
	}
}

func TestARivalIsReportedForAsLongAsItWrites(t *testing.T) {
	for _, turboFrom := range []kilohertz{0, base} {
		for _, period := range []int{1, 2, 3, 7, 20} {
			for _, swing := range []kilohertz{0, pState} { // a cap that moves at every step
				m := newModel(t)
				m.turboFrom = turboFrom
				for step := range 1000 {
					if step%period == 0 {
						m.user = turbo
					}
					m.propagate()
					inForce := m.effective
					_ = m.apply(1000000+kilohertz(step%2)*swing, false)
					if r := m.throttle.Report(policy0); r.Limit != inForce.hertz() || step > 45 && r.Obstacle != status.ObstacleRival {
						t.Fatalf("turbo from %d, a write every %d steps, a swing of %d: at step %d under %d: %+v", turboFrom, period, swing, step, inForce, r)
					}
				}
				_ = m.want(1000000, 1100, 1000000)
				m.expect(1000000, "")
				m.restores(unlimited)
			}
		}
	}
}

func TestARaisedMinimum(t *testing.T) {
	for name, kernel := range map[string]func(*model){
		"refuses the cap": func(m *model) { m.minimumRefuses = true },
		"overrides it":    func(m *model) { m.minimumWins = true },
	} {
		for _, minimum := range []kilohertz{turbo, 2000000} {
			t.Run(name, func(t *testing.T) {
				m := newModel(t)
				kernel(m)
				m.minimum = minimum
				var err error
				for range 20 {
					m.propagate()
					err = m.apply(1000000, false)
				}
				if err != nil || m.writes > 3 || m.throttle.Report(policy0).Lifts != 0 {
					t.Errorf("%v, %+v", err, m.throttle.Report(policy0))
				}
				m.expect(minimum, status.ObstacleMinimum)
				m.minimum = slowest
				_ = m.want(1000000, 5, 1000000)
				m.expect(1000000, "")
				m.restores(unlimited)
			})
		}
	}
}

func TestACapThatWinsOverTheMinimumIsNoProblem(t *testing.T) {
	m := newModel(t)
	m.minimum = turbo
	for range 20 {
		_ = m.want(1000000, 1, 1000000)
		m.expect(m.effective, "")
	}
}

func TestACapHiddenByTheMinimumIsLifted(t *testing.T) {
	m := newModel(t)
	m.minimumWins = true
	_ = m.want(1000000, 5, 1000000)
	m.minimum = turbo
	_ = m.want(1000000, 5, 1000000)
	m.expect(turbo, status.ObstacleMinimum)
	m.restores(unlimited)
}

func TestACapInTheTurboRangeFallsToOneThatHolds(t *testing.T) {
	for _, wanted := range []kilohertz{base + pState, 3000000, turbo - pState} {
		m := newModel(t)
		m.turboFrom = base
		_ = m.want(wanted, 25, base)
		m.expect(base, "")
		if r := m.throttle.Report(policy0); r.Lifts != 0 || r.Note == "" {
			t.Errorf("asking for %d: %+v", wanted, r)
		}
		_ = m.want(1000000, 1, 1000000)
		_ = m.want(wanted, 1, base)
		_ = m.want(0, 1, unlimited)
	}
}

func TestALimitJustUnderTheTurboRangeIsPutBack(t *testing.T) {
	m := newModel(t)
	m.turboFrom, m.user = base, base
	_ = m.want(1000000, 5, 1000000)
	m.restores(base)
}
