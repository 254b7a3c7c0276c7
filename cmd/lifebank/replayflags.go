package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	_ "time/tzdata" // --timezone must work where the system has no zone files

	"github.com/lifebank/lifebank/cmd/internal/flags"
	"github.com/lifebank/lifebank/configs"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors/recording"
)

type readingFlags struct {
	Kind            string            `enum:",log,load,power,instructions" default:"" placeholder:"KIND" help:"What the file is: log, load, power or instructions. load simulates a log's load."`
	Sensor          []string          `sep:"none" placeholder:"NAME" help:"Temperature column to audit: a name, a part of one, or a number. Can be repeated."`
	Column          []string          `sep:"none" placeholder:"NAME=WORDS" help:"Read a column as if WORDS were its header, such as 'T3=cpu temperature °F', 'f=cpu clock MHz', 'T1=air' or 'T4=ignore'. Can be repeated."`
	Cores           int               `placeholder:"N" help:"The number of cores, for a load that passes 100% or is a load average."`
	Step            *configs.Duration `placeholder:"5m" help:"Length of a row in a file with no time column; with --prometheus, the resolution (1m)."`
	Gap             configs.Duration  `placeholder:"10m" help:"Longest time between rows that counts as observed. By default five usual steps, and at least 10s."`
	TimeColumn      string            `placeholder:"NAME" help:"Column of the time: a name or a number."`
	LoadColumn      string            `placeholder:"NAME" help:"Column of the load: a name or a number."`
	TemperatureUnit string            `enum:",c,f,k,mc,tenths,C,F,K" default:"" placeholder:"UNIT" help:"c, f, k, mc for millidegrees, or tenths of a °C."`
	LoadUnit        string            `enum:",percent,fraction" default:"" placeholder:"UNIT" help:"percent or fraction."`
	TimeUnit        string            `enum:",s,ms,us,ns,min,h,excel" default:"" placeholder:"UNIT" help:"Of a numeric time: s, ms, us, ns, min, h or excel. With min, 12:30 is minutes and seconds."`
	DateOrder       string            `enum:",dmy,mdy" default:"" placeholder:"ORDER" help:"Of dates like 01/02/2024: dmy or mdy."`
	Decimal         string            `enum:",point,comma" default:"" placeholder:"MARK" help:"Decimal mark: point or comma."`
	Sheet           string            `placeholder:"NAME" help:"Sheet to read in an .xlsx workbook."`
	SkipUnread      bool              `help:"Audit a log even if lines that cannot be read seem to hold temperatures that would change the result."`
	Timezone        string            `placeholder:"ZONE" help:"Zone of stamps that name none, such as Europe/Berlin, for daylight saving."`
}

func (f *readingFlags) options() (o recording.Options, err error) {
	o = recording.Options{
		Kind: recording.Kind(f.Kind), Sensors: f.Sensor, Gap: f.Gap.Seconds(), TimeColumn: f.TimeColumn, LoadColumn: f.LoadColumn,
		TemperatureUnit: f.TemperatureUnit, LoadUnit: f.LoadUnit, TimeUnit: f.TimeUnit, DateOrder: f.DateOrder, Decimal: f.Decimal,
		Sheet: f.Sheet, SkipUnread: f.SkipUnread, Columns: f.Column, Cores: f.Cores,
	}
	if f.Cores < 0 {
		return o, flags.Usagef("--cores must be positive")
	}
	if f.Step != nil {
		o.Step = f.Step.Seconds()
		if o.Step <= 0 || o.Step > ramp.Year {
			return o, flags.Usagef("--step must be positive, and at most 1y")
		}
	}
	o.Location, err = parseZone("--timezone", f.Timezone)
	return o, err
}

// parseZone reads a zone's name, or its hours east of UTC. It returns nil for none.
func parseZone(flag, text string) (*time.Location, error) {
	if text == "" {
		return nil, nil
	}
	if hours, err := strconv.ParseFloat(strings.TrimPrefix(text, "UTC"), 64); err == nil && hours >= -12 && hours <= 14 {
		return time.FixedZone(fmt.Sprintf("UTC%+g", hours), int(hours*3600)), nil
	}
	zone, err := time.LoadLocation(text)
	if err != nil {
		return nil, flags.Usagef("%s: %w", flag, err)
	}
	return zone, nil
}

// idleFlags reports those that play no part for this input.
func (c *replayCommand) idleFlags(given *flags.Given, files []*recording.File) {
	var kind recording.Kind
	if files != nil {
		kind = files[0].Summary().Kind
	}
	audited := kind == recording.Log
	given.WarnUnused(c.Prometheus == "", "it is for --prometheus", "from", "to", "match", "machine-labels", "http.config.file", "header")
	given.WarnUnused(c.File == "", "no file is read", "kind", "time-column", "load-column", "temperature-unit", "load-unit", "time-unit",
		"date-order", "decimal", "timezone", "sheet", "skip-unread", "column", "cores")
	given.WarnUnused(files == nil, "no file is read", "sensor", "step", "gap")
	const asItHappened = "a log is audited as it happened; --kind load simulates its load instead"
	given.WarnUnused(audited, asItHappened, "interval", "limit-temperature", "package", "die", "seed")
	given.WarnUnused(audited && slices.ContainsFunc(c.Policy, func(name string) bool { return name != "none" }), asItHappened, "policy")
	given.WarnUnused(!audited, "only a temperature log has sensors", "sensor", "temperature-unit")
	given.WarnUnused(kind != recording.Load && !audited, "this is no load trace", "load-column", "load-unit")
	given.WarnUnused(kind == recording.Power, "a power trace already holds its die's leakage", "die", "seed")
	given.WarnUnused(files != nil && c.Die == "nominal", "nothing is drawn at random", "seed")
	given.WarnUnused(len(c.Workload) < 2, "it takes two workloads", "context-switch")
}
