package daemon

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/lifebank/lifebank/configs"
	"github.com/lifebank/lifebank/daemon/internal/cpufreq"
	"github.com/lifebank/lifebank/daemon/internal/web"
	"github.com/lifebank/lifebank/sensors"
	"github.com/lifebank/lifebank/sensors/host"
	"github.com/lifebank/lifebank/sensors/sysfs"
)

// competitors write scaling_max_freq too, or can be set to. The names are those
// in /proc/PID/comm, which keeps 15 bytes.
var competitors = []string{"thermald", "tuned", "tlp", "auto-cpufreq", "power-profiles-", "cpufreqd", "throttled", "cpupower-gui", "lifebank"}

// Diagnosis is what Lifebank finds on a host.
type Diagnosis struct {
	Sensors []host.Finding `json:"sensors"`
	Domains []host.Finding `json:"domains"`
	// Competitors are other programs that may set frequency limits.
	Competitors []string `json:"competitors"`
	// Ratings says what each chosen sensor would be rated at.
	Ratings []string `json:"ratings"`
	// Blind says why nothing can be observed, and Powerless why no cap could be set.
	Blind     string `json:"cannot_observe,omitempty"`
	Powerless string `json:"cannot_enforce,omitempty"`
}

// Diagnose looks at a host, and changes nothing.
func Diagnose(s *configs.Settings, p Paths) (*Diagnosis, error) {
	paths := p.settled()
	h := host.Open(host.Options{Sysfs: paths.Sysfs, Procfs: paths.Procfs, Include: s.Config.Sensors.Include, Exclude: s.Config.Sensors.Exclude})
	var sample sensors.Sample
	if err := h.Read(&sample); err != nil {
		return nil, err
	}
	d := &Diagnosis{Competitors: findCompetitors(paths.Procfs, paths.Rootfs), Powerless: "no cpufreq policy answers to a sensor"}
	d.Sensors, d.Domains = h.Findings()
	if err := h.Check(); err != nil {
		d.Blind = err.Error()
	}
	for _, sensor := range sample.Layout.Sensors {
		rated, err := s.Rate(sensor.Critical)
		if err != nil {
			return nil, err
		}
		if text := fmt.Sprintf("%s; hard limit %.4g °C", rated.Basis, rated.Limit.Celsius()); !slices.Contains(d.Ratings, text) {
			d.Ratings = append(d.Ratings, text)
		}
	}
	if len(sample.Domains) > 0 {
		d.Powerless = ""
	}
	for i := range d.Domains {
		if f := &d.Domains[i]; f.Chosen {
			limit, err := cpufreq.Inspect(paths.Sysfs, f.Name)
			if f.Reason += limit; err != nil {
				d.Powerless = fmt.Sprintf("%v; enforcing needs root or CAP_DAC_OVERRIDE", err)
			}
		}
	}
	return d, nil
}

func findCompetitors(procfs, rootfs string) (found []string) {
	self, _ := filepath.EvalSymlinks(filepath.Join(procfs, "self"))
	names, _ := filepath.Glob(filepath.Join(procfs, "[0-9]*", "comm")) // the pattern is sound
	for _, path := range names {
		if name, _ := sysfs.Text(path); slices.Contains(competitors, name) && filepath.Dir(path) != self {
			found = append(found, fmt.Sprintf("%s (process %s)", name, filepath.Base(filepath.Dir(path))))
		}
	}
	// TLP runs only at events, so it is seldom seen as a process.
	if state, _ := filepath.Glob(filepath.Join(rootfs, "run/tlp")); state != nil {
		found = append(found, "tlp (has run since boot)")
	}
	return found
}

// CheckWebConfig validates a file for [Options.WebConfigFile].
func CheckWebConfig(path string) error { return web.CheckConfig(path) }
