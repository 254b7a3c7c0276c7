package freqlimit

import (
	"errors"
	"fmt"
	"hash/fnv"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/lifebank/lifebank/internal/files/stall"
	"github.com/lifebank/lifebank/sensors/sysfs"
)

// kilohertz is cpufreq's unit.
type kilohertz int64

const (
	// unlimited is user space's request until someone writes one. Unlike the
	// top frequency, it still means no limit after the range has grown.
	unlimited kilohertz = math.MaxInt32
	// pState is one step of a driver that has no table.
	pState kilohertz = 100000
	// kernelDelay is many times what the kernel takes to act on a request.
	kernelDelay = 20 * time.Millisecond
)

// errGone is the error of a policy that went with its driver, request and all.
var errGone = errors.New("its driver was unloaded")

// kernel is cpufreq as the throttle needs it.
type kernel interface {
	// limit reads the lowest of everyone's requests and the range.
	limit(policy string) (kilohertz, error)
	describe(policy string) (driverInfo, error)
	// request replaces user space's request.
	request(policy string, limit kilohertz) error
	writable(policy string) error
	// coolingState returns a text that changes when a cooling device, or a firmware
	// limit that shows, does.
	coolingState() string
	// pause lets a moment pass.
	pause()
}

// driverInfo is what a policy's driver offers at one time.
type driverInfo struct {
	// top is what a policy with no limit reads. Under acpi-cpufreq that is the
	// table's top entry, which stands for the whole boost range.
	top   kilohertz
	table []kilohertz // ascending; nil if the driver has none
	// lowest is the bottom of the range, and minimum the lower limit in force.
	lowest, minimum kilohertz
	// hidesTurboLimits is true if the driver may take a limit in the turbo range for the top.
	hidesTurboLimits bool
	// driver changes when the policy is made anew, with no request.
	driver string
}

// above returns the step over a limit.
func (o driverInfo) above(limit kilohertz) kilohertz {
	if at, _ := slices.BinarySearch(o.table, limit+1); at < len(o.table) {
		return o.table[at]
	}
	return limit + pState
}

// rounds reports whether the driver may show a request as limit.
func (o driverInfo) rounds(request, limit kilohertz) bool {
	if o.table == nil {
		return max(request-limit, limit-request) < pState
	}
	return limit <= request && request < o.above(limit)
}

// sysfsKernel is the kernel behind a sysfs root.
type sysfsKernel string

func (t sysfsKernel) path(policy, attribute string) string {
	return filepath.Join(string(t), "devices/system/cpu/cpufreq", policy, attribute)
}

func (t sysfsKernel) read(policy, attribute string) (kilohertz, error) {
	v, err := sysfs.Int(t.path(policy, attribute))
	return kilohertz(v), err
}

func (t sysfsKernel) limit(policy string) (kilohertz, error) {
	limit, err := t.read(policy, "scaling_max_freq")
	if errors.Is(err, fs.ErrNotExist) {
		_, absent := os.Stat(t.path(policy, ""))
		online, _ := sysfs.Text(t.path("../cpu"+strings.TrimPrefix(policy, "policy"), "topology/core_id")) // an offline CPU has none
		if absent != nil && online != "" {
			return 0, errGone
		}
	}
	return limit, err
}

// withLimitFile opens a policy's scaling_max_freq for writing, and gives up if the driver hangs.
func (t sysfsKernel) withLimitFile(policy string, use func(*os.File) error) error {
	path := t.path(policy, "scaling_max_freq")
	_, err := stall.Guard(path, func() (none struct{}, err error) {
		f, err := os.OpenFile(path, os.O_WRONLY|syscall.O_NONBLOCK, 0)
		if err != nil {
			return none, err
		}
		return none, errors.Join(use(f), f.Close())
	})
	return err
}

func (t sysfsKernel) writable(policy string) error {
	return t.withLimitFile(policy, func(*os.File) error { return nil })
}

func (t sysfsKernel) request(policy string, limit kilohertz) error {
	return t.withLimitFile(policy, func(f *os.File) error { return overwrite(f, limit) })
}

// overwrite writes without truncating first, padded over what was there, so that
// even a plain file holds a whole value at every instant.
func overwrite(f *os.File, limit kilohertz) error {
	text := strconv.FormatInt(int64(limit), 10) + "\n"
	padding := 0
	if info, err := f.Stat(); err == nil && info.Size() < 32 { // sysfs reports a page
		padding = max(0, int(info.Size())-len(text))
	}
	_, err := f.WriteString(text + strings.Repeat("\n", padding))
	if err == nil && padding > 0 {
		err = f.Truncate(int64(len(text)))
	}
	return err
}

func (t sysfsKernel) describe(policy string) (o driverInfo, err error) {
	o.top, err = t.read(policy, "cpuinfo_max_freq")
	if err != nil {
		return o, err
	}
	for _, list := range []string{"scaling_available_frequencies", "scaling_boost_frequencies"} {
		text, err := sysfs.Text(t.path(policy, list)) // only some drivers have them
		if errors.Is(err, stall.ErrStalled) {
			return o, err
		}
		for field := range strings.FieldsSeq(text) {
			if f, err := strconv.ParseInt(field, 10, 32); err == nil && f > 0 && kilohertz(f) <= o.top {
				o.table = append(o.table, kilohertz(f))
			}
		}
	}
	slices.Sort(o.table)
	if o.table != nil {
		o.top = o.table[len(o.table)-1]
	}
	o.lowest, _ = t.read(policy, "cpuinfo_min_freq") // without these two, no minimum is seen
	o.minimum, _ = t.read(policy, "scaling_min_freq")
	// The same driver, loaded again, makes a directory with a new inode.
	var dir syscall.Stat_t
	err = syscall.Stat(t.path(policy, ""), &dir)
	name, nameErr := sysfs.Text(t.path(policy, "scaling_driver"))
	if errors.Is(nameErr, stall.ErrStalled) {
		return o, nameErr // or it would pass for a new driver
	}
	if name == "intel_pstate" || name == "intel_cpufreq" {
		_, noHWP := os.Stat(t.path(policy, "energy_performance_preference"))
		o.hidesTurboLimits = noHWP != nil
	}
	o.driver = fmt.Sprint(name, "#", dir.Ino)
	return o, err
}

func (t sysfsKernel) coolingState() string {
	devices, _ := filepath.Glob(filepath.Join(string(t), "class/thermal/cooling_device*/cur_state")) // the patterns are sound
	firmware, _ := filepath.Glob(t.path("policy*", "bios_limit"))
	sum := fnv.New64a()
	for _, path := range append(devices, firmware...) {
		state, _ := sysfs.Text(path)
		fmt.Fprintln(sum, state)
	}
	return strconv.FormatUint(sum.Sum64(), 16)
}

func (sysfsKernel) pause() { time.Sleep(kernelDelay) }
