package main

import (
	"fmt"
	"os"

	"github.com/lifebank/lifebank/cmd/internal/flags"
	"github.com/lifebank/lifebank/internal/analysis/mission"
	"github.com/lifebank/lifebank/internal/render/report"
	"github.com/lifebank/lifebank/internal/setup"
	"github.com/lifebank/lifebank/ramp"
)

const highestRise = 150

type missionCommand struct {
	File  string   `arg:"" help:"Hours (or years, or shares) at each temperature_celsius, and optionally mhz and volts: text or .xlsx; - for standard input."`
	Check bool     `help:"Exit with 1 unless the rating holds."`
	Rise  *float64 `placeholder:"K" help:"Kelvins by which the junction is hotter than the table's case or air temperatures."`

	TimeColumn []string `group:"Reading a file" sep:"none" placeholder:"NAME" help:"Column of the mission's time: a name or a number. Several are added up."`
	Column     []string `group:"Reading a file" sep:"none" placeholder:"NAME=WORDS" help:"Read a column as if WORDS were its header, such as 'T=junction temperature °F', 't=minutes per day', 'f=MHz' or 'x=ignore'. Can be repeated."`
	Decimal    string   `group:"Reading a file" enum:",point,comma" default:"" placeholder:"MARK" help:"Decimal mark: point or comma."`
	Sheet      string   `group:"Reading a file" placeholder:"NAME" help:"Sheet to read in an .xlsx workbook."`
	SkipUnread bool     `group:"Reading a file" help:"Go on even if a line or a column that cannot be read could change the verdict."`

	flags.Rating `embed:""`
	reportFlags  `embed:""`
}

func (c *missionCommand) Run() error {
	if err := report.CheckOutput(c.Report, c.File, c.Config, c.Profile); err != nil {
		return err
	}
	options := mission.Options{TimeColumns: c.TimeColumn, Columns: c.Column, Decimal: c.Decimal, Sheet: c.Sheet, SkipUnread: c.SkipUnread}
	if c.Rise != nil {
		if !(*c.Rise >= 0 && *c.Rise <= highestRise) {
			return flags.Usagef("--rise must be between 0 and %d K", highestRise)
		}
		options.Rise = new(ramp.Kelvin(*c.Rise))
	}
	input, name, _, err := openInput(c.File)
	if err != nil {
		return err
	}
	defer input.Close()
	table, err := options.Read(input, name)
	if err != nil {
		return err
	}
	settings, spec, err := setup.Carried(c.Config, c.Apply, flags.DefaultProfile, table.Card())
	if err != nil {
		return err
	}
	verdict, err := mission.Evaluate(table, settings, spec)
	if err != nil {
		return err
	}
	if c.JSON && verdict.Caveat != "" {
		fmt.Fprintln(os.Stderr, "lifebank:", verdict.Caveat)
	}
	if err := c.publish(verdict, verdict.Page()); err != nil || !c.Check {
		return err
	}
	return verdict.Check()
}
