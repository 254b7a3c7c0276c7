// Package lean fits the process to a daemon that wakes once a second.
package lean

import (
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"strings"

	"golang.org/x/sys/unix"
)

// Settle trades throughput, which the daemon does not need, for memory and
// wake-ups. GOMAXPROCS and GOGC in the environment still win.
func Settle() {
	if os.Getenv("GOMAXPROCS") == "" {
		runtime.GOMAXPROCS(1)
	}
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(50)
	}
	// Starting up touches the plotting and study code, which the daemon never
	// runs. Unmapped, those pages are the first that the kernel reclaims, and
	// any that is needed after all comes back from the file.
	maps, _ := os.ReadFile("/proc/self/smaps") // without it the pages stay
	self, _ := os.Executable()
	for _, r := range unchanged(string(maps), self) {
		_, _, _ = unix.Syscall(unix.SYS_MADVISE, r.start, r.end-r.start, unix.MADV_DONTNEED)
	}
}

type region struct{ start, end uintptr }

// unchanged lists the read-only mappings of a file that hold nothing but the
// file. One with private pages, such as relocations, must never be dropped.
func unchanged(smaps, file string) (regions []region) {
	var r region
	var clean bool
	for line := range strings.Lines(smaps) {
		var mode string
		var next region
		switch f := strings.Fields(line); {
		case len(f) < 2:
		case !strings.HasSuffix(f[0], ":"):
			_, err := fmt.Sscanf(line, "%x-%x %s", &next.start, &next.end, &mode)
			r, clean = next, err == nil && !strings.Contains(mode, "w") && strings.HasSuffix(line, " "+file+"\n") && file != ""
		case f[0] == "Anonymous:" || f[0] == "Swap:":
			if clean = clean && f[1] == "0"; clean && f[0] == "Swap:" {
				regions = append(regions, r)
			}
		}
	}
	return regions
}
