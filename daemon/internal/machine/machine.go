// Package machine tells one machine, and one boot, from another.
package machine

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/lifebank/lifebank/ramp"
	"github.com/lifebank/lifebank/sensors/sysfs"
)

// Paths says where the kernel's files and the root file system are.
type Paths struct{ Sysfs, Procfs, Rootfs string }

// Identity is what could be read of a machine; some of it needs root. Serial
// numbers are kept as hashes, so that a state file can be passed around.
type Identity struct {
	Processor    string `json:"processor,omitempty"`
	Board        string `json:"board,omitempty"`
	Installation string `json:"installation,omitempty"`
}

// Identify reads this machine's identity.
func Identify(p Paths) Identity {
	id := Identity{
		Board:        digest(filepath.Join(p.Sysfs, "class/dmi/id/product_uuid"), filepath.Join(p.Sysfs, "firmware/devicetree/base/serial-number")),
		Installation: digest(filepath.Join(p.Rootfs, "etc/machine-id")),
	}
	info, _ := os.ReadFile(filepath.Join(p.Procfs, "cpuinfo")) // unknown is allowed
	for line := range strings.Lines(string(info)) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "model name" {
			id.Processor = strings.Join(strings.Fields(value), " ")
			break
		}
	}
	return id
}

func digest(paths ...string) string {
	for _, path := range paths {
		if text, _ := sysfs.Text(path); text != "" && text != "uninitialized" {
			return fmt.Sprintf("%.12x", sha256.Sum256([]byte("lifebank "+text)))
		}
	}
	return ""
}

// Differs names what shows another identity to be another machine's, or returns
// nothing. The board decides where both know it, so that an account survives a
// new installation and a cloned image does not pass for its original.
func (id Identity) Differs(other Identity) string {
	differ := func(a, b string) bool { return a != "" && b != "" && a != b }
	switch {
	case differ(id.Processor, other.Processor):
		return "processor"
	case differ(id.Board, other.Board):
		return "board"
	case (id.Board == "" || other.Board == "") && differ(id.Installation, other.Installation):
		return "machine-id"
	}
	return ""
}

// Boot is an instant of one boot. Neither part depends on the date.
type Boot struct {
	ID     string       `json:"id,omitempty"`
	Uptime ramp.Seconds `json:"uptime_seconds"`
}

// Now reads the present instant. What cannot be read is left empty.
func Now(procfs string) (b Boot) {
	b.ID, _ = sysfs.Text(filepath.Join(procfs, "sys/kernel/random/boot_id"))
	text, _ := sysfs.Text(filepath.Join(procfs, "uptime"))
	first, _, _ := strings.Cut(text, " ")
	if v, err := strconv.ParseFloat(first, 64); err == nil && v > 0 && v < 1e10 {
		b.Uptime = ramp.Seconds(v)
	}
	return b
}

// Since returns the powered-on time since an earlier instant, as far as it can
// be known. If that boot has ended, it is taken to have lasted for tail more.
func (b Boot) Since(then Boot, tail ramp.Seconds) ramp.Seconds {
	if b.ID == then.ID && b.Uptime >= then.Uptime {
		return b.Uptime - then.Uptime
	}
	return tail + b.Uptime
}
