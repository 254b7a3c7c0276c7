package main

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/lifebank/lifebank/cmd/internal/flags"
	"github.com/lifebank/lifebank/configs"
	"github.com/lifebank/lifebank/internal/analysis/forecast"
	"github.com/lifebank/lifebank/internal/core/card"
	"github.com/lifebank/lifebank/internal/core/status"
	"github.com/lifebank/lifebank/internal/files/weather"
	"github.com/lifebank/lifebank/sensors/recording"
)

type forecastCommand struct {
	File string `arg:"" optional:"" help:"A log of temperature and load, or - for one on standard input; or a board's YAML. Without one, this host."`
	Demo bool   `help:"Forecast a synthetic board at full load in a synthetic desert, in place of a file."`

	Air *float64 `placeholder:"CELSIUS" help:"The air around the box while the log was taken, if it has no column for that."`

	forecastFlags `embed:""`

	Source      string `group:"Forecasting this host" enum:",host,sim" default:"" placeholder:"host" help:"Whose accounts to use: host or sim."`
	Address     string `group:"Forecasting this host" name:"web.listen-address" placeholder:"${address}" help:"Ask the daemon that listens there."`
	flags.State `group:"Forecasting this host" embed:""`
}

func (c *forecastCommand) Run(given *flags.Given) error {
	if c.Demo && c.File != "" {
		return flags.Usagef("give a file or --demo, not both")
	}
	options, err := c.options()
	if err := cmp.Or(err, checkAir(c.Air), c.check(c.File, c.Demo)); err != nil {
		return err
	}
	request := c.request()
	if err := c.readBox(request, options); err != nil {
		return err
	}
	given.WarnUnused(c.Demo || request.Box.HasOwnAir(), "the log gives its own air", "air")
	given.WarnUnused(c.Demo || c.File != "", "it is for a forecast of this host", "source", "web.listen-address", "state-dir")
	given.WarnUnused(c.Predict != "", "--predict gives the load", "load")
	given.WarnUnused(true, "each file's kind follows from its flag", "kind")
	if err := c.saveBoard(request); err != nil {
		return err
	}
	// What the flags say of a log's columns holds for the other files only if there is no log.
	if request.Box.IsFromLog() && !c.Demo {
		options = recording.Options{Step: options.Step, DateOrder: options.DateOrder, Location: options.Location, Cores: options.Cores}
	}
	if err := c.readWeather(request, options); err != nil {
		return err
	}
	if c.Demo && c.Predict == "" {
		request.Load = forecast.SteadyLoad(1)
		if request.Sites == nil {
			request.Sites = []*weather.Weather{forecast.DemoClimate()}
		}
	}
	if err := c.readLoad(request, options); err != nil {
		return err
	}
	return c.forecast(request, options)
}

// readBox fills in the request's box and settings.
func (c *forecastCommand) readBox(q *forecast.Request, options recording.Options) error {
	if c.File == "" && !c.Demo {
		return c.readHost(q)
	}
	if c.Demo {
		return c.makeBox(q, &card.Card{}, c.Air, forecast.Demo)
	}
	return readInput(c.File, func(r io.Reader, name string) error {
		buffered := bufio.NewReader(r)
		head, _ := buffered.Peek(buffered.Size()) // an error comes again
		if !c.isBoard(head) {
			return c.learnBox(q, buffered, name, options, c.Air)
		}
		if c.File == "-" {
			return errors.New("standard input holds a board, which must be given as a file")
		}
		saved, err := forecast.CardOf(c.File)
		if err != nil {
			return err
		}
		return c.makeBox(q, saved, c.Air, func(k forecast.Known) (*forecast.Box, error) { return forecast.FromFile(c.File, k) })
	})
}

// readHost rates the host as its daemon does, which may have been given flags of its own, unless this command's flags name a rating.
func (c *forecastCommand) readHost(q *forecast.Request) error {
	host, err := (&statusCommand{Source: c.Source, Address: c.Address, State: c.State}).find(context.Background())
	if err != nil {
		return fmt.Errorf("%w. `lifebank bench` measures this box without a daemon. To forecast another box, give its log; to see a forecast, give --demo", err)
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
	return c.buildBox(q, settings, spec, carried, c.Air, func(k forecast.Known) (*forecast.Box, error) { return forecast.FromHost(host, k) })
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
	return isNamedAsYAML(c.File) ||
		bytes.Contains(head, []byte("_rise_kelvins:")) || bytes.Contains(head, []byte("kelvins_per_watt:"))
}

func isNamedAsYAML(path string) bool {
	return slices.Contains([]string{".yaml", ".yml"}, strings.ToLower(filepath.Ext(path)))
}
