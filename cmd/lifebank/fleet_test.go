package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"github.com/lifebank/lifebank/daemon/fleet"
	"github.com/lifebank/lifebank/internal/testutil/fixture"
)

// markup is a name that would run in a spreadsheet or a browser.
const markup = `=1+1;=2,"<script>alert(1)</script>`

// runBriefly runs a daemon on a board with no serial number, and stops it.
func runBriefly(t *testing.T, root, config string) {
	must(t, os.WriteFile(root+"/lifebank.yaml", []byte(config), 0o644))
	cmd := start(t, append(hostFlags(root), "--config", root+"/lifebank.yaml"), "msg=started")
	must(t, cmd.Process.Signal(syscall.SIGTERM))
	must(t, cmd.Wait())
}

func newBoard(t *testing.T) string {
	return fixture.Machine(t, "etc/hostname\tpole-7\nsys/class/thermal/thermal_zone0/type\tcpu-thermal\nsys/class/thermal/thermal_zone0/temp\t85000\n")
}

func readText(t *testing.T, path string) string {
	text, err := os.ReadFile(path)
	must(t, err)
	return string(text)
}

func TestAFleetIsRankedByEachAccountsOwnRating(t *testing.T) {
	// Each has run at its rated temperature, so its life used is its hours over the rated ones.
	const terms = "rating: %dh at 85 °C\ntarget_life: %dh\nprior_use: {hours: %d, temperature_celsius: 85}\n"
	worn, young, out := newBoard(t), newBoard(t), t.TempDir()
	runBriefly(t, worn, fmt.Sprintf("name: '%s'\n"+terms, markup, 10000, 20000, 9500))
	healthy := fmt.Sprintf(terms, 100000, 50000, 9500)
	runBriefly(t, young, "name: spare\n"+healthy)

	// The young one is exported, reflashed, renamed and given its account again.
	lifebank(t, append([]string{"account", "export", out + "/before"}, hostFlags(young)...)...)
	must(t, os.RemoveAll(young+"/state"))
	lifebank(t, append([]string{"account", "import", out + "/before"}, hostFlags(young)...)...)
	runBriefly(t, young, healthy)

	var got fleet.Fleet
	must(t, json.Unmarshal(lifebank(t, "fleet", out, young+"/state", worn+"/state", "--json", "--csv", out+"/fleet.csv", "--report", out+"/fleet.html"), &got))
	if len(got.Machines) != 2 || got.Machines[0].Name != markup || got.Machines[1].Name != "pole-7" || got.Machines[1].Path != young+"/state" {
		t.Fatalf("%+v", got)
	}
	fixture.Within(t, "the worn one's life used", got.Machines[0].LifeUsed, 0.95, 1e-4)
	fixture.Within(t, "the young one's", got.Machines[1].LifeUsed, 0.095, 1e-4)

	rows, err := csv.NewReader(strings.NewReader(readText(t, out+"/fleet.csv"))).ReadAll()
	if err != nil || len(rows) != 3 || rows[1][0] != `'=1+1;'=2,"<script>alert(1)</script>` {
		t.Errorf("%q: %v", rows, err)
	}
	if page := readText(t, out+"/fleet.html"); strings.Contains(page, "<script") || !strings.Contains(page, "&lt;script&gt;") {
		t.Errorf("the name is not text in the page:\n%s", page)
	}

	lifebank(t, "fleet", "--check", out, young+"/state")
	must(t, os.WriteFile(young+"/cut", []byte(readText(t, out+"/before")[:200]), 0o644))
	lifebank(t, "fleet", out, young+"/cut")
	for words, args := range map[string][]string{
		"target life: 1 machine\n": {"--check", out, worn + "/state"},
		"cut is damaged":           {"--check", out, young + "/cut"},
		"before holds an account":  {"--csv", out + "/before", worn + "/state"},
	} {
		if text, err := exec.Command("lifebank", append([]string{"fleet"}, args...)...).CombinedOutput(); err == nil || !strings.Contains(string(text), words) {
			t.Errorf("%q gave %v, and not %q:\n%s", args, err, words, text)
		}
	}
}

func TestAUnitsReportIsMadeFromADaemonADirectoryOrAnExport(t *testing.T) {
	root := newBoard(t)
	check := func(from string, args ...string) {
		lifebank(t, append([]string{"status", "--report", root + "/unit.html"}, args...)...)
		page := readText(t, root+"/unit.html")
		for _, want := range []string{"report on =1&#43;1", "It has used 9.5%", "100000 hours (11.4 years) at 85 °C", "Account opened: 2", "85 to 90 °C", "<svg", "capacitor"} {
			if !strings.Contains(page, want) || strings.Contains(page, "<script") || strings.Contains(page, ": not known") {
				t.Fatalf("the report from %s lacks %q or a date, or has a script:\n%s", from, want, page)
			}
		}
	}
	runBriefly(t, root, "name: '"+markup+"'\nrating: 100000h at 85 °C\nprior_use: {hours: 9500, temperature_celsius: 85}\n"+
		"parts: [{name: capacitor, life: 3000h, temperature_celsius: 105, halves_every_kelvins: 10}]\n")
	check("a directory", "--state-dir", root+"/state")
	lifebank(t, append([]string{"account", "export", root + "/export"}, hostFlags(root)...)...)
	check("an export", root+"/export")
	cmd := start(t, append(hostFlags(root), "--config", root+"/lifebank.yaml", "--web.listen-address", "127.0.0.1:0"), "msg=started")
	defer func() { must(t, cmd.Process.Signal(syscall.SIGTERM)); must(t, cmd.Wait()) }()
	check("a daemon", root+"/state")
}
