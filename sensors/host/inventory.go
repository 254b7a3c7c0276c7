package host

import (
	"cmp"
	"fmt"
	"os"
	"slices"

	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
)

// maxCoreAccounts bounds the accounts, and so the metrics and the state, of a
// large host. Past it, each package's cores share one account that is booked
// at the hottest of them.
const maxCoreAccounts = 32

// inventory is the result of one scan.
type inventory struct {
	layout   *sensors.Layout
	inputs   [][]probe // by sensor
	domains  [][]clock
	probes   []probe
	clocks   []Finding
	problems []string
	uncapped string
}

// scanCache is what one scan hands to the next.
type scanCache struct {
	clocks   map[string]clock // by directory
	supplies map[int]*supply  // by CPU: the device tree does not change, and is slow to search
	// voltages holds what each policy's regulator has read.
	voltages map[string][]ramp.Point
	cpuInfo  cpuInfo // read once, since on some x86 kernels that interrupts every CPU
}

func scan(f *files, o *Options, m *scanCache) *inventory {
	cpus, tree := readTopology(f), openDeviceTree(f)
	if m.clocks == nil {
		m.clocks = map[string]clock{}
	}
	clocks, skipped := readClocks(f, m.clocks)
	zones := readZones(f, clocks)
	probes := hwmonProbes(f, cpus, zones)
	inv := &inventory{layout: &sensors.Layout{}, clocks: skipped}
	inv.probes = slices.Concat(probes, zoneProbes(f, zones, clocks, cpus, probes), iioProbes(f))
	inv.choose(o)
	isolated := readIsolation(f)
	inv.spareCores(isolated, o.PackageOnly)
	if m.cpuInfo.model == "" {
		m.cpuInfo = readCPUInfo(f)
	}
	booked := slices.DeleteFunc(slices.Clone(inv.probes), func(p probe) bool { return !p.chosen })
	inv.layout.Chip = identify(tree, m.cpuInfo, booked)
	if m.supplies == nil {
		m.supplies = map[int]*supply{}
	}
	for i := range clocks {
		c := &clocks[i]
		c.isolated = isolated.includesAny(c.CPUs) && !c.reportsRequest && inv.layout.Chip.Compatible == nil
		findRatedClock(f, &inv.layout.Chip, c)
		s := m.supplies[c.CPUs[0]]
		if s == nil {
			s = readSupply(tree, &inv.layout.Chip, c.CPUs[0])
			m.supplies[c.CPUs[0]] = s
		}
		s.fill(f, c, m.voltages[c.Name])
		inv.problems = append(inv.problems, s.faults...)
	}
	shareRails(clocks)
	inv.problems = append(inv.problems, uncovered(booked, cpus, clocks))
	inv.problems = slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(inv.problems))), func(s string) bool { return s == "" })
	inv.openSensors()
	inv.groupClocks(clocks)
	for i := range inv.clocks {
		inv.clocks[i].Kind = cmp.Or(inv.clocks[i].Kind, inv.clocks[i].Reason)
	}
	switch {
	case len(clocks)+len(skipped) == 0:
		inv.uncapped = whyNoClocks(f, &inv.layout.Chip)
	case len(inv.domains) == 0:
		inv.uncapped = "no cpufreq policy answers to a sensor"
	case !slices.ContainsFunc(inv.layout.Domains, func(d sensors.Domain) bool { return len(d.Clocks[0].Frequencies) > 1 }):
		inv.uncapped = fmt.Sprintf("the kernel offers one frequency, %.0f MHz, so there is no lower one to cap at", inv.domains[0][0].Top()/ramp.Megahertz)
	}
	return inv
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
			inv.layout.Sensors = append(inv.layout.Sensors, sensors.Sensor{Name: name, Formerly: p.formerly, Critical: p.critical()})
			inv.inputs = append(inv.inputs, nil)
		}
		inv.inputs[i] = append(inv.inputs[i], p)
	}
}

// groupClocks makes one domain of the clocks that answer to the same sensors.
// Sibling threads, and on some chips all cores, run at the highest limit
// among them, so a package must be capped as a whole. A clock whose own
// voltages are known is a domain by itself.
func (inv *inventory) groupClocks(clocks []clock) {
	index := map[string]int{}
	for _, c := range clocks {
		var covering []int
		for i, inputs := range inv.inputs {
			if slices.ContainsFunc(inputs, func(p probe) bool { return p.governs(c.CPUs...) }) {
				covering = append(covering, i)
			}
		}
		if covering == nil {
			inv.clocks = append(inv.clocks, Finding{Name: c.Name, Path: c.dir, Reason: "no chosen sensor covers its CPUs"})
			continue
		}
		key := fmt.Sprint(covering)
		if c.Voltages != nil {
			key += c.Name
		}
		d, ok := index[key]
		if !ok {
			d, index[key] = len(inv.domains), len(inv.domains)
			inv.domains = append(inv.domains, nil)
			for _, i := range covering {
				inv.layout.Sensors[i].Domains = append(inv.layout.Sensors[i].Domains, d)
			}
		}
		inv.domains[d] = append(inv.domains[d], c)
		inv.clocks = append(inv.clocks, c.finding(inv.layout.Sensors[covering[0]].Name, len(covering)-1))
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
