// Lifebank manages a processor's lifetime like a bank account: cool hours
// deposit, hot hours withdraw, and the clock is slowed only when the account
// needs it. Run `lifebank --help` for its commands.
package main

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"

	"github.com/alecthomas/kong"

	"github.com/lifebank/lifebank/configs"
	"github.com/lifebank/lifebank/daemon"
)

// version is set by the release build. Other builds ask the Go toolchain.
var version string

type cli struct {
	Version kong.VersionFlag `help:"Print the version."`
	Log     logFlags         `embed:""`

	Run         runCommand         `cmd:"" help:"Run the daemon."`
	Status      statusCommand      `cmd:"" help:"Say how much life is banked, and why the CPU is capped."`
	Doctor      doctorCommand      `cmd:"" help:"List the sensors and frequency domains of this host, and what is missing."`
	CheckConfig checkConfigCommand `cmd:"" help:"Validate a configuration file."`
	Restore     restoreCommand     `cmd:"" help:"Take off the caps that a killed daemon left."`
	Replay      replayCommand      `cmd:"" help:"Audit a temperature log, or compare the policies on a trace."`
	Fit         fitCommand         `cmd:"" help:"Show failure rates and lifetime at one operating point."`
	Thermal     thermalCommand     `cmd:"" help:"Turn HotSpot's floorplan and power trace into temperatures."`
	Lifetime    lifetimeCommand    `cmd:"" help:"Give the lifetime distribution of a system of parts."`
	Study       studyCommand       `cmd:"" help:"Repeat a paper's experiments, with its figures beside ours."`
	Manual      manualCommand      `cmd:"" help:"Print the manual page, or a script for a shell's completion."`
}

// usageError is a fault in the command line, which exits with 2.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

func versionText() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

func newParser(c *cli) *kong.Kong {
	return kong.Must(c,
		kong.Name("lifebank"),
		kong.Description("Manage a processor's lifetime like a bank account."),
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, NoExpandSubcommands: true}),
		kong.WithHyphenPrefixedParameters(true),
		kong.Vars{
			"version": fmt.Sprintf("lifebank %s (%s %s/%s)", versionText(), runtime.Version(), runtime.GOOS, runtime.GOARCH),
			"address": daemon.DefaultAddress,
		})
}

func main() {
	var c cli
	parser, arguments := newParser(&c), os.Args[1:]
	if len(arguments) == 0 {
		arguments, parser.Stdout, parser.Exit = []string{"--help"}, os.Stderr, func(int) { os.Exit(2) }
	}
	command, err := parser.Parse(arguments)
	if err != nil {
		err = usagef("%w; see lifebank --help", err)
	} else {
		err = command.Run(&c.Log)
	}
	if err == nil {
		return
	}
	fmt.Fprintln(os.Stderr, "lifebank:", err)
	if errors.As(err, new(usageError)) || errors.As(err, new(*configs.FlagError)) {
		os.Exit(2)
	}
	os.Exit(1)
}
