// Lifebank manages a processor's lifetime like a bank account: cool hours
// deposit, hot hours withdraw, and the clock is slowed only when the account
// needs it. Run `lifebank --help` for its commands.
package main

import (
	"os"

	"github.com/alecthomas/kong"

	"github.com/lifebank/lifebank/cmd/internal/flags"
	"github.com/lifebank/lifebank/internal/analysis/bench/workload"
)

// version is set by the release build. Other builds ask the Go toolchain.
var version string

type cli struct {
	Version kong.VersionFlag `help:"Print the version."`
	Log     flags.Log        `embed:""`

	Run         runCommand         `cmd:"" help:"Run the daemon."`
	Status      statusCommand      `cmd:"" help:"Say whether the CPU is on course, how much of its life is used, and why it is slowed."`
	Doctor      doctorCommand      `cmd:"" help:"Show this host's chip, rating, sensors and clocks, and what is missing."`
	CheckConfig checkConfigCommand `cmd:"" help:"Validate a configuration file."`
	Restore     flags.Restore      `cmd:"" help:"Take off the caps that a killed daemon or bench left."`
	Account     accountCommand     `cmd:"" help:"List, export, import or reset the chip's account."`
	Fleet       fleetCommand       `cmd:"" help:"Rank machines by what ends first, from their exported accounts."`
	Bench       benchCommand       `cmd:"" help:"Load and rest this box in turns to learn how it heats, and then forecast it."`
	Forecast    forecastCommand    `cmd:"" help:"Say whether a box will last where it is going, and what each remedy would cost."`
	Replay      replayCommand      `cmd:"" help:"Audit a temperature log, or compare the policies on a trace."`
	Mission     missionCommand     `cmd:"" help:"Say whether a chip lasts through so many hours at each temperature, and what to change."`
	Fit         fitCommand         `cmd:"" help:"Show failure rates and lifetime at one operating point."`
	Thermal     thermalCommand     `cmd:"" help:"Turn HotSpot's floorplan and power trace into temperatures."`
	Lifetime    lifetimeCommand    `cmd:"" help:"Give the lifetime distribution of a system of parts."`
	Study       studyCommand       `cmd:"" help:"Repeat a paper's experiments, with its figures beside ours."`
	Manual      manualCommand      `cmd:"" help:"Print the manual page, or a script for a shell's completion."`
}

func newParser(c *cli) *kong.Kong {
	return kong.Must(c,
		kong.Name("lifebank"),
		kong.Description("Manage a processor's lifetime like a bank account."),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, NoExpandSubcommands: true}),
		kong.WithHyphenPrefixedParameters(true),
		kong.Vars(flags.Variables()), kong.Vars{"version": flags.VersionLine("lifebank", version)})
}

func (c *cli) execute(parser *kong.Kong, arguments []string) error {
	command, err := parser.Parse(arguments)
	if err != nil {
		return flags.Usagef("%w; see lifebank --help", err)
	}
	given := &flags.Given{Program: "lifebank"}
	for _, step := range command.Path {
		if step.Flag != nil {
			given.Names = append(given.Names, step.Flag.Name)
		}
	}
	given.WarnUnused(command.Selected().Name != "run", "only the daemon keeps a log", "log.level", "log.format")
	return command.Run(&c.Log, given)
}

func main() {
	workload.KeepIfAsked()
	var c cli
	parser, arguments := newParser(&c), os.Args[1:]
	if len(arguments) == 0 {
		arguments, parser.Stdout, parser.Exit = []string{"--help"}, os.Stderr, func(int) { os.Exit(2) }
	}
	flags.Exit("lifebank", c.execute(parser, arguments))
}
