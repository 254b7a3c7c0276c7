package acceptance

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// cpuTime sums the scheduler's count over a process's threads.
func cpuTime(cmd *exec.Cmd) (total time.Duration) {
	for _, path := range must(filepath.Glob(fmt.Sprintf("/proc/%d/task/*/schedstat", cmd.Process.Pid))) {
		var own time.Duration
		must(fmt.Sscan(string(must(os.ReadFile(path))), &own))
		total += own
	}
	return total
}

// memoryMB returns the most that was ever resident, and what is now that no file backs.
func memoryMB(cmd *exec.Cmd) (peak, private float64) {
	for line := range strings.Lines(string(must(os.ReadFile(fmt.Sprintf("/proc/%d/status", cmd.Process.Pid))))) {
		_, _ = fmt.Sscanf(line, "VmHWM: %f", &peak)
		_, _ = fmt.Sscanf(line, "RssAnon: %f", &private)
	}
	return peak * 1024 / 1e6, private * 1024 / 1e6
}

// TestFootprint is a benchmark beside node_exporter, which runs with its
// default collectors. Each limit on time or memory is a ratio to the peer's in the same run.
func TestFootprint(t *testing.T) {
	// Scrapes lie more than a step apart, as in use, so that none is answered from the one before.
	const scrapes, pause, idle = 100, 1100 * time.Millisecond, time.Minute
	const mostMB, mostMemoryRatio, mostCPURatio = 14, 0.8, 0.25
	root, flags := twoSockets(t)
	for i := range 12 { // four of the tree's sensors work already
		stem := fmt.Sprintf("%s/sys/class/hwmon/hwmon1/temp%d_", root, 10+i)
		write(t, stem+"label", fmt.Sprint("Core ", 8+i))
		write(t, stem+"input", "70000")
	}
	program := build(t) + "d"
	size := float64(must(os.Stat(program)).Size()) / 1e6
	atMost := func(what string, got, limit float64) {
		t.Helper()
		if !(got <= limit) {
			t.Errorf("%s is %.2f, over the limit of %g", what, got, limit)
		}
	}
	t.Logf("lifebankd is %.1f MB", size)
	atMost("its size in MB", size, mostMB)
	address, ours := serve(t, "/readyz", program, flags...)
	// Debian turns this collector on, and it dials the host's systemd, which a check must leave alone.
	peerAddress, peer := serve(t, "/", "prometheus-node-exporter", "--no-collector.systemd")

	before := cpuTime(ours)
	time.Sleep(idle)
	sampling := float64(cpuTime(ours)-before) / float64(idle)
	t.Logf("sampling once a second: %.3f%% of a core", 100*sampling)

	var body string
	start, peerBefore, before := time.Now(), cpuTime(peer), cpuTime(ours)
	for range scrapes {
		must(get("http://" + peerAddress + "/metrics"))
		time.Sleep(pause / 2)
		body = must(get("http://" + address + "/metrics"))
		time.Sleep(pause / 2)
	}
	sampled := time.Duration(sampling * float64(time.Since(start)))
	perScrape := [2]time.Duration{(cpuTime(peer) - peerBefore) / scrapes, (cpuTime(ours) - before - sampled) / scrapes}
	t.Logf("CPU a scrape: %v against node_exporter's %v, a ratio of %.2f", perScrape[1], perScrape[0], float64(perScrape[1])/float64(perScrape[0]))
	resident, private := memoryMB(ours)
	peerResident, peerPrivate := memoryMB(peer)
	t.Logf("peak resident: %.1f MB against node_exporter's %.1f MB, a ratio of %.2f", resident, peerResident, resident/peerResident)
	t.Logf("private: %.1f MB against node_exporter's %.1f MB, a ratio of %.2f", private, peerPrivate, private/peerPrivate)
	t.Logf("a scrape is %d series in %d bytes", strings.Count(body, "\n")-strings.Count(body, "\n#")-1, len(body))
	atMost("the ratio of CPU for a scrape", float64(perScrape[1])/float64(perScrape[0]), mostCPURatio)
	atMost("the ratio of peak resident memory", resident/peerResident, mostMemoryRatio)
	if !strings.Contains(body, "lifebank_sensors_reading 16\n") {
		t.Error("the tree does not have 16 sensors")
	}
}
