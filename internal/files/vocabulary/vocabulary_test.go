package vocabulary

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestTheListAndTheCodeHaveTheSameTerms(t *testing.T) {
	code, err := os.ReadFile("terms.go")
	if err != nil {
		t.Fatal(err)
	}
	var declared, listed []string
	for _, m := range regexp.MustCompile(`Term = "(.*?)"`).FindAllSubmatch(code, -1) {
		declared = append(declared, string(m[1]))
	}
	for line := range strings.Lines(source) {
		if term, _, isRow := strings.Cut(line, ":"); isRow && !strings.HasPrefix(line, "#") && !strings.HasPrefix(term, "unit ") {
			listed = append(listed, term)
		}
	}
	for _, term := range slices.Concat(declared, listed) {
		if !slices.Contains(declared, term) || !slices.Contains(listed, term) {
			t.Errorf("%q is not in both terms.go and vocabulary.txt", term)
		}
	}
}

func TestEachKindOfSpelling(t *testing.T) {
	for _, c := range []struct {
		name string
		term Term
		want bool
	}{
		{"Dry-Bulb (C)", WeatherAir, true},
		{"bulb dry", WeatherAir, false},
		{"Core #12", Die, true},
		{"core voltage", Die, false},
		{"t", Stamp, true},
		{"t cpu", Stamp, false},
		{"CpuTempC", Temperature, true},
		{"attempts", Temperature, false},
	} {
		if Read(c.name).Has(c.term) != c.want {
			t.Errorf("%q as %q: want %v", c.name, c.term, c.want)
		}
	}
	if unknown := Read("CPU 2 temp xyzzy (°C)").Unknown(); !slices.Equal(unknown, []string{"xyzzy"}) {
		t.Errorf("the unknown words are %q", unknown)
	}
}
