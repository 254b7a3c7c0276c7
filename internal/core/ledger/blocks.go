package ledger

import (
	"slices"

	"github.com/lifebank/lifebank/internal/files/cpulist"
	"github.com/lifebank/lifebank/sensors"
)

// Block is a part of the chip that wears by itself, such as a cluster of CPUs or
// the GPU. It is known by what outlives the names of its sensors, which is one of
// its fields. The zero value is the CPUs, when it is not known which.
type Block struct {
	// CPUs are those of a cluster or a socket, in order.
	CPUs cpulist.List `json:"cpus,omitempty"`
	// Name is that of its clock, if nothing else tells what that drives.
	Name string `json:"name,omitempty"`
	// Kind identifies the GPU, the NPU or the other logic. A chip is taken to have one of each.
	Kind sensors.BlockKind `json:"kind,omitempty"`
}

// unclocked names the block of the sensors that no clock heats, on a chip whose CPUs do have clocks.
const unclocked = "(no clock)"

// blockOf returns the block that a domain drives.
func blockOf(d *sensors.Domain) (b Block) {
	if d.Block() != sensors.BlockCPU {
		return Block{Kind: d.Block()}
	}
	for _, clock := range d.Clocks {
		b.CPUs = append(b.CPUs, clock.CPUs...)
	}
	slices.Sort(b.CPUs)
	if b.CPUs == nil {
		b.Name = d.Clocks[0].Name
	}
	return b
}

// is reports whether two blocks may be the same. A cluster stays the same block while some of its CPUs are offline.
func (b Block) is(other Block) bool {
	inOther := func(cpu int) bool { return slices.Contains(other.CPUs, cpu) }
	return b.Kind == other.Kind && b.Name == other.Name && (len(b.CPUs) == 0 || len(other.CPUs) == 0 || slices.ContainsFunc(b.CPUs, inOther))
}

// within reports whether the whole of a block is in another, as far as is known.
func (b Block) within(other Block) bool {
	outside := func(cpu int) bool { return !slices.Contains(other.CPUs, cpu) }
	return b.is(other) && (len(other.CPUs) == 0 || !slices.ContainsFunc(b.CPUs, outside))
}

// Blocks are those that one sensor is evidence about. They are all of one kind.
type Blocks []Block

func (s Blocks) kind() sensors.BlockKind {
	if len(s) == 0 {
		return sensors.BlockCPU
	}
	return s[0].Kind
}

// ownDomains indexes the domains whose voltage and clock a sensor wears by. The sensor's other domains only heat it.
func ownDomains(layout *sensors.Layout, s *sensors.Sensor) []int {
	return slices.DeleteFunc(slices.Clone(s.Domains), func(d int) bool { return layout.Domains[d].Block() != s.Block })
}

// blocksOf returns the blocks that a sensor is on. A sensor of the CPUs that is in no domain
// is taken to be on all of them, unless the layout shows that the CPUs have other sensors.
func blocksOf(layout *sensors.Layout, s *sensors.Sensor) (blocks Blocks) {
	if s.Block != sensors.BlockCPU {
		return Blocks{{Kind: s.Block}}
	}
	for _, d := range ownDomains(layout, s) {
		blocks = append(blocks, blockOf(&layout.Domains[d]))
	}
	switch {
	case blocks != nil:
		return blocks
	case slices.ContainsFunc(layout.Domains, func(d sensors.Domain) bool { return len(d.Clocks[0].CPUs) > 0 }):
		return Blocks{{Name: unclocked}}
	}
	return Blocks{{}}
}

func (s Blocks) has(b Block) bool { return slices.ContainsFunc(s, b.is) }

// Overlap reports whether two sets may have a block in common.
func (s Blocks) Overlap(other Blocks) bool { return slices.ContainsFunc(other, s.has) }

// cover reports whether the whole of another set's blocks are among these.
func (s Blocks) cover(other Blocks) bool {
	return !slices.ContainsFunc(other, func(b Block) bool { return !slices.ContainsFunc(s, b.within) })
}

// certainty is how much the clocks have shown of where on the chip some blocks are.
type certainty int

const (
	assumedOnCPUs certainty = iota // no CPU had a clock
	offTheCPUs                     // the CPUs had clocks, and the sensor was under none
	underAClock
)

func (s Blocks) certainty() (most certainty) {
	for _, b := range s {
		switch {
		case b.Name == unclocked:
			most = offTheCPUs
		case b.Name != "" || len(b.CPUs) > 0:
			return underAClock
		}
	}
	return most
}

// apartFrom reports whether two sets are known to have no block in common.
func (s Blocks) apartFrom(other Blocks) bool {
	return s.certainty() == underAClock && other.certainty() == underAClock && !s.Overlap(other)
}
