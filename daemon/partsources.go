package daemon

import (
	"slices"

	"github.com/lifebank/lifebank/configs"
	"github.com/lifebank/lifebank/daemon/internal/disks"
	"github.com/lifebank/lifebank/internal/core/parts"
	"github.com/lifebank/lifebank/internal/core/status"
	"github.com/lifebank/lifebank/internal/setup"
	"github.com/lifebank/lifebank/sensors/host"
)

// PartSources is what a host has for counting the life of its other parts.
type PartSources struct {
	// Sensors are the temperatures that are not booked for the processor.
	Sensors []string `json:"sensors"`
	Disks   []Disk   `json:"disks"`
	// Unmatched says which configured parts have no sensor or disk here.
	Unmatched []string `json:"unmatched,omitempty"`
}

// Disk is a block device whose writes can be counted.
type Disk struct {
	Name     string `json:"name"`
	Identity string `json:"identity"`
	// Card is how an eMMC or an SD card shows with no configuration.
	Card *status.Part `json:"card,omitempty"`
}

// findPartSources reads no temperature, since that could wake a disk.
func findPartSources(s *configs.Settings, h *host.Host, sysfs string) PartSources {
	sources, found := PartSources{Sensors: h.OtherSensors()}, disks.Read(sysfs, disks.Options{})
	for _, d := range found {
		disk := Disk{Name: d.Name, Identity: d.Identity}
		var alone parts.Set
		alone.BookDisks([]parts.Disk{d}, 0, 0)
		if cards := alone.Status(0, 0); len(cards) > 0 {
			disk.Card = &cards[0]
		}
		sources.Disks = append(sources.Disks, disk)
	}
	names := sensorNames(h)
	for _, spec := range setup.Parts(&s.Config).Parts {
		switch {
		case spec.Flash != nil:
			if !slices.ContainsFunc(found, func(d parts.Disk) bool { return spec.Flash.Selects(&d) }) {
				sources.Unmatched = append(sources.Unmatched, spec.Name+": there is no whole disk named "+spec.Flash.Device)
			}
		case !spec.OnProcessor() && len(names.Selected(spec.Sensor)) == 0:
			sources.Unmatched = append(sources.Unmatched, spec.Name+": there is no sensor named like "+spec.Sensor)
		}
	}
	return sources
}
