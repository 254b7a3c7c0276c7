package main

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/lifebank/lifebank/cmd/internal/flags"
	"github.com/lifebank/lifebank/configs"
	"github.com/lifebank/lifebank/internal/analysis/forecast"
	"github.com/lifebank/lifebank/internal/core/card"
	"github.com/lifebank/lifebank/internal/core/rating"
	"github.com/lifebank/lifebank/internal/core/status"
	"github.com/lifebank/lifebank/internal/files/weather"
	"github.com/lifebank/lifebank/internal/render/progress"
	"github.com/lifebank/lifebank/internal/render/report"
	"github.com/lifebank/lifebank/internal/setup"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors/recording"
)

type forecastCommand struct {
	File string `arg:"" optional:"" help:"A log of temperature and load, or - for one on standard input; or a board's YAML. Without one, this host."`
	Demo bool   `help:"Forecast a synthetic board at full load in a synthetic desert, in place of a file."`

	Air     *float64 `placeholder:"CELSIUS" help:"The air around the box while the log was taken, if it has no column for that."`
	Weather []string `sep:"none" placeholder:"FILE" help:"The air where it will live: hourly or daily weather, or a log. Can be repeated."`
	Warmer  float64  `placeholder:"K" help:"What the cabinet adds to that air."`
	Sun     float64  `placeholder:"K" help:"What it adds beyond that in sun of 1000 W/m²."`
	Load    string   `placeholder:"60%|FILE" help:"The work, as a share of the top speed or a trace. By default the log's own."`

	ThrottlesAt *float64 `placeholder:"CELSIUS" help:"Count on the firmware to hold the processor there; 0 not to."`

	SaveBoard string `placeholder:"FILE.yaml" help:"Also write the board that was learnt."`
	Predict   string `placeholder:"FILE" help:"Only print, as CSV, the board's temperature for each row of this load."`
	Mission   string `placeholder:"FILE.csv" help:"Also write the unmanaged time at each temperature, as a table for a vendor or lifebank mission."`
	Check     bool   `help:"Exit with 1 unless the box lasts unmanaged, at every site."`
	All       bool   `help:"Also print the baseline policies, the fit and every assumption. The JSON and the report always have them."`
	Title     string `placeholder:"TEXT" help:"The title of the forecast and its report."`

	reportFlags `embed:""`
	flags.Bank  `embed:""`

	TopMHz          float64  `group:"Reading a file" name:"top-mhz" placeholder:"MHZ" help:"The top clock, for a log that has none."`
	WeatherUnit     string   `group:"Reading a file" enum:",c,f,k,tenths,C,F,K" default:"" placeholder:"UNIT" help:"Of the weather's temperatures: c, f, k, or tenths of a °C."`
	WeatherColumn   []string `group:"Reading a file" sep:"none" placeholder:"NAME=WORDS" help:"As --column, for the weather: 'T=air °F', 'TX=air highest', 'TN=air lowest', 'G=ghi', 'when=time'. NAME alone is the air."`
	WeatherTimezone string   `group:"Reading a file" placeholder:"ZONE" help:"Zone of the weather's stamps, if the file names none, such as UTC."`
	SiteTimezone    string   `group:"Reading a file" placeholder:"ZONE" help:"The site's zone, which the load's hours go by: a name, or hours east of UTC."`
	TraceColumn     string   `group:"Reading a file" placeholder:"NAME" help:"Column of the load in the file of --load or --predict."`
	TraceUnit       string   `group:"Reading a file" enum:",percent,fraction" default:"" placeholder:"UNIT" help:"Its unit: percent or fraction."`
	readingFlags    `group:"Reading a file" embed:""`

	Source      string `group:"Forecasting this host" enum:",host,sim" default:"" placeholder:"host" help:"Whose accounts to use: host or sim."`
	Address     string `group:"Forecasting this host" name:"web.listen-address" placeholder:"${address}" help:"Ask the daemon that listens there."`
	flags.State `group:"Forecasting this host" embed:""`
}

func (c *forecastCommand) check() error {
	switch {
	case c.Demo && c.File != "":
		return flags.Usagef("give a file or --demo, not both")
	case c.Air != nil && !(*c.Air >= -60 && *c.Air <= 125):
		return flags.Usagef("--air must be between -60 and 125 °C")
	case !(math.Abs(c.Warmer) <= 100 && c.Sun >= 0 && c.Sun <= 100):
		return flags.Usagef("--warmer must be between -100 and 100 K, and --sun between 0 and 100 K")
	case c.Sun != 0 && c.Weather == nil && !c.Demo:
		return flags.Usagef("--sun needs --weather, for the sun's irradiance")
	case c.ThrottlesAt != nil && *c.ThrottlesAt != 0 && !(*c.ThrottlesAt >= 40 && *c.ThrottlesAt <= 160):
		return flags.Usagef("--throttles-at must be 0, or between 40 and 160 °C")
	case c.TopMHz != 0 && !(c.TopMHz >= 50 && c.TopMHz <= 1e4):
		return flags.Usagef("--top-mhz must be between 50 and 10000")
	case c.Predict != "" && (c.Report != "" || c.Mission != "" || c.Check || c.JSON):
		return flags.Usagef("--predict only prints temperatures, so it cannot go with --report, --mission, --check or --json")
	}
	inputs := append([]string{c.File, c.Config, c.Profile, c.Load, c.Predict}, c.Weather...)
	return errors.Join(report.CheckOutput(c.Report, inputs...), report.CheckOutput(c.Mission, append(inputs, c.Report)...),
		report.CheckOutput(c.SaveBoard, append(inputs, c.Report, c.Mission)...))
}

