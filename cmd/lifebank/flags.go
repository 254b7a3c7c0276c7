package main

import (
	"cmp"
	"encoding/json"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"strings"

	"github.com/lifebank/lifebank/cmd/lifebank/internal/report"
	"github.com/lifebank/lifebank/configs"
	"github.com/lifebank/lifebank/daemon"
)

const (
	systemConfig   = "/etc/lifebank/lifebank.yaml"
	systemStateDir = "/var/lib/lifebank"
)

type logFlags struct {
	Level  string `name:"log.level" enum:"debug,info,warn,error" default:"info" help:"Least severe messages to log: ${enum}."`
	Format string `name:"log.format" enum:"logfmt,text,json" default:"logfmt" help:"Format of the log: logfmt or json."`
}

func (f *logFlags) logger() (*slog.Logger, error) {
	var level slog.Level
	err := level.UnmarshalText([]byte(f.Level))
	if f.Format == "json" {
		return slog.New(slog.NewJSONHandler(os.Stderr, &slog.HandlerOptions{Level: level})), err
	}
	return slog.New(slog.NewTextHandler(os.Stderr, &slog.HandlerOptions{Level: level})), err
}

type ratingFlags struct {
	Config             string            `placeholder:"FILE" help:"Configuration file. Commands about the host read /etc/lifebank/lifebank.yaml if it exists."`
	Profile            string            `placeholder:"NAME" help:"Chip profile: generic, banking, am64x, power4-180nm, -130nm, -90nm, -65nm-0.9v or -65nm-1.0v, or a YAML file."`
	NominalTemperature *float64          `placeholder:"CELSIUS" help:"Temperature at which the chip lasts its rated life."`
	TargetLife         *configs.Duration `placeholder:"10y" help:"Powered-on time that the chip must last."`
}

func (f *ratingFlags) apply(c *configs.Config) {
	c.Profile, c.NominalTemperatureCelsius = cmp.Or(f.Profile, c.Profile), cmp.Or(f.NominalTemperature, c.NominalTemperatureCelsius)
	if f.TargetLife != nil {
		c.TargetLife, c.RetirementDate = f.TargetLife, nil
	}
}

// useSystemConfig falls back on the installed configuration.
func (f *ratingFlags) useSystemConfig(rootfs string) {
	if _, err := os.Stat(filepath.Join(rootfs, systemConfig)); f.Config == "" && err == nil {
		f.Config = filepath.Join(rootfs, systemConfig)
	}
}

type bankFlags struct {
	ratingFlags      `embed:""`
	Interval         *configs.Duration `placeholder:"1s" help:"Time between control steps."`
	LimitTemperature *float64          `placeholder:"CELSIUS" help:"Hard limit, which no balance may buy."`
	Reserve          *configs.Duration `placeholder:"30d" help:"Balance to keep."`
	Overdraft        *configs.Duration `placeholder:"30d" help:"Life that may be borrowed."`
}

func (f *bankFlags) apply(c *configs.Config) {
	f.ratingFlags.apply(c)
	c.Interval, c.LimitTemperatureCelsius = cmp.Or(f.Interval, c.Interval), cmp.Or(f.LimitTemperature, c.LimitTemperatureCelsius)
	c.Reserve, c.Overdraft = *cmp.Or(f.Reserve, &c.Reserve), *cmp.Or(f.Overdraft, &c.Overdraft)
}

type pathFlags struct {
	Sysfs  string `name:"path.sysfs" default:"/sys" help:"Where sysfs is mounted."`
	Procfs string `name:"path.procfs" default:"/proc" help:"Where procfs is mounted."`
	Rootfs string `name:"path.rootfs" default:"/" help:"Root file system, for etc/machine-id and the default configuration."`
}

func (f pathFlags) paths() daemon.Paths { return daemon.Paths(f) }

type stateFlags struct {
	StateDir string `placeholder:"DIR" help:"Where the accounts are kept: /var/lib/lifebank for root, else ~/.local/state/lifebank."`
}

// stateDir is where this user's daemon keeps a host's accounts.
func (f *stateFlags) stateDir() string {
	fromSystemd, _, _ := strings.Cut(os.Getenv("STATE_DIRECTORY"), ":")
	home, err := os.UserHomeDir()
	if os.Geteuid() == 0 || err != nil {
		return cmp.Or(f.StateDir, fromSystemd, systemStateDir)
	}
	return cmp.Or(f.StateDir, fromSystemd, filepath.Join(cmp.Or(os.Getenv("XDG_STATE_HOME"), filepath.Join(home, ".local/state")), "lifebank"))
}

type seedFlags struct {
	Seed uint64 `default:"1" help:"Seed of all that is random."`
}

type dieFlags struct {
	seedFlags `embed:""`
	Die       string `enum:"nominal,random,leaky,lucky" default:"nominal" help:"Copy of the simulated chip to draw from the seed: ${enum}."`
}

type jsonFlags struct {
	JSON bool `help:"Print JSON."`
}

func (f *jsonFlags) print(result any, page *report.Page) error {
	if !f.JSON {
		return page.WriteText(os.Stdout)
	}
	encoder := json.NewEncoder(os.Stdout)
	encoder.SetIndent("", "  ")
	return encoder.Encode(result)
}

type reportFlags struct {
	jsonFlags `embed:""`
	Report    string `placeholder:"FILE.html" help:"Also write one self-contained page with the plots."`
}

func (f *reportFlags) publish(result any, page *report.Page) error {
	if err := report.WriteFile(f.Report, page.WriteHTML); err != nil {
		return err
	}
	return f.print(result, page)
}

// openInput opens a file, or standard input for "-". size is zero if unknown.
func openInput(path string) (r io.ReadCloser, name string, size int64, err error) {
	f, name := os.Stdin, "standard input"
	if path != "-" {
		if f, err = os.Open(path); err != nil {
			return nil, "", 0, err
		}
		name = path
	}
	if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
		size = info.Size()
	}
	return f, name, size, nil
}
