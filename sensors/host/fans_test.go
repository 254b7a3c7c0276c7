package host

import (
	"slices"
	"strings"
	"testing"

	"github.com/lifebank/lifebank/internal/testutil/fixture"
	"github.com/lifebank/lifebank/sensors"
)

// The trees are synthetic. H stands for sys/class/hwmon/hwmon.
func TestFansAreReadWithWhatDrivesThem(t *testing.T) {
	const coolingDevice = " sys/class/thermal/cooling_device0/type=pwm-fan sys/class/thermal/cooling_device0/cur_state=2"
	for files, want := range map[string][]sensors.Fan{
		"H0/name=pwmfan H0/fan1_input=3000 H0/pwm1=51":                  {{Name: "pwmfan/fan1", RPM: 3000, Drive: 0.2, Alone: true}},
		"H0/name=pwmfan H0/fan1_input=0 H0/pwm1=255 H0/pwm1_enable=0":   {{Name: "pwmfan/fan1", Alone: true}},
		"H0/name=thinkpad H0/fan1_input=0 H0/pwm1=255 H0/pwm1_enable=2": {{Name: "thinkpad/fan1", Alone: true}},
		"H0/name=nct6775 H0/fan1_input=900 H0/pwm1=255 H0/pwm1_enable=2 H0/fan2_input=0 H0/pwm2=0 H0/fan3_input=0": {
			{Name: "nct6775/fan1", RPM: 900, Drive: 1}, {Name: "nct6775/fan2"},
		},
		"H0/name=pwm_tach H0/rpm=0 H1/name=pwmfan H1/pwm1=255":                                                  {{Name: "pwm_tach/rpm", Drive: 1, Alone: true}},
		"H0/name=pwm_tach H0/rpm=1500" + coolingDevice:                                                          {{Name: "pwm_tach/rpm", RPM: 1500, Drive: 1, Alone: true}},
		"sys/devices/pwm-fan/rpm_measured=0 sys/devices/pwm-fan/target_pwm=255":                                 {{Name: "pwm-fan", Drive: 1, Alone: true}},
		"sys/devices/pwm-fan/rpm_measured=0 sys/devices/pwm-fan/target_pwm=9 sys/devices/pwm-fan/tach_enable=0": nil,
		"H0/name=pwmfan H0/pwm1=255" + coolingDevice:                                                            nil,
		"H0/name=pwmfan H0/fan1_input=broken H0/pwm1=255":                                                       nil,
		"H0/name=amdgpu H0/fan1_input=0 H0/pwm1=80":                                                             nil,
		"H0/name=unwired H0/fan1_input=0 H0/pwm1=80":                                                            nil,
	} {
		root := fixture.Machine(t, strings.NewReplacer("H", "sys/class/hwmon/hwmon", "=", "\t", " ", "\n").Replace(files)+"\n")
		if got := Open(Options{Sysfs: root + "/sys", Procfs: root + "/proc", Exclude: []string{"Unwired"}}).Fans(); !slices.Equal(got, want) {
			t.Errorf("%s gives %+v", files, got)
		}
	}
}

func TestAFanIsExcludedAsASensorIs(t *testing.T) {
	files := "H0/name=nct6775 H0/fan1_input=0 H0/pwm1=80 H0/fan12_input=900 H0/pwm12=80"
	root := fixture.Machine(t, strings.NewReplacer("H", "sys/class/hwmon/hwmon", "=", "\t", " ", "\n").Replace(files)+"\n")
	h := Open(Options{Sysfs: root + "/sys", Procfs: root + "/proc", Exclude: []string{"fan1", "fan7"}})
	if fans, unmatched := h.Fans(), h.Unmatched(); len(fans) != 1 || fans[0].Name != "nct6775/fan12" || !slices.Equal(unmatched, []string{"fan7"}) {
		t.Errorf("the fans are %+v, and %q fit nothing", fans, unmatched)
	}
}
