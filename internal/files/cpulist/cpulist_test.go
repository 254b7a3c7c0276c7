package cpulist

import (
	"encoding/json"
	"slices"
	"testing"
)

func TestAListIsSavedAsTheKernelWritesIt(t *testing.T) {
	text, err := json.Marshal(List{6, 0, 1, 2, 3, 3, 8, 9})
	if err != nil || string(text) != `"0-3,6,8-9"` {
		t.Fatalf("%s, %v", text, err)
	}
	var read List
	if err := json.Unmarshal(text, &read); err != nil || !slices.Equal(read, List{0, 1, 2, 3, 6, 8, 9}) {
		t.Errorf("%v, %v", read, err)
	}
	for _, damaged := range []string{`"0-x"`, `"3-1"`, `"cpus"`} {
		if json.Unmarshal([]byte(damaged), &read) == nil {
			t.Errorf("%s was read as %v", damaged, read)
		}
	}
}
