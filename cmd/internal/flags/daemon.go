package flags

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"syscall"

	"github.com/lifebank/lifebank/configs"
	"github.com/lifebank/lifebank/daemon"
)

// Daemon is the flags of a daemon on a host.
type Daemon struct {
	Enforce bool   `help:"Cap the host's frequency. Without it the daemon only observes."`
	Policy  string `placeholder:"NAME" help:"none, dtm, bank or paced (the default)."`

	Bank    `embed:""`
	State   `embed:""`
	Path    `embed:""`
	Sensors `embed:""`

	Address       string `name:"web.listen-address" default:"${address}" help:"Where to serve HTTP; nowhere if empty."`
	TelemetryPath string `name:"web.telemetry-path" default:"/metrics" help:"Path of the metrics."`
	WebConfig     string `name:"web.config.file" placeholder:"FILE" help:"exporter-toolkit's file for TLS and authentication."`
	Textfile      string `placeholder:"FILE.prom" help:"Also write the metrics for node_exporter's textfile collector."`
}

// Load reads the settings, with a profile to use if none is named.
func (c *Daemon) Load(profile string) (*configs.Settings, error) {
	return configs.Load(c.Config, c.override, profile)
}

func (c *Daemon) override(config *configs.Config) {
	c.Apply(config)
	c.ApplySensors(config)
	config.Policy, config.Textfile = cmp.Or(c.Policy, config.Policy), cmp.Or(c.Textfile, config.Textfile)
}

// OnHost points the daemon at this host, and fits the process to one that wakes
// once a second. GOMAXPROCS and GOGC in the environment still win.
func (c *Daemon) OnHost(o *daemon.Options) error {
	// The installed configuration counts from when it first exists.
	o.ConfigFile, o.StateDir = cmp.Or(c.Config, filepath.Join(c.Rootfs, SystemConfig)), c.Dir()
	o.Load = func() (*configs.Settings, error) {
		now := *c // a call that is blocked may still be reading c
		now.UseSystemConfig(c.Rootfs)
		return now.Load(DefaultProfile)
	}
	path := o.ConfigFile
	o.Parse = func(text []byte) (*configs.Settings, error) {
		return configs.Parse(path, text, c.override, DefaultProfile)
	}
	if os.Getenv("GOMAXPROCS") == "" {
		runtime.GOMAXPROCS(1)
	}
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(25)
	}
	return nil
}

// Serve runs the daemon until a signal stops it. source completes its options.
func (c *Daemon) Serve(logging *Log, version string, source func(*daemon.Options) error) error {
	log, err := logging.Logger()
	if err != nil {
		return err
	}
	// A closed terminal or log pipe must not end the daemon with its caps on.
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM, syscall.SIGINT, syscall.SIGQUIT)
	defer stop()
	signal.Ignore(syscall.SIGPIPE)
	reload := make(chan os.Signal, 1)
	signal.Notify(reload, syscall.SIGHUP)

	o := daemon.Options{
		Reload: reload, Paths: c.Paths(), Enforce: c.Enforce, Version: version, Log: log,
		Address: c.Address, TelemetryPath: c.TelemetryPath, WebConfigFile: c.WebConfig,
	}
	if err := source(&o); err != nil {
		return err
	}
	return daemon.Run(ctx, o)
}

// Restore is the command that lifts a killed daemon's caps.
type Restore struct {
	State `embed:""`
	Path  `embed:""`
	// A bad configuration must not stand in the way, so none is read.
	Shared Rating `embed:"" hidden:""`
}

// Run runs the command.
func (c *Restore) Run() error {
	done, err := daemon.Restore(c.Dir(), c.Paths())
	for _, line := range done {
		fmt.Println(line)
	}
	if err == nil && done == nil {
		fmt.Printf("No cap of ours is noted in %s.\n", c.Dir())
	}
	return err
}