func (c *forecastCommand) Run(given *flags.Given) error {
	options, err := c.options()
	if err := cmp.Or(err, c.check()); err != nil {
		return err
	}
	request := &forecast.Request{Warmer: ramp.Kelvin(c.Warmer), Sun: ramp.Kelvin(c.Sun), All: c.All || c.JSON || c.Report != ""}
	if err := c.readBox(request, options); err != nil {
		return err
	}
	if c.ThrottlesAt != nil {
		request.Box.SetThrottle(*c.ThrottlesAt)
	}
	given.WarnUnused(c.Demo || request.Box.HasOwnAir(), "the log gives its own air", "air")
	given.WarnUnused(c.Demo || c.File != "", "it is for a forecast of this host", "source", "web.listen-address", "state-dir")
	given.WarnUnused(c.Predict != "", "--predict gives the load", "load")
	given.WarnUnused(true, "each file's kind follows from its flag", "kind")
	if err := report.WriteFile(c.SaveBoard, func(w io.Writer) error { return request.Box.Save(w, request.Settings) }); err != nil {
		return err
	}
	// What the flags say of a log's columns holds for the other files only if there is no log.
	if request.Box.IsFromLog() && !c.Demo {
		options = recording.Options{Step: options.Step, DateOrder: options.DateOrder, Location: options.Location, Cores: options.Cores}
	}
	options.LoadColumn, options.LoadUnit = cmp.Or(c.TraceColumn, options.LoadColumn), cmp.Or(c.TraceUnit, options.LoadUnit)
	if err := c.readSite(request, options); err != nil {
		return err
	}
	if c.Predict != "" {
		return readInput(c.Predict, func(r io.Reader, name string) error {
			return reflag(request.Predict(os.Stdout, r, name, options), traceFlags...)
		})
	}
	result, err := request.Forecast()
	if err != nil {
		return err
	}
	if err := report.WriteFile(c.Mission, result.WriteMission); err != nil {
		return err
	}
	page := result.Page(forecast.Layout{Title: c.Title, Version: flags.Version(version), Date: time.Now(), All: c.All})
	if err := c.publish(result, page); err != nil || !c.Check || result.Lasts {
		return err
	}
	return errors.New("unmanaged, the box does not last its target life")
}

var weatherFlags = []string{
	"--temperature-unit", "--weather-unit", "--column", "--weather-column", "--time-column", "--weather-column 'NAME=time'",
	"--time-unit to", "--weather-column 'NAME=time UNIT', with",
}

var traceFlags = []string{"--load-column", "--trace-column", "--load-unit", "--trace-unit"}

// reflag makes a reader's advice name the flags that reach this file. It takes pairs of old and new.
func reflag(err error, pairs ...string) error {
	if err == nil {
		return nil
	}
	return errors.New(strings.NewReplacer(pairs...).Replace(err.Error()))
}

func readInput(path string, read func(r io.Reader, name string) error) error {
	input, name, size, err := openInput(path)
	if err != nil {
		return err
	}
	defer input.Close()
	bar := progress.Start("reading", float64(size))
	defer bar.Finish()
	return read(io.TeeReader(input, bar), name)
}

// readBox fills in the request's box and settings.
func (c *forecastCommand) readBox(q *forecast.Request, options recording.Options) error {
	if c.File == "" && !c.Demo {
		return c.readHost(q)
	}
	if c.Demo {
		return c.makeBox(q, &card.Card{}, forecast.Demo)
	}
	return readInput(c.File, func(r io.Reader, name string) error {
		buffered := bufio.NewReader(r)
		head, _ := buffered.Peek(buffered.Size()) // an error comes again
		if !c.isBoard(head) {
			return c.makeBox(q, &card.Card{}, func(k forecast.Known) (*forecast.Box, error) { return forecast.FromLog(buffered, name, options, k) })
		}
		if c.File == "-" {
			return errors.New("standard input holds a board, which must be given as a file")
		}
		saved, err := forecast.CardOf(c.File)
		if err != nil {
			return err
		}
		return c.makeBox(q, saved, func(k forecast.Known) (*forecast.Box, error) { return forecast.FromFile(c.File, k) })
	})
}

