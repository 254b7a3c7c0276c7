package host

import (
	"path/filepath"
	"slices"

	"github.com/lifebank/lifebank/sensors/sysfs"
)

// logicalCPU is an online CPU and its place.
type logicalCPU struct{ number, pkg, core int }

type topology []logicalCPU

func readTopology(root string) (t topology) {
	dirs, numbers := numbered(filepath.Join(root, "devices/system/cpu"), "cpu", "")
	for i, dir := range dirs {
		pkg, err := sysfs.Int(filepath.Join(dir, "topology/physical_package_id"))
		if err != nil {
			continue // offline
		}
		core, err := sysfs.Int(filepath.Join(dir, "topology/core_id"))
		if err != nil {
			core = -1
		}
		t = append(t, logicalCPU{numbers[i], int(pkg), int(core)})
	}
	return t
}

// anyCore stands for every core of a package.
const anyCore = -2

// cpus lists the CPUs of one core, or of a whole package.
func (t topology) cpus(pkg, core int) (list []int) {
	for _, c := range t {
		if c.pkg == pkg && (core == anyCore || c.core == core) {
			list = append(list, c.number)
		}
	}
	return list
}

// share returns the CPUs of the package that holds the i-th of n like devices,
// which the kernel lists package by package.
func (t topology) share(i, n int) []int {
	var packages []int
	for _, c := range t {
		packages = append(packages, c.pkg)
	}
	slices.Sort(packages)
	if packages = slices.Compact(packages); len(packages) == 0 || n < len(packages) {
		return nil
	}
	return t.cpus(packages[i*len(packages)/n], anyCore)
}
