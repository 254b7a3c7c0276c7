package main

import (
	"bytes"
	"encoding/json"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/lifebank/lifebank/internal/testutil/fixture"
)

// answer runs a command with --json in a folder. It returns the number at a path such as
// runs.0.seconds, or else the message with which the command stopped.
func answer(t *testing.T, dir string, args []string, path string) (value float64, stop string) {
	t.Helper()
	cmd := exec.Command("lifebank", append(args, "--json")...)
	var stderr bytes.Buffer
	cmd.Dir, cmd.Stderr = dir, &stderr
	out, err := cmd.Output()
	if err != nil {
		if cmd.ProcessState.ExitCode() != 1 {
			t.Fatalf("lifebank %q: %v: %s", args, err, &stderr)
		}
		return 0, stderr.String()
	}
	var at any
	must(t, json.Unmarshal(out, &at))
	for key := range strings.SplitSeq(path, ".") {
		if list, isList := at.([]any); isList {
			index, _ := strconv.Atoi(key)
			at = list[index]
		} else {
			object, _ := at.(map[string]any)
			at = object[key]
		}
	}
	value, isNumber := at.(float64)
	if !isNumber {
		t.Fatalf("lifebank %q gives no number at %s", args, path)
	}
	return value, ""
}

func TestOddFilesGiveTheirAnswerOrAStop(t *testing.T) {
	t.Parallel()
	dir := filepath.Dir(fixture.Path(t, "odd-files/expected.tsv"))
	for _, row := range fixture.Rows(t, "odd-files/expected.tsv") {
		file, command, key, expected, within, mayStop := row[0], row[1], row[2], row[3], row[4], row[5] == "yes"
		if testing.Short() && strings.HasPrefix(command, "forecast") {
			continue
		}
		t.Run(file, func(t *testing.T) {
			t.Parallel()
			on := func(file string) []string { return strings.Fields(strings.Replace(command, "FILE", file, 1)) }
			got, stop := answer(t, dir, on(file), key)
			if stop != "" {
				if !mayStop || !strings.Contains(stop, file) || !strings.Contains(stop, " --") {
					t.Errorf("it must be read, or stop with the file's name and a flag: %s", stop)
				}
				return
			}
			want, _ := strconv.ParseFloat(expected, 64)
			if twin, isTwin := strings.CutPrefix(expected, "as "); isTwin {
				want, _ = answer(t, dir, on(twin), key)
			}
			tolerance, err := strconv.ParseFloat(strings.TrimSuffix(within, "%"), 64)
			must(t, err)
			if strings.HasSuffix(within, "%") {
				tolerance *= want / 100
			}
			fixture.Within(t, key, got, want, tolerance)
		})
	}
}
