package daemon

import (
	"cmp"
	"log/slog"
	"os"

	"github.com/lifebank/lifebank/configs"
	"github.com/lifebank/lifebank/daemon/internal/machine"
	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors"
)

// The names of the sources, and of their state files.
const (
	SourceHost = "host"
	SourceSim  = "sim"
)

// DefaultAddress is where the daemon listens unless told otherwise.
const DefaultAddress = "127.0.0.1:10931"

// Paths says where a host's files are. Empty ones are /sys, /proc and /.
type Paths struct{ Sysfs, Procfs, Rootfs string }

func (p Paths) withDefaults() machine.Paths {
	return machine.Paths{Sysfs: cmp.Or(p.Sysfs, "/sys"), Procfs: cmp.Or(p.Procfs, "/proc"), Rootfs: cmp.Or(p.Rootfs, "/")}
}

// Simulator is a source that takes one step of the configured interval for
// each sample, and whose one clock the daemon always governs.
type Simulator interface {
	sensors.Source
	SetCap(ramp.Hertz)
	SetAmbient(ramp.Kelvin)
}

// Options configure [Run].
type Options struct {
	// Load returns the settings, at the start and at every reload. It is called on a
	// goroutine of its own. If a call blocks for seconds, the next may start beside it.
	Load func() (*configs.Settings, error)
	// ConfigFile, if there is one, is watched for changes.
	ConfigFile string
	// Parse is Load with some text in that file's place, for the copy that is saved
	// with the account. If it is nil, the copy is read with no flags over it.
	Parse func(text []byte) (*configs.Settings, error)
	// Reload asks for a reload, as SIGHUP does. It may be nil.
	Reload <-chan os.Signal

	// Simulator replaces the host if it is not nil, and runs Speed times
	// faster than real time.
	Simulator Simulator
	Speed     float64

	Paths Paths
	// Enforce allows caps on the host.
	Enforce bool
	// Patient keeps it running, unready, on a machine that shows no temperature
	// at all. Under systemd it always is.
	Patient bool
	// StateDir keeps the accounts. Only a simulation may do without.
	StateDir string

	// Address is where to listen; nowhere if empty.
	Address       string
	TelemetryPath string // /metrics if empty
	WebConfigFile string // exporter-toolkit's, for TLS and authentication

	Version string
	Log     *slog.Logger // slog's default if nil
}

func (o *Options) source() string {
	if o.Simulator != nil {
		return SourceSim
	}
	return SourceHost
}
