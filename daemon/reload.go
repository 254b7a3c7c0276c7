package daemon

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"strings"

	"github.com/lifebank/lifebank/configs"
	"github.com/lifebank/lifebank/daemon/internal/statefile"
	"github.com/lifebank/lifebank/internal/core/ledger"
	"github.com/lifebank/lifebank/internal/core/status"
	"github.com/lifebank/lifebank/internal/setup"
	"github.com/lifebank/lifebank/ramp"
)

// dutyMemory is the past on which the daemon's projections rest.
const dutyMemory = 90 * ramp.Day

var (
	errBeingWritten = errors.New("is still being written")
	errDangling     = errors.New("is a link to")
)

// isBlank reports whether a file is as a power cut or a failed write leaves one.
func isBlank(text []byte) bool { return len(bytes.Trim(text, "\x00\ufeff \t\r\n")) == 0 }

func errBlank(path string) error {
	return fmt.Errorf("%s is empty; to mean the defaults, leave a comment in it", path)
}

// settingLines returns the lines of a configuration that are more than comments.
func settingLines(text []byte) (lines []string) {
	for line := range strings.Lines(string(text)) {
		if !isBlank([]byte(line)) && !strings.HasPrefix(strings.TrimSpace(line), "#") {
			lines = append(lines, strings.TrimRight(line, "\r\n"))
		}
	}
	return lines
}

func setsAnything(text []byte) bool { return settingLines(text) != nil }

// readConfig reads the configuration file, if there is one.
func (r *runner) readConfig() (*statefile.Config, error) {
	if r.ConfigFile == "" {
		return &statefile.Config{}, nil
	}
	text, err := r.env.ReadConfig(r.ConfigFile)
	if err == nil && isBlank(text) {
		err = errBlank(r.ConfigFile)
	}
	return &statefile.Config{Path: r.ConfigFile, Text: text}, err
}

// loadAtStart returns the settings and the file that they came from. If that is
// now empty or gone, the copy that was saved with the account stays in force, as
// it would have at a reload.
func (r *runner) loadAtStart(found *statefile.State) (*configs.Settings, *statefile.Config, error) {
	if r.migrationWaits { // the daemon is running, and a reload has judged each change to the file
		return r.settings, r.account.Config, nil
	}
	config, fault := r.readConfig()
	if found != nil && found.Config != nil && setsAnything(found.Config.Text) && r.Simulator == nil {
		last := found.Config
		if errors.Is(fault, fs.ErrNotExist) && last.Path == config.Path || config.Text != nil && isBlank(config.Text) {
			settings, err := r.parse(last.Text, found)
			r.setProblem(problemConfig, fault)
			return settings, last, err
		}
	}
	if errors.Is(fault, errDangling) {
		return nil, nil, fault
	}
	settings, err := r.Load()
	return settings, config, err
}

func (r *runner) parse(text []byte, found *statefile.State) (*configs.Settings, error) {
	if r.Parse != nil {
		return r.Parse(text)
	}
	profile := "auto"
	if found.Status != nil {
		profile = found.Status.Profile
	}
	return configs.Parse(r.ConfigFile, text, nil, profile)
}

// reload puts the configuration in force, or leaves the old one and says why.
func (r *runner) reload() {
	config, fault := r.readConfig()
	settings, err := r.Load()
	if fault != nil && (config.Text != nil || errors.Is(fault, errDangling) || errors.Is(fault, fs.ErrNotExist) && setsAnything(r.account.Config.Text)) {
		err = fault
	}
	before := r.status()
	if err == nil {
		err = r.apply(settings)
	}
	r.setProblem(problemConfig, err)
	if err != nil {
		return
	}
	after := r.status()
	r.mu.Lock()
	r.account.Config, r.account.Elapsed = config, r.ledger.Elapsed()
	recordAnyFall(&r.account, before, after)
	r.snapshot = nil
	r.mu.Unlock()
	r.stateWriter.nextSave = 0
	r.Log.Info("configuration reloaded", "policy", settings.Config.Policy, "target_life", status.Span(r.ledger.TargetLife()))
}

func (r *runner) ledgerSettings(s *configs.Settings) (ledger.Settings, error) {
	clock := r.env.Clock()
	terms, err := setup.Settings(s, clock.Now)
	terms.DutyMemory, terms.Clock, terms.Throttle = dutyMemory, clock, r.enforcer.throttle
	return terms, err
}

func (r *runner) apply(s *configs.Settings) error {
	terms, err := r.ledgerSettings(s)
	if err != nil {
		return err
	}
	// A date that has passed is a mistake only when it is entered.
	old := r.settings.Config.RetirementDate
	terms.AcceptPastDate = old != nil && old.Equal(terms.RetirementDate)
	r.mu.Lock()
	err = r.ledger.Configure(terms)
	if err == nil {
		r.settings, r.snapshot = s, nil
	}
	r.mu.Unlock()
	if err != nil {
		return err
	}
	r.logAnyRevaluation(settingsChanged)
	r.openSource(s)
	return nil
}

const settingsChanged = "the settings or the clock changed, so the past was revalued"

// logAnyRevaluation logs that the past was valued anew, and why, if it has been.
func (r *runner) logAnyRevaluation(cause string) {
	if change := r.ledger.Revalued(); change != 0 {
		r.Log.Warn(cause, "largest_change", status.Span(change), "rating", r.status().Rating)
	}
}
