package ledger

import (
	"slices"

	"github.com/lifebank/lifebank/internal/files/cpulist"
	"github.com/lifebank/lifebank/sensors"
)

// Blocks names one or more blocks of a chip. A block is a part that wears by
// itself, such as a cluster of CPUs or the GPU, and is known by what outlives
// the names of its sensors. The zero value is the CPUs, when it is not known which.
type Blocks struct {
	// CPUs are those of its clusters, in order.
	CPUs cpulist.List `json:"cpus,omitempty"`
	// Others names its blocks that have no CPUs, each by its clock.
	Others []string `json:"other_blocks,omitempty"`
}

// unclocked names the block of the sensors that no clock heats, on a chip whose CPUs do have clocks.
const unclocked = "(no clock)"

// blocksOfDomains returns the blocks that some of a layout's domains drive. Each domain drives one.
func blocksOfDomains(layout *sensors.Layout, domains ...int) (b Blocks) {
	for _, d := range domains {
		clocks, before := layout.Domains[d].Clocks, len(b.CPUs)
		for _, clock := range clocks {
			b.CPUs = append(b.CPUs, clock.CPUs...)
		}
		if len(b.CPUs) == before {
			b.Others = append(b.Others, clocks[0].Name)
		}
	}
	slices.Sort(b.CPUs)
	return b
}

// blocksOfSensor returns the blocks that a sensor is evidence about. A sensor in no
// domain is taken to be on the CPUs, unless the layout shows that theirs are other sensors.
func blocksOfSensor(layout *sensors.Layout, s *sensors.Sensor) Blocks {
	drivesCPUs := func(d sensors.Domain) bool { return len(d.Clocks[0].CPUs) > 0 }
	if len(s.Domains) == 0 && slices.ContainsFunc(layout.Domains, drivesCPUs) {
		return Blocks{Others: []string{unclocked}}
	}
	return blocksOfDomains(layout, s.Domains...)
}

func (b Blocks) unknownCPUs() bool { return len(b.CPUs) == 0 && len(b.Others) == 0 }

func (b Blocks) hasCPUs() bool { return len(b.CPUs) > 0 || b.unknownCPUs() }

// placed reports whether a clock has shown where on the chip the blocks are.
func (b Blocks) placed() bool { return !b.unknownCPUs() && !slices.Contains(b.Others, unclocked) }

// Overlap reports whether two sets may have a block in common.
func (b Blocks) Overlap(other Blocks) bool {
	if b.unknownCPUs() || other.unknownCPUs() {
		return b.hasCPUs() && other.hasCPUs()
	}
	return containsAny(b.CPUs, other.CPUs) || containsAny(b.Others, other.Others)
}

// apartFrom reports whether two sets are known to have no block in common.
func (b Blocks) apartFrom(other Blocks) bool {
	return b.placed() && other.placed() && !b.Overlap(other)
}

// include reports whether all of another set's blocks are among these, as far as is known.
func (b Blocks) include(other Blocks) bool {
	if b.unknownCPUs() || other.unknownCPUs() {
		return b.hasCPUs() && len(other.Others) == 0
	}
	return containsAll(b.CPUs, other.CPUs) && containsAll(b.Others, other.Others)
}

func containsAny[T comparable](set, items []T) bool {
	return slices.ContainsFunc(items, func(item T) bool { return slices.Contains(set, item) })
}

func containsAll[T comparable](set, items []T) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !slices.Contains(set, item) })
}