// makeBox settles the settings for a box that came with a card, which may be empty, and then builds the box.
func (c *forecastCommand) makeBox(q *forecast.Request, carried *card.Card, build func(forecast.Known) (*forecast.Box, error)) error {
	settings, spec, err := setup.Carried(c.Config, c.Apply, flags.DefaultProfile, carried)
	if err != nil {
		return err
	}
	return c.buildBox(q, settings, spec, carried, build)
}

// buildBox fills in the request's settings, with spec as their rating, and then its box.
func (c *forecastCommand) buildBox(q *forecast.Request, s *configs.Settings, spec *rating.Spec, carried *card.Card, build func(forecast.Known) (*forecast.Box, error)) (err error) {
	if q.Settings, err = setup.Settings(s, time.Now()); err != nil {
		return err
	}
	q.Settings.Rating = spec
	q.Box, err = build(forecast.Known{Settings: q.Settings, AirCelsius: c.Air, Top: ramp.Hertz(c.TopMHz) * ramp.Megahertz, Card: *carried})
	return err
}

// readHost rates the host as its daemon does, which may have been given flags of its own, unless this command's flags name a rating.
func (c *forecastCommand) readHost(q *forecast.Request) error {
	host, err := (&statusCommand{Source: c.Source, Address: c.Address, State: c.State}).find(context.Background())
	if err != nil {
		return fmt.Errorf("%w. To forecast another box, give its log; to see a forecast, give --demo", err)
	}
	c.UseSystemConfig("/")
	settings, err := configs.Load(c.Config, c.asOnHost(host), host.Profile)
	if err != nil {
		return err
	}
	spec, err := settings.Spec()
	if err != nil {
		return err
	}
	carried := status.CardOf(host)
	if c.Profile == "" && c.Stated == nil {
		card.Apply(carried, spec)
	} else {
		card.KeepLimit(carried, spec)
	}
	return c.buildBox(q, settings, spec, carried, func(k forecast.Known) (*forecast.Box, error) { return forecast.FromHost(host, k) })
}

// asOnHost applies the flags, and takes the daemon's target life unless they or the configuration give one.
func (c *forecastCommand) asOnHost(host *status.Status) func(*configs.Config) {
	return func(config *configs.Config) {
		c.Apply(config)
		if config.TargetLife == nil {
			config.TargetLife, config.RetirementDate = new(configs.Duration(host.TargetLife)), nil
		}
	}
}

func (c *forecastCommand) isBoard(head []byte) bool {
	return slices.Contains([]string{".yaml", ".yml"}, strings.ToLower(filepath.Ext(c.File))) ||
		bytes.Contains(head, []byte("_rise_kelvins:")) || bytes.Contains(head, []byte("kelvins_per_watt:"))
}

// weatherOptions returns the options for reading weather. They come from the --weather-* flags, and
// from those general options that could apply to a weather file.
func (c *forecastCommand) weatherOptions(others *recording.Options) (recording.Options, error) {
	stamps, err := parseZone("--weather-timezone", c.WeatherTimezone)
	site, siteErr := parseZone("--site-timezone", c.SiteTimezone)
	o := recording.Options{
		DateOrder: others.DateOrder, Location: cmp.Or(stamps, others.Location), Site: site, Step: others.Step, Sheet: others.Sheet, Decimal: others.Decimal,
		TemperatureUnit: cmp.Or(c.WeatherUnit, others.TemperatureUnit),
	}
	for _, declaration := range c.WeatherColumn {
		if !strings.Contains(declaration, "=") {
			declaration += "=air"
		}
		o.Columns = append(o.Columns, declaration)
	}
	return o, cmp.Or(err, siteErr)
}

// readSite fills in the request's weather and load.
func (c *forecastCommand) readSite(q *forecast.Request, options recording.Options) error {
	ofWeather, err := c.weatherOptions(&options)
	if err != nil {
		return err
	}
	for _, path := range c.Weather {
		err := readInput(path, func(r io.Reader, name string) error {
			site, err := forecast.ReadWeather(r, name, ofWeather)
			q.Sites = append(q.Sites, site)
			return reflag(err, weatherFlags...)
		})
		if err != nil {
			return err
		}
	}
	if c.Demo && c.Predict == "" {
		q.Load = forecast.SteadyLoad(1)
		if q.Sites == nil {
			q.Sites = []*weather.Weather{forecast.DemoClimate()}
		}
	}
	if c.Load == "" || c.Predict != "" {
		return nil
	}
	number, isPercent := strings.CutSuffix(strings.TrimSpace(c.Load), "%")
	share, notNumber := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if notNumber != nil && !isPercent {
		return readInput(c.Load, func(r io.Reader, name string) (err error) {
			q.Load, err = q.Box.ReadLoad(r, name, options)
			return reflag(err, traceFlags...)
		})
	}
	if isPercent {
		share /= 100
	}
	if notNumber != nil || !(share >= 0 && share <= 1) {
		return flags.Usagef("--load must be a share of the top speed, from 0%% to 100%%, or a file")
	}
	q.Load = forecast.SteadyLoad(share)
	return nil
}
