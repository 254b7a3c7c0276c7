package mission

import (
	"strings"
	"testing"
)

func TestWhatCouldChangeTheRowsIsAStop(t *testing.T) {
	const rows = "hours,temperature\n8000,115\n"
	for text, flag := range map[string]string{
		"10 cycles: 8000 h at 115 °C":                      "--skip-unread",
		"8000 h at 115 °C (ten passes)":                    "--skip-unread",
		"Two runs of 8000 h at 115 °C":                     "--skip-unread",
		"Double 8000 h at 115 °C":                          "--skip-unread",
		"Profile is run three times\n" + rows:              "--skip-unread",
		"hours,temperature,notes\n8000,115,repeated 10x\n": "--skip-unread",
		"hours,temperature,multiplier\n8000,115,10\n":      "--time-column",
		"Junction temperature = table + 25 °C\n" + rows:    "--rise",
		"Temperatures measured at the heatsink.\n" + rows:  "--rise",
		"Sensor reads 15 K low.\n" + rows:                  "--rise",
	} {
		if _, err := (Options{}).Read(strings.NewReader(text), "f"); err == nil || !strings.Contains(err.Error(), flag) {
			t.Errorf("%q gives %v, want a stop with %s", text, err, flag)
		}
	}
}
