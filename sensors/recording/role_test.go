package recording

import (
	"testing"

	"github.com/lifebank/lifebank/internal/files/vocabulary"
)

func TestColumnsAreRankedByHowSurelyTheyAreTheProcessors(t *testing.T) {
	for want, names := range map[rank][]string{
		onTheDie:     {"CPU Package", "Core #3", "k10temp/Tdie", "cpu_thermal", "PkgTmp"},
		controlValue: {"Tctl"},
		atTheSocket:  {"CPU", "soc_temp_c", "Core Max"},
		unnamed:      {"temp", "temp1", "pairing temp"},
		anothers:     {"GPU Core", "air_temp", "T_amb", "CPU heatsink", "Tcase", "dht22_temp", "nvme/Composite"},
		noReading:    {"Core 0 Distance to TjMAX", "CPU temp rise", "temp1_crit", "predicted_cpu_temp", "cpu-thermal-SW_SHUTDOWN_TEMP", "CPUSlowdownTemp"},
	} {
		for _, name := range names {
			if got := new(named(name)).rank(); got != want {
				t.Errorf("%q has rank %d, want %d", name, got, want)
			}
		}
	}
}

func TestTheAirIsToldByItsName(t *testing.T) {
	for name, want := range map[string]bool{"Ambient (°C)": true, "RoomTemp": true, "T_air": true, "Inlet Temp": true, "repair temp": false, "board": false} {
		if named(name).says.Has(vocabulary.Air) != want {
			t.Errorf("%q: want %v", name, want)
		}
	}
}
