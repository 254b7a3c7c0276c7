package cpufreq

import (
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
)

func TestEvidenceInSysfs(t *testing.T) {
	k := tree(t.TempDir())
	err := txtar.Write(txtar.Parse([]byte(`
-- devices/system/cpu/cpufreq/policy0/related_cpus --
0 1
-- devices/system/cpu/cpufreq/policy0/cpuinfo_max_freq --
4200000
-- devices/system/cpu/cpufreq/policy0/scaling_available_frequencies --
3001000 3000000 800000
-- devices/system/cpu/cpufreq/policy0/scaling_max_freq --
3001000
-- devices/system/cpu/cpufreq/policy2/related_cpus --
2 3
-- devices/system/cpu/cpufreq/policy4/bios_limit --
2000000
-- class/thermal/cooling_device0/type --
cpufreq-cpu0
-- class/thermal/cooling_device0/cur_state --
0
-- class/thermal/cooling_device1/type --
cpufreq-cpu2
-- class/thermal/cooling_device1/cur_state --
3
-- class/thermal/cooling_device2/type --
pwm-fan
-- class/thermal/cooling_device2/cur_state --
3
`)), string(k))
	if err != nil {
		t.Fatal(err)
	}
	if k.throttling("policy0", 1) || !k.throttling("policy2", 1) || !k.throttling("policy4", 2000000) || k.throttling("policy4", 1000000) {
		t.Error("the kernel's throttling is misjudged")
	}
	if r, err := k.describe("policy0"); err != nil || r != (policyRange{top: 4200000, unlimited: 3001000}) {
		t.Errorf("acpi-cpufreq with boost: %+v, %v", r, err)
	}
	err = k.request("policy0", 800000)
	if limit, _ := k.limit("policy0"); limit != 800000 || err != nil || k.request("policy2", 1) == nil {
		t.Errorf("wrote 800000 and read %d: %v", limit, err)
	}
}
