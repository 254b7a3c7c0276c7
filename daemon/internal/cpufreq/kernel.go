package cpufreq

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"github.com/lifebank/lifebank/sensors/sysfs"
)

// kernel is cpufreq as the throttle needs it.
type kernel interface {
	// limit reads the effective limit: the lower of user space's one request
	// and the kernel's own.
	limit(policy string) (kilohertz, error)
	// request replaces user space's request.
	request(policy string, limit kilohertz) error
	describe(policy string) (policyRange, error)
	// throttling reports evidence that the kernel or firmware holds the policy at limit.
	throttling(policy string, limit kilohertz) bool
	writable(policy string) error
}

// policyRange is what a policy's driver offers.
type policyRange struct {
	top kilohertz
	// unlimited is the least that a policy with no limit reads. With
	// acpi-cpufreq the table's top entry stands for the whole boost range.
	unlimited kilohertz
	rounding  kilohertz // how far the driver may round a request
}

// tree is the kernel behind a sysfs root.
type tree string

func (t tree) path(policy, attribute string) string {
	return filepath.Join(string(t), "devices/system/cpu/cpufreq", policy, attribute)
}

func (t tree) read(policy, attribute string) (kilohertz, error) {
	v, err := sysfs.Int(t.path(policy, attribute))
	return kilohertz(v), err
}

func (t tree) limit(policy string) (kilohertz, error) { return t.read(policy, "scaling_max_freq") }

func (t tree) open(policy string) (*os.File, error) {
	return os.OpenFile(t.path(policy, "scaling_max_freq"), os.O_WRONLY|syscall.O_NONBLOCK, 0)
}

func (t tree) writable(policy string) error {
	f, err := t.open(policy)
	if err != nil {
		return err
	}
	return f.Close()
}

// request writes without truncating first, padded over what was there, so that
// even a plain file holds a whole value at every instant.
func (t tree) request(policy string, limit kilohertz) error {
	f, err := t.open(policy)
	if err != nil {
		return err
	}
	text := strconv.FormatInt(int64(limit), 10) + "\n"
	padding := 0
	if info, err := f.Stat(); err == nil && info.Size() < 32 { // sysfs reports a page
		padding = max(0, int(info.Size())-len(text))
	}
	if _, err = f.WriteString(text + strings.Repeat("\n", padding)); err == nil && padding > 0 {
		err = f.Truncate(int64(len(text)))
	}
	return errors.Join(err, f.Close())
}

func (t tree) describe(policy string) (r policyRange, err error) {
	if r.top, err = t.read(policy, "cpuinfo_max_freq"); err != nil {
		return r, err
	}
	table, _ := sysfs.Text(t.path(policy, "scaling_available_frequencies"))
	for _, field := range strings.Fields(table) {
		if f, err := strconv.ParseInt(field, 10, 64); err == nil {
			r.unlimited = max(r.unlimited, min(kilohertz(f), r.top))
		}
	}
	if r.unlimited == 0 {
		r.unlimited, r.rounding = r.top, 100000 // one P-state
	}
	return r, nil
}

func (t tree) throttling(policy string, limit kilohertz) bool {
	if firmware, err := t.read(policy, "bios_limit"); err == nil && firmware <= limit {
		return true
	}
	cpus, _ := sysfs.Text(t.path(policy, "related_cpus"))
	coolers, _ := filepath.Glob(filepath.Join(string(t), "class/thermal/cooling_device*")) // the pattern is sound
	for _, cooler := range coolers {
		kind, _ := sysfs.Text(filepath.Join(cooler, "type"))
		cpu, named := strings.CutPrefix(kind, "cpufreq-cpu")
		if named && slices.Contains(strings.Fields(cpus), cpu) || kind == "Processor" || strings.HasPrefix(kind, "thermal-cpufreq") {
			if state, err := sysfs.Int(filepath.Join(cooler, "cur_state")); err == nil && state > 0 {
				return true
			}
		}
	}
	return false
}
