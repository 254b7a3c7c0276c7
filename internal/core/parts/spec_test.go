package parts

import "testing"

func TestASettingSelectsSensorsByPartOfTheirName(t *testing.T) {
	for pair, want := range map[[2]string]bool{
		{"temp1", "nct6775/temp1"}: true, {"temp1", "nct6775/temp10"}: false,
		{"BOARD_thermal", "board-thermal"}: true, {"board", "cpu-thermal"}: false,
	} {
		if got := Matches(pair[0], pair[1]); got != want {
			t.Errorf("%q selects %q: %t", pair[0], pair[1], got)
		}
	}
}
