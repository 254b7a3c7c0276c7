package main

import (
	"bytes"
	"encoding/json"
	"flag"
	"math"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/lifebank/lifebank/internal/analysis/bench/workload"
)

var update = flag.Bool("update", false, "rewrite docs/commands.md, and add new names to testdata/surface.txt")

// TestMain puts this binary on the PATH as lifebank.
func TestMain(m *testing.M) {
	workload.KeepIfAsked()
	testscript.Main(m, map[string]func(){"lifebank": main})
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func lifebank(t testing.TB, args ...string) []byte {
	t.Helper()
	cmd := exec.Command("lifebank", args...)
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("lifebank %s: %v: %s", strings.Join(args, " "), err, &stderr)
	}
	return out
}

// writeHost lays out the synthetic two-socket host.
func writeHost(root string) error {
	archive, err := txtar.ParseFile("../../sensors/host/testdata/twosockets.txtar")
	if err != nil {
		return err
	}
	return txtar.Write(archive, root)
}

func hostFlags(root string) []string {
	return []string{"--path.sysfs", root + "/sys", "--path.procfs", root + "/proc", "--path.rootfs", root, "--state-dir", root + "/state"}
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata/scripts", RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error { return writeHost(filepath.Join(env.WorkDir, "host")) },
		Cmds:  map[string]func(*testscript.TestScript, bool, []string){"near": near, "exits": exits},
	})
}

// near PATH VALUE TOLERANCE checks a number in the JSON on standard output.
func near(ts *testscript.TestScript, negated bool, args []string) {
	if negated {
		ts.Fatalf("near cannot be negated")
	}
	var v any
	ts.Check(json.Unmarshal([]byte(ts.ReadFile("stdout")), &v))
	for step := range strings.SplitSeq(args[0], ".") {
		if i, err := strconv.Atoi(step); err == nil {
			v = v.([]any)[i]
		} else {
			v = v.(map[string]any)[step]
		}
	}
	want, err := strconv.ParseFloat(args[1], 64)
	ts.Check(err)
	tolerance, err := strconv.ParseFloat(args[2], 64)
	ts.Check(err)
	if got, ok := v.(float64); !ok || !(math.Abs(got-want) <= tolerance) {
		ts.Fatalf("%s is %v, want %v", args[0], v, want)
	}
}

// exits CODE ARGS... runs lifebank and checks its exit status.
func exits(ts *testscript.TestScript, negated bool, args []string) {
	if negated {
		ts.Fatalf("exits cannot be negated")
	}
	if err := ts.Exec("lifebank", args[1:]...); err == nil || err.Error() != "exit status "+args[0] || strings.Contains(ts.ReadFile("stderr"), "panic") {
		ts.Fatalf("got %v, want exit status %s", err, args[0])
	}
}
