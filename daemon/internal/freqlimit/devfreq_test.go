package freqlimit

import (
	"log/slog"
	"os"
	"strings"
	"testing"

	"github.com/lifebank/lifebank/daemon/internal/journal"
	"github.com/lifebank/lifebank/internal/core/throttle"
	"github.com/lifebank/lifebank/internal/testutil/fixture"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
)

// gpuTree is a devfreq device in plain files, which show what was last written, as Linux 4.9 does.
type gpuTree struct {
	*testing.T
	config journal.Config
	clock  sensors.Clock
}

func newGPUTree(t *testing.T, limit string) *gpuTree {
	root := fixture.Machine(t, "sys/class/devfreq/gpu/available_frequencies\t921600000 533333333 266666667\nsys/class/devfreq/gpu/max_freq\t"+limit)
	return &gpuTree{
		T: t, config: journal.Config{Sysfs: root + "/sys", StateDir: root + "/state", Boot: "boot", Log: slog.New(slog.DiscardHandler)},
		clock: sensors.Clock{Name: "gpu", Block: sensors.BlockGPU, Frequencies: []ramp.Hertz{266666667, 533333333, 921600000}},
	}
}

// process runs with a throttle that knows only what the journal holds, and ends as if it were killed.
func (g *gpuTree) process(run func(*Throttle)) {
	j, err := journal.Open(g.config)
	if err != nil {
		g.Fatal(err)
	}
	defer j.Close()
	run(ForDevices(g.config.Sysfs, j, g.config.Log))
}

func (g *gpuTree) capAt(t *Throttle, f ramp.Hertz) {
	for range 2 * writeDelaySteps {
		if err := t.Apply([]throttle.Request{{Clock: &g.clock, Cap: f}}); err != nil {
			g.Fatal(err)
		}
	}
}

func (g *gpuTree) restore(t *Throttle) {
	if _, err := t.Restore(); err != nil {
		g.Fatal(err)
	}
}

func (g *gpuTree) expectWritten(want string) {
	g.Helper()
	data, err := os.ReadFile(g.config.Sysfs + "/class/devfreq/gpu/max_freq")
	if got := strings.TrimSpace(string(data)); err != nil || got != want {
		g.Errorf("max_freq holds %q (%v), want %s", got, err, want)
	}
}

func TestADeviceIsCappedInHertzAndNeverLiftedWithZero(t *testing.T) {
	for before, after := range map[string]string{"921600000": "2147483647", "0": "2147483647", "533333333": "533333333", "700000000": "700000000"} {
		g := newGPUTree(t, before)
		g.process(func(throttle *Throttle) {
			g.capAt(throttle, 266666667)
			if r := throttle.Report(&g.clock); r.Limit != 266666667 || r.Obstacle != "" {
				t.Errorf("from %s: %+v", before, r)
			}
		})
		g.expectWritten("266666667")
		g.process(g.restore)
		g.expectWritten(after)
	}
}

func TestACapThatTheKernelRoundsToKilohertzIsStillOurs(t *testing.T) {
	g := newGPUTree(t, "921600000")
	g.process(func(throttle *Throttle) {
		g.capAt(throttle, 533333333)
		if err := os.WriteFile(g.config.Sysfs+"/class/devfreq/gpu/max_freq", []byte("533334000\n"), 0o644); err != nil {
			t.Fatal(err)
		}
		g.capAt(throttle, 533333333)
		if r := throttle.Report(&g.clock); r.Lifts != 0 || r.OtherLimit != 0 {
			t.Errorf("%+v", r)
		}
		g.restore(throttle)
	})
	g.expectWritten("2147483647")
}

func TestTheCapOfADeviceThatWentWithItsDriverIsForgotten(t *testing.T) {
	g := newGPUTree(t, "921600000")
	g.process(func(throttle *Throttle) { g.capAt(throttle, 266666667) })
	if err := os.RemoveAll(g.config.Sysfs + "/class/devfreq/gpu"); err != nil {
		t.Fatal(err)
	}
	g.process(func(throttle *Throttle) {
		g.restore(throttle)
		if left := throttle.noted(); left != nil {
			t.Errorf("notes are left of %v", left)
		}
	})
}
