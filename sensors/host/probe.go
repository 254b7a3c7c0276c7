package host

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors/internal/critical"
	"github.com/lifebank/lifebank/sensors/sysfs"
)

// probe is one temperature file, whether or not it becomes an account.
type probe struct {
	name, path string
	fault      string             // where its driver flags a broken sensor, if it can
	critical   func() ramp.Kelvin // read only for the chosen
	chosen     bool
	duplicate  bool
	reason     string
	chip       string // the device, for a per-core sensor
	cpus       []int  // whose work heats it; nil for all
	capped     []int  // whose clocks it governs; nil for all
}

// numbered lists the entries of dir that are prefix, a number and suffix, in
// the order of the numbers.
func numbered(dir, prefix, suffix string) (paths []string, numbers []int) {
	entries, _ := os.ReadDir(dir) // an absent class is an empty one
	for _, e := range entries {
		rest, ok := strings.CutPrefix(e.Name(), prefix)
		digits, ok2 := strings.CutSuffix(rest, suffix)
		if n, err := strconv.Atoi(digits); ok && ok2 && err == nil {
			numbers = append(numbers, n)
		}
	}
	slices.Sort(numbers)
	for _, n := range numbers {
		paths = append(paths, filepath.Join(dir, prefix+strconv.Itoa(n)+suffix))
	}
	return paths, numbers
}

// text reads an attribute that may be absent, as valid UTF-8.
func text(path ...string) string {
	s, _ := sysfs.Text(filepath.Join(path...))
	return strings.ToValidUTF8(s, "?")
}

// resolved follows links, so that a renumbered class entry cannot swap one
// device for another between two scans.
func resolved(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}

// criticalAt reads a critical temperature, or zero if there is none.
func criticalAt(path string) ramp.Kelvin {
	milli, _ := sysfs.Int(path) // unreadable, it is none
	return critical.Celsius(float64(milli) / 1000)
}

// numberAfter parses the number that follows prefix in s.
func numberAfter(s, prefix string) (int, bool) {
	rest, ok := strings.CutPrefix(s, prefix)
	digits := rest[:len(rest)-len(strings.TrimLeft(rest, "0123456789"))]
	n, err := strconv.Atoi(digits)
	return n, ok && err == nil
}
