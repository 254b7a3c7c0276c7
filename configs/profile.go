package configs

import (
	"embed"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
)

//go:embed profiles/*.yaml
var builtIn embed.FS

// Profile describes a chip: its rating, its operating points, and what to
// simulate for it. docs/profiles.md explains each key.
type Profile struct {
	Name string `yaml:"-"` // a built-in profile's name, or a file's path

	Extends                   string           `yaml:"extends"`
	Description               string           `yaml:"description"`
	Rating                    Rating           `yaml:"rating"`
	LimitTemperatureCelsius   float64          `yaml:"limit_temperature_celsius"`
	AmbientTemperatureCelsius float64          `yaml:"ambient_temperature_celsius"`
	OperatingPoints           []OperatingPoint `yaml:"operating_points"`
	Steps                     int              `yaml:"steps"`
	Chip                      Chip             `yaml:"chip"`
}

// Rating is how long a chip lasts, by mechanisms or by a vendor's table.
type Rating struct {
	Source               string             `yaml:"source"` // empty for an assumption
	Life                 Duration           `yaml:"life"`
	TemperatureCelsius   float64            `yaml:"temperature_celsius"`
	BelowCriticalKelvins float64            `yaml:"below_critical_kelvins"`
	Activity             float64            `yaml:"activity"`
	EMForm               string             `yaml:"em_form"`
	Shares               map[string]float64 `yaml:"shares"`
	QualifiedIn          string             `yaml:"qualified_in"`
	PowerOnHours         []PowerOnHours     `yaml:"power_on_hours"`
}

// PowerOnHours is one row of a vendor's table.
type PowerOnHours struct {
	TemperatureCelsius *float64 `yaml:"temperature_celsius"`
	Hours              float64  `yaml:"hours"`
	UpToMHz            float64  `yaml:"up_to_mhz"`
}

// OperatingPoint is one point of the voltage curve.
type OperatingPoint struct {
	MHz       float64 `yaml:"mhz"`
	Volts     float64 `yaml:"volts"`
	Overdrive bool    `yaml:"overdrive"`
}

// Chip is what the simulator needs. Without a floorplan it is the POWER4-like core.
type Chip struct {
	Technology         string            `yaml:"technology"`
	Floorplan          string            `yaml:"floorplan"`    // HotSpot's .flp
	PackageFile        string            `yaml:"package_file"` // HotSpot's configuration
	Package            map[string]string `yaml:"package"`      // HotSpot's options, over that
	Blocks             map[string]Block  `yaml:"blocks"`
	LeakageWattsPerMm2 *float64          `yaml:"leakage_watts_per_mm2"`
}

// Block is the power of one block of a floorplan.
type Block struct {
	Follows   string  `yaml:"follows"`
	PeakWatts float64 `yaml:"peak_watts"`
}

// Profiles lists the built-in profiles.
func Profiles() (names []string) {
	entries, _ := builtIn.ReadDir("profiles") // embedded, so it is there
	for _, e := range entries {
		names = append(names, strings.TrimSuffix(e.Name(), ".yaml"))
	}
	return names
}

func isPath(name string) bool {
	lower := strings.ToLower(name)
	return strings.ContainsRune(name, '/') || strings.HasSuffix(lower, ".yaml") || strings.HasSuffix(lower, ".yml")
}

// LoadProfile returns a built-in profile by name, or reads one from a path.
func LoadProfile(name string) (*Profile, error) {
	read := func(into *Profile) (*Document, error) {
		if isPath(name) {
			return DecodeFile(name, into)
		}
		name = strings.ToLower(name)
		data, err := builtIn.ReadFile("profiles/" + name + ".yaml")
		if err != nil {
			return nil, fmt.Errorf("unknown profile %q: choose one of %s, or give a YAML file", name, strings.Join(Profiles(), ", "))
		}
		return decode(data, name, into)
	}
	p := &Profile{AmbientTemperatureCelsius: 25, Rating: Rating{Activity: 1}}
	doc, err := read(p)
	if err != nil {
		return nil, err
	}
	if own := p.Rating; p.Extends != "" {
		if isPath(p.Extends) {
			return nil, doc.Errorf("extends", "only a built-in profile can be extended")
		}
		if p, err = LoadProfile(p.Extends); err != nil {
			return nil, doc.Errorf("extends", "%w", err)
		}
		if own.Shares != nil {
			p.Rating.Shares = nil // they are replaced, where other maps are added to
		}
		if own.TemperatureCelsius != 0 {
			p.Rating.BelowCriticalKelvins = 0
		}
		if own.TemperatureCelsius != 0 || own.Life != 0 || own.PowerOnHours != nil {
			p.Rating.Source = "" // another rating does not inherit this one's credit
		}
		if _, err = read(p); err != nil {
			return nil, err
		}
	}
	p.Name = name
	for _, file := range []*string{&p.Chip.Floorplan, &p.Chip.PackageFile} {
		if *file != "" && !filepath.IsAbs(*file) {
			*file = filepath.Join(filepath.Dir(name), *file)
		}
	}
	return p, p.validate(doc)
}

func (p *Profile) validate(doc *Document) error {
	if len(p.OperatingPoints) == 0 || len(p.OperatingPoints) > maxPoints || p.OperatingPoints[0].Overdrive {
		return doc.Errorf("operating_points", "operating_points must list 1 to %d points, the first not overdrive", maxPoints)
	}
	before := OperatingPoint{}
	for i, o := range p.OperatingPoints {
		if o.MHz <= before.MHz || o.Volts <= 0 || o.Volts < before.Volts || before.Overdrive && !o.Overdrive {
			return doc.Errorf(fmt.Sprint("operating_points.", i), "operating points need mhz and volts, slowest first, with overdrive last")
		}
		before = o
	}
	if p.Steps < 0 || p.Steps == 1 || p.Steps > maxPoints {
		return doc.Errorf("steps", "steps must be between 2 and %d", maxPoints)
	}
	if t := p.LimitTemperatureCelsius; t != 0 && (t < 40 || t > 160) {
		return doc.Errorf("limit_temperature_celsius", "limit_temperature_celsius must be between 40 and 160 °C")
	}
	r := &p.Rating
	if r.TemperatureCelsius == 0 || r.BelowCriticalKelvins < 0 || r.BelowCriticalKelvins > 50 {
		return doc.Errorf("rating", "the rating needs a temperature_celsius, and below_critical_kelvins between 0 and 50")
	}
	for i, row := range r.PowerOnHours {
		if row.TemperatureCelsius == nil {
			return doc.Errorf(fmt.Sprint("rating.power_on_hours.", i), "the row has no temperature_celsius")
		}
	}
	for _, name := range slices.Sorted(maps.Keys(r.Shares)) {
		if _, ok := mechanism(name); !ok {
			return doc.Errorf("rating.shares."+name, "unknown mechanism %q: choose em, sm, tddb, tc or nbti", name)
		}
	}
	if _, err := (&Settings{Profile: p}).Rate(0); err != nil {
		return doc.Errorf("rating", "%w", err)
	}
	return nil
}
