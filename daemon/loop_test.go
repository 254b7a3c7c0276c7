package daemon

import (
	"testing"
	"time"

	"github.com/lifebank/lifebank/configs"
	"github.com/lifebank/lifebank/internal/testutil/fixture"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
)

func TestALoopsSensorsStandAloneUntilItsLayoutChanges(t *testing.T) {
	settings, err := configs.Load("", nil, "generic")
	if err != nil {
		t.Fatal(err)
	}
	loop, err := NewLoop(settings, time.Now())
	if err != nil {
		t.Fatal(err)
	}
	// step books a reading for each sensor, with zero for none, and returns the life that each account has used.
	step := func(layout *sensors.Layout, span ramp.Seconds, readings ...ramp.Kelvin) map[string]ramp.Seconds {
		var s sensors.Sample
		s.Reset(layout)
		s.Span = span
		for i, reading := range readings {
			s.Sensors[i].Temperature = reading
		}
		if _, err := loop.Step(&s); err != nil {
			t.Fatal(err)
		}
		used := map[string]ramp.Seconds{}
		for _, a := range loop.Status().Accounts {
			used[a.Name] = a.Consumed
		}
		return used
	}
	layout := &sensors.Layout{Sensors: []sensors.Sensor{{Name: "cpu"}, {Name: "gpu"}}}
	first := step(layout, ramp.Year, 320, 370)
	if _, err := loop.Step(&sensors.Sample{}); err == nil {
		t.Error("a sample with no layout was booked")
	}
	second := step(layout, ramp.Year, 320, 0)
	fixture.Near(t, "the CPU's wear after a second year like its first", second["cpu"], float64(2*first["cpu"]), 1e-9)

	renamed := step(&sensors.Layout{Sensors: []sensors.Sensor{{Name: "soc"}, {Name: "gpu"}}}, 0, 320, 370)
	fixture.Near(t, "the wear of the CPU's sensor under a new name", renamed["soc"], float64(second["cpu"]), 1e-9)
}
