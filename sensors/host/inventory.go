package host

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/lifebank/lifebank/sensors"
)

// maxCoreAccounts bounds the accounts, and so the metrics and the state, of a
// large host. Past it, each package's cores share one account that is booked
// at the hottest of them.
const maxCoreAccounts = 32

// Finding is a sensor or a frequency domain that was looked at.
type Finding struct {
	Name   string `json:"name"`
	Path   string `json:"path"`
	Chosen bool   `json:"chosen"`
	Reason string `json:"reason"`
}

// inventory is the result of one scan.
type inventory struct {
	layout  *sensors.Layout
	inputs  [][]probe // by sensor
	domains [][]clock
	probes  []probe
	clocks  []Finding
}

func scan(o *Options) *inventory {
	cpus := readTopology(o.Sysfs)
	clocks, skipped := readClocks(o.Sysfs)
	zones, types := zoneProbes(o.Sysfs, clocks)
	probes := hwmonProbes(o.Sysfs, cpus, types)
	settlePackageZones(zones, probes, cpus)
	inv := &inventory{layout: &sensors.Layout{}, probes: append(probes, zones...), clocks: skipped}
	inv.choose(o)
	inv.openSensors()
	inv.groupClocks(clocks)
	return inv
}

func settlePackageZones(zones, hwmon []probe, cpus topology) {
	coretemp := slices.ContainsFunc(hwmon, func(p probe) bool { return p.chosen && strings.HasPrefix(p.name, "coretemp") })
	var packages []*probe
	for i := range zones {
		if zones[i].name == intelPackageZone {
			packages = append(packages, &zones[i])
		}
	}
	for i, p := range packages {
		if coretemp {
			p.duplicate, p.reason = true, "repeats coretemp's package sensor"
			continue
		}
		p.chosen, p.reason, p.cpus = true, "an Intel package", cpus.share(i, len(packages))
		p.capped = p.cpus
	}
}

// choose makes names unique and applies the configuration.
func (inv *inventory) choose(o *Options) {
	seen := map[string]int{}
	for i := range inv.probes {
		p := &inv.probes[i]
		if seen[p.name]++; seen[p.name] > 1 {
			p.name = fmt.Sprintf("%s #%d", p.name, seen[p.name])
		}
		named := func(part string) bool { return strings.Contains(strings.ToLower(p.name), strings.ToLower(part)) }
		switch {
		case slices.ContainsFunc(o.Exclude, named):
			p.chosen, p.reason = false, "excluded by the configuration"
		case !p.chosen && !p.duplicate && slices.ContainsFunc(o.Include, named):
			p.chosen, p.reason = true, "included by the configuration"
		}
	}
}

func (inv *inventory) openSensors() {
	cores := 0
	for _, p := range inv.probes {
		if p.chosen && p.chip != "" {
			cores++
		}
	}
	index := map[string]int{}
	for _, p := range inv.probes {
		if !p.chosen {
			continue
		}
		if _, err := os.Stat(p.fault); err != nil {
			p.fault = "" // most drivers have none
		}
		name := p.name
		if p.chip != "" && cores > maxCoreAccounts {
			name, p.cpus = p.chip+"/hottest core", p.capped
		}
		i, ok := index[name]
		if !ok {
			i, index[name] = len(inv.inputs), len(inv.inputs)
			inv.layout.Sensors = append(inv.layout.Sensors, sensors.Sensor{Name: name, Critical: p.critical()})
			inv.inputs = append(inv.inputs, nil)
		}
		inv.inputs[i] = append(inv.inputs[i], p)
	}
}

// groupClocks makes one domain of the clocks that answer to the same sensors.
// Sibling threads, and on some chips all cores, run at the highest limit
// among them, so a package must be capped as a whole.
func (inv *inventory) groupClocks(clocks []clock) {
	index := map[string]int{}
	for _, c := range clocks {
		var governors []int
		for i, inputs := range inv.inputs {
			capped := inputs[0].capped
			if capped == nil || slices.ContainsFunc(c.cpus, func(cpu int) bool { return slices.Contains(capped, cpu) }) {
				governors = append(governors, i)
			}
		}
		if governors == nil {
			inv.clocks = append(inv.clocks, Finding{Name: c.Name, Path: c.dir, Reason: "no chosen sensor covers its CPUs"})
			continue
		}
		key := fmt.Sprint(governors)
		d, ok := index[key]
		if !ok {
			d, index[key] = len(inv.domains), len(inv.domains)
			inv.domains = append(inv.domains, nil)
			for _, i := range governors {
				inv.layout.Sensors[i].Domains = append(inv.layout.Sensors[i].Domains, d)
			}
		}
		inv.domains[d] = append(inv.domains[d], c)
		reason := fmt.Sprintf("CPUs %v, %.0f to %.0f MHz in %d steps; answers to %s",
			c.cpus, c.Frequencies[0]/1e6, c.Top()/1e6, len(c.Frequencies), inv.layout.Sensors[governors[0]].Name)
		if len(governors) > 1 {
			reason += fmt.Sprintf(" and %d more", len(governors)-1)
		}
		inv.clocks = append(inv.clocks, Finding{c.Name, c.dir, true, reason})
	}
	for _, members := range inv.domains {
		slices.SortStableFunc(members, func(a, b clock) int { return cmp.Compare(b.Top(), a.Top()) })
		var d sensors.Domain
		for _, c := range members {
			d.Clocks = append(d.Clocks, c.Clock)
		}
		inv.layout.Domains = append(inv.layout.Domains, d)
	}
}
