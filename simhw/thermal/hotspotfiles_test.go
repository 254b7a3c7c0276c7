package thermal

import (
	"fmt"
	"strings"
	"testing"
)

func TestFloorplanSpellings(t *testing.T) {
	want := Floorplan{{"a", 0.004, 0.002, 0, 0}, {"b", 0.001, 0.002, 0.004, 0}}
	for _, text := range []string{
		"# comment\n\na\t0.004\t0.002\t0\t0\nb 1e-3 0.002 0.004 0 1.75e6 0.01\na b 1\n",
		"\ufeffa;0,004;0,002;0;0\r\n\"b\";0,001;0,002;0,004;0",
		"a,0.004,0.002,0,0\rb,0.001,0.002,0.004,0 # last\r",
	} {
		if got, err := ReadFloorplan(strings.NewReader(text), "f"); err != nil || fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%q: %v, %v", text, got, err)
		}
	}
}

func TestBadFilesNameTheLineAndTheCause(t *testing.T) {
	var many strings.Builder
	for i := range MaxBlocks + 1 {
		fmt.Fprintf(&many, "b%d 1e-5 1e-5 %de-5 0\n", i, i)
	}
	for text, want := range map[string]string{
		"a .002 .002 0 0\nb .002 .002 .001 .001": `f: line 2: block "b" overlaps "a"`,
		"a .002 .002 0 0\na .002 .002 .002 0":    `line 2: block "a" is named twice`,
		"a .002 -.002 0 0":                       "line 1: block \"a\" needs a width",
		"a .002 nan 0 0":                         `"nan" is not a number`,
		"a .002 .002":                            "line 1: 3 fields",
		many.String():                            "line 2001: more blocks than the limit",
	} {
		if _, err := ReadFloorplan(strings.NewReader(text), "f"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	for text, want := range map[string]string{
		"-t_chip 1e-4\n-model_type grid": "c: line 2: -model_type grid asks for the grid model",
		"-model_secondary 1":             "-model_secondary 1 asks for the secondary heat path",
		"-material_sink aluminum":        "give k_sink and p_sink",
		"-r_conve 1":                     "-r_conve is not an option",
		"-k_chip 0":                      "must be positive",
		"-k_chip 1\n-k_chip 2":           "given twice",
		"r_convec=1":                     "expected an option and its value",
	} {
		if _, err := ReadConfig(strings.NewReader(text), "c"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if _, err := NewNetwork(Floorplan{{"a", 9, 9, 0, 0}}, DefaultPackage()); err == nil || !strings.Contains(err.Error(), "metres") {
		t.Errorf("a floorplan in millimetres gave %v", err)
	}
}

func FuzzHotSpotFiles(f *testing.F) {
	f.Add("a 0.004 0.002 0 0\nb 0.001 0.002 0.004 0\n", "-r_convec 0.5\n-block_omit_lateral 1\n")
	f.Fuzz(func(t *testing.T, floorplan, config string) {
		plan, err := ReadFloorplan(strings.NewReader(floorplan), "f")
		c, err2 := ReadConfig(strings.NewReader(config), "c")
		if err != nil || err2 != nil {
			return
		}
		if n, err := NewNetwork(plan, c.Package); err == nil && n.Steady(nil)[0] != c.Package.Ambient {
			t.Errorf("with no power the die is at %v K", n.Steady(nil)[0])
		}
	})
}
