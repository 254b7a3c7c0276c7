package metrics

import (
	"github.com/prometheus/client_golang/prometheus"

	"github.com/lifebank/lifebank/internal/core/status"
)

// ofCooling makes a family that is absent from a status with no watch on the cooling.
func ofCooling(name, help string, labels []string, read func(*status.Cooling, emit)) family {
	return family{name, help, prometheus.GaugeValue, labels, func(s *status.Status, e emit) {
		if s.Cooling != nil {
			read(s.Cooling, e)
		}
	}}
}

func coolingFamilies() []family {
	return []family{
		ofCooling("cooling_state", "1 for the state of the cooling: steady, worse, better or unknown.", []string{"state"}, func(c *status.Cooling, e emit) {
			for _, state := range []status.CoolingState{status.CoolingSteady, status.CoolingWorse, status.CoolingBetter, status.CoolingUnknown} {
				e(oneIf(c.State == state), string(state))
			}
		}),
		ofCooling("cooling_rise_ratio", "What full load adds to the idle temperature, over what it added in the baseline. Absent until it can be told.", nil,
			func(c *status.Cooling, e emit) {
				if c.RiseRatio != nil {
					e(*c.RiseRatio)
				}
			}),
		ofCooling("cooling_change_timestamp_seconds", "The Unix time at which the cooling began to get worse or better. Absent unless it has.", nil,
			func(c *status.Cooling, e emit) {
				if !c.SinceDate.IsZero() {
					e(float64(c.SinceDate.Unix()))
				}
			}),
		ofCooling("cooling_life_cost_seconds", "The life that worse cooling costs the chip if it goes on. Absent unless full load heats the chip more than it did.", nil,
			func(c *status.Cooling, e emit) {
				if c.Life > 0 {
					e(float64(c.LifeCost))
				}
			}),
		ofCooling("fan_stalled", "1 for a fan that reads 0 rpm though it is asked to turn. Absent for every other fan.", []string{"fan"}, func(c *status.Cooling, e emit) {
			for _, fan := range c.StalledFans {
				e(1, fan)
			}
		}),
	}
}
