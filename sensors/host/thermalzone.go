package host

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors/internal/names"
)

// intelPackageZone repeats coretemp's package sensor where both drivers are loaded.
const intelPackageZone = "thermal/x86-pkg-temp"

// zoneProbes lists every thermal zone, and the set of their types.
func zoneProbes(root string, clocks []clock) (probes []probe, types map[string]bool) {
	types = map[string]bool{}
	dirs, _ := numbered(filepath.Join(root, "class/thermal"), "thermal_zone", "")
	for _, dir := range dirs {
		kind := names.Zone(text(dir, "type"))
		types[kind] = true
		p := probe{name: "thermal/" + kind, path: filepath.Join(dir, "temp"), reason: "not the processor's"}
		p.critical = func() ramp.Kelvin { return criticalTrip(dir) }
		if names.ProcessorZone(kind) {
			p.chosen, p.reason = true, "a processor's thermal zone"
			p.cpus = clusterOf(dir, kind, clocks)
			p.capped = p.cpus
		}
		probes = append(probes, p)
	}
	return probes, types
}

func criticalTrip(zone string) ramp.Kelvin {
	trips, _ := numbered(zone, "trip_point_", "_type")
	for _, trip := range trips {
		if text(trip) == "critical" {
			return criticalAt(strings.TrimSuffix(trip, "type") + "temp")
		}
	}
	return 0
}

// clusterOf returns the CPUs that a zone belongs to, or nil for all. The
// cooling devices that the firmware bound to it say so best; else its name does.
func clusterOf(zone, kind string, clocks []clock) (cpus []int) {
	if strings.HasPrefix(kind, "soc") || len(clocks) < 2 {
		return nil
	}
	coolers, _ := numbered(zone, "cdev", "")
	for _, cooler := range coolers {
		cpu, ok := numberAfter(text(cooler, "type"), "cpufreq-cpu")
		for _, c := range clocks {
			if ok && slices.Contains(c.cpus, cpu) {
				cpus = append(cpus, c.cpus...)
			}
		}
	}
	if cpus != nil {
		return cpus
	}
	// The little cluster is the one with the lowest top frequency.
	little := 0
	for i, c := range clocks {
		if c.Top() < clocks[little].Top() {
			little = i
		}
	}
	big := slices.Delete(slices.Clone(clocks), little, little+1)
	if n, ok := numberAfter(kind, "bigcore"); ok && n < len(big) {
		return big[n].cpus
	}
	if n, ok := numberAfter(kind, "cluster"); ok && n < len(clocks) {
		return clocks[n].cpus
	}
	if strings.Contains(kind, "little") {
		return clocks[little].cpus
	}
	if strings.Contains(kind, "big") {
		for _, c := range big {
			cpus = append(cpus, c.cpus...)
		}
	}
	return cpus
}
