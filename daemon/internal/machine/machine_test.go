package machine

import "testing"

func TestAnotherMachineIsToldFromAnotherUser(t *testing.T) {
	saved := Identity{"Atom", "board", "image"}
	for now, want := range map[Identity]string{
		saved:                            "",
		{"Atom", "", "image"}:            "", // without root
		{"Atom", "board", "reinstalled"}: "",
		{"Atom", "other", "image"}:       "board",
		{"Xeon", "board", "image"}:       "processor",
		{"Atom", "", "other"}:            "machine-id",
	} {
		if got := now.Differs(saved); got != want {
			t.Errorf("%v differs in %q, want %q", now, got, want)
		}
	}
}
