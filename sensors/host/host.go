// Package host reads a Linux machine: its processor's temperatures from hwmon,
// thermal zones and industrial I/O, its use from /proc/stat, its frequencies from cpufreq
// and devfreq, and its identity and voltages from the device tree.
package host

import (
	"cmp"
	"errors"
	"io/fs"
	"reflect"
	"time"

	"github.com/lifebank/lifebank/internal/files/stall"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
)

const (
	// Sensors come late at boot and leave with an offline CPU, so the tree is
	// scanned again after this many reads, and sooner if one has gone.
	rescanReads      = 30
	eagerRescanReads = 3
)

// Options say where the kernel is and which sensors to book.
type Options struct {
	Sysfs, Procfs string // /sys and /proc if empty
	// Include and Exclude hold parts of sensors' names, in any letter case.
	Include, Exclude []string
	// PackageOnly leaves out the sensors of single cores, since reading one interrupts its core.
	PackageOnly bool
	// Clock is a monotonic clock that stops during suspend; Go's own if nil.
	Clock func() time.Duration
}

func (o *Options) setDefaults() {
	o.Sysfs, o.Procfs = cmp.Or(o.Sysfs, "/sys"), cmp.Or(o.Procfs, "/proc")
	if o.Clock == nil {
		start := time.Now()
		o.Clock = func() time.Duration { return time.Since(start) }
	}
}

// Host is a [sensors.Source]. It is not safe for concurrent use.
type Host struct {
	options     Options
	files       *files
	cache       scanCache
	inventory   *inventory
	use         *useMeter
	residency   residencyMeter
	validators  map[string]*readingValidator // by file
	last        time.Duration
	reads       int  // since the last scan
	missing     bool // a sensor or a domain has gone
	scanStalled bool // a read timed out in the last scan
	hadClocks   bool // there has been a frequency domain

	// poweredMilliseconds holds each devfreq device's powered time, as last read.
	poweredMilliseconds map[string]int64
}

// Open scans the machine. One with no sensor yet is no error: see [Host.Check].
func Open(o Options) *Host {
	o.setDefaults()
	h := &Host{
		options:    o,
		files:      &files{sysfs: o.Sysfs, procfs: o.Procfs},
		cache:      scanCache{voltages: map[string][]ramp.Point{}},
		use:        newUseMeter(o.Procfs),
		residency:  residencyMeter{map[string]map[int64]int64{}},
		validators: map[string]*readingValidator{},
		last:       o.Clock(),

		poweredMilliseconds: map[string]int64{},
	}
	inv, stalled := h.scan()
	if stalled {
		inv, _ = h.scan()
	}
	h.inventory = inv
	h.use.update()
	return h
}

// Layout returns what the last scan found.
func (h *Host) Layout() *sensors.Layout { return h.inventory.layout }

// Configure replaces the choice of sensors. The paths and the clock stay as they were.
func (h *Host) Configure(o Options) {
	h.options.PackageOnly = o.PackageOnly
	h.Choose(o.Include, o.Exclude)
}

// Choose replaces the lists of sensors to include and exclude.
func (h *Host) Choose(include, exclude []string) {
	h.options.Include, h.options.Exclude = include, exclude
	h.reads = rescanReads
}

// Read takes a sample that stands for the time since the last one. A sensor
// that fails, hangs or reads nonsense gives a missing reading, never an error.
func (h *Host) Read(s *sensors.Sample) error {
	h.reads++
	if h.reads > rescanReads || h.missing && h.reads > eagerRescanReads {
		h.rescan()
	}
	inv, now := h.inventory, h.options.Clock()
	s.Reset(inv.layout)
	s.Span, h.last = ramp.Seconds((now - h.last).Seconds()), now
	h.use.update()

	h.hadClocks = h.hadClocks || len(inv.domains) > 0
	h.missing = len(inv.inputs) == 0 || h.hadClocks && len(inv.domains) == 0
	for d, clocks := range inv.domains {
		if clocks[0].isDevice() {
			s.Domains[d] = h.readDevice(&clocks[0], s.Span)
		} else {
			s.Domains[d] = h.readDomain(clocks, s.Residency(d))
		}
	}
	for i, inputs := range inv.inputs {
		s.Sensors[i] = h.readSensor(inputs, h.activity(i, s), s.Span)
	}
	return nil
}

// activity returns how busy a sensor's block was. It is unknown for a block that has neither CPUs nor a devfreq device.
func (h *Host) activity(sensor int, s *sensors.Sample) sensors.Use {
	var use useSummary
	p := &h.inventory.inputs[sensor][0]
	if p.onCPUs() {
		use.add(h.use, p.cpus)
		return use.busiest()
	}
	for _, d := range s.Layout.Sensors[sensor].Domains {
		if s.Layout.Domains[d].Block() == p.block {
			use.addOne(s.Domains[d].Use)
		}
	}
	return use.busiest()
}

// readSensor returns the hottest of the files that share an account.
func (h *Host) readSensor(inputs []probe, activity sensors.Use, span ramp.Seconds) sensors.Reading {
	r := sensors.Reading{Activity: activity}
	for _, p := range inputs {
		v := h.validatorOf(&p)
		t, err := v.validate(p.read(), span, r.Activity.Share())
		v.lastErr = err
		h.missing = h.missing || errors.Is(err, fs.ErrNotExist)
		r.Temperature = max(r.Temperature, t)
	}
	return r
}

// scan takes an inventory, and reports whether a read timed out meanwhile.
func (h *Host) scan() (found *inventory, stalled bool) {
	stalls := stall.Count()
	found = scan(h.files, &h.options, &h.cache)
	if stall.Count() == stalls {
		return found, false
	}
	clear(h.cache.supplies)
	return found, true
}

// rescan keeps the old layout if nothing in it changed. A file that is slow once
// must not pass for an absent one, so the first scan with a timeout is put off.
func (h *Host) rescan() {
	h.reads = 0
	found, stalled := h.scan()
	retry := stalled && !h.scanStalled
	h.scanStalled = stalled
	if retry {
		h.reads = rescanReads - eagerRescanReads
		return
	}
	if reflect.DeepEqual(found.layout, h.inventory.layout) {
		found.layout = h.inventory.layout
	}
	h.inventory = found
}
