package host

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors/internal/names"
)

// chip is one hwmon device.
type chip struct {
	driver string
	device string   // stable across boots, unlike hwmonN; may be empty
	stems  []string // each sensor's path, less the "_input"
	labels []string
}

func readChips(root string) (chips []chip) {
	dirs, _ := numbered(filepath.Join(root, "class/hwmon"), "hwmon", "")
	for _, dir := range dirs {
		dir = resolved(dir)
		c := chip{driver: cmp.Or(text(dir, "name"), text(dir, "device/name")), device: deviceOf(dir)}
		inputs, _ := numbered(dir, "temp", "_input")
		if len(inputs) == 0 {
			inputs, _ = numbered(filepath.Join(dir, "device"), "temp", "_input") // old kernels
		}
		for _, input := range inputs {
			stem := strings.TrimSuffix(input, "_input")
			c.stems = append(c.stems, stem)
			c.labels = append(c.labels, cmp.Or(text(stem+"_label"), filepath.Base(stem)))
		}
		if n, ok := c.packageID(); ok && c.device == "" {
			c.device = fmt.Sprintf("%s.%d", c.driver, n)
		}
		chips = append(chips, c)
	}
	slices.SortStableFunc(chips, func(a, b chip) int { return cmp.Compare(a.device, b.device) })
	return chips
}

func deviceOf(dir string) string {
	if name := filepath.Base(resolved(filepath.Join(dir, "device"))); name != "device" {
		return name
	}
	parent := filepath.Dir(dir)
	if filepath.Base(parent) == "hwmon" {
		parent = filepath.Dir(parent)
	}
	if name := filepath.Base(parent); name != "class" && name != "virtual" {
		return name
	}
	return ""
}

func (c *chip) packageID() (int, bool) {
	for _, label := range c.labels {
		for _, prefix := range []string{"Package id ", "Physical id "} {
			if n, ok := numberAfter(label, prefix); ok {
				return n, true
			}
		}
	}
	return numberAfter(c.device, "coretemp.")
}

func (c *chip) amd() bool { return c.driver == "k10temp" || c.driver == "zenpower" }

func (c *chip) prefix() string {
	switch {
	case c.device == "":
		return c.driver
	case strings.HasPrefix(c.device, c.driver):
		return c.device
	}
	return c.driver + "/" + c.device
}

// hwmonProbes lists every hwmon temperature. zones holds the types of the
// thermal zones, which hwmon repeats.
func hwmonProbes(root string, cpus topology, zones map[string]bool) (probes []probe) {
	chips := readChips(root)
	amdChips, amdSeen := 0, 0
	for _, c := range chips {
		if c.amd() {
			amdChips++
		}
	}
	for _, c := range chips {
		for i, label := range c.labels {
			stem := c.stems[i]
			p := probe{name: c.prefix() + "/" + label, path: stem + "_input", fault: stem + "_fault", reason: "not the processor's"}
			p.critical = func() ramp.Kelvin { return criticalAt(stem + "_crit") }
			switch {
			case c.driver == "coretemp":
				c.classifyIntel(&p, label, cpus)
			case c.amd():
				c.classifyAMD(&p, label)
				p.cpus = cpus.share(amdSeen, amdChips)
				p.capped = p.cpus
			case zones[names.Zone(c.driver)]:
				p.duplicate, p.reason = true, "repeats the thermal zone of that name"
			case names.ProcessorZone(c.driver):
				p.name, p.chosen, p.reason = "thermal/"+names.Zone(c.driver), true, "a processor's thermal zone"
			}
			probes = append(probes, p)
		}
		if c.amd() {
			amdSeen++
		}
	}
	return probes
}

func (c *chip) classifyIntel(p *probe, label string, cpus topology) {
	p.chosen, p.reason = true, "an Intel package"
	pkg, known := c.packageID()
	if known {
		p.capped = cpus.cpus(pkg, anyCore)
		p.cpus = p.capped
	}
	if core, ok := numberAfter(label, "Core "); ok {
		p.reason, p.chip = "an Intel core", c.prefix()
		if threads := cpus.cpus(pkg, core); known && threads != nil {
			p.cpus = threads
		}
	}
}

func (c *chip) classifyAMD(p *probe, label string) {
	onDie := func(l string) bool { return l == "Tdie" || strings.HasPrefix(l, "Tccd") }
	switch {
	case onDie(label):
		p.chosen, p.reason = true, "an AMD die"
	case slices.ContainsFunc(c.labels, onDie):
		p.reason = "a control value that may carry an offset; the die has its own sensors"
	default:
		p.chosen, p.reason = true, "AMD's control value, for want of a die sensor; it may read high"
	}
}
