package freqlimit

import (
	"errors"
	"os"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
)

func TestSysfs(t *testing.T) {
	k := cpufreqKernel(t.TempDir())
	err := txtar.Write(txtar.Parse([]byte(`
-- devices/system/cpu/cpufreq/policy0/related_cpus --
0 1
-- devices/system/cpu/cpufreq/policy0/cpuinfo_max_freq --
4200000
-- devices/system/cpu/cpufreq/policy0/scaling_available_frequencies --
3001000 3000000 800000
-- devices/system/cpu/cpufreq/policy0/scaling_max_freq --
3001000
-- devices/system/cpu/cpu1/topology/core_id --
1
-- class/thermal/cooling_device0/cur_state --
0
`)), string(k))
	if err != nil {
		t.Fatal(err)
	}
	if o, err := k.describe("policy0"); err != nil || o.top != 3001000 || o.above(800000) != 3000000 {
		t.Errorf("acpi-cpufreq with boost: %+v, %v", o, err)
	}
	before := k.coolingState()
	if err := os.WriteFile(string(k)+"/class/thermal/cooling_device0/cur_state", []byte("1"), 0o644); err != nil || k.coolingState() == before {
		t.Errorf("a cooler's change is not seen: %v", err)
	}
	_, unloaded := k.limit("policy1")
	if _, offline := k.limit("policy2"); !errors.Is(unloaded, errGone) || errors.Is(offline, errGone) {
		t.Errorf("a policy without its driver: %v; without its CPU: %v", unloaded, offline)
	}
	err = k.request("policy0", 800000)
	if limit, _ := k.limit("policy0"); limit != 800000 || err != nil || k.request("policy2", 1) == nil {
		t.Errorf("wrote 800000 and read %d: %v", limit, err)
	}
}
