package daemon

import (
	"fmt"
	"os"
	"time"

	"github.com/lifebank/lifebank/configs"
	"github.com/lifebank/lifebank/daemon/internal/watch"
	"github.com/lifebank/lifebank/daemon/status"
)

// reload puts the configuration in force, or leaves the old one and says why.
func (r *runner) reload(ticker *time.Ticker) {
	settings, err := r.Load()
	if r.ConfigFile != "" {
		if info, statErr := os.Stat(r.ConfigFile); statErr == nil && info.Size() == 0 || watch.BeingWritten(r.ConfigFile) {
			err = fmt.Errorf("%s is empty or is still being written; to mean the defaults, leave a comment in it", r.ConfigFile)
		}
	}
	period := r.period()
	if err == nil {
		err = r.apply(settings)
	}
	if r.setProblem(problemConfig, err); err != nil {
		return
	}
	if r.period() != period {
		ticker.Reset(r.period())
	}
	r.Log.Info("configuration reloaded", "policy", settings.Config.Policy, "target_life", status.Span(r.loop.targetLife()))
}

func (r *runner) apply(s *configs.Settings) error {
	r.mu.Lock()
	revalued, err := r.loop.configure(s, time.Now())
	r.snapshot = nil
	r.mu.Unlock()
	if err != nil {
		return err
	}
	if revalued != 0 {
		r.Log.Warn("the rating changed, so the observed past was revalued", "largest_change", status.Span(revalued), "profile", s.Profile.Name)
	}
	if r.Simulator != nil {
		r.Simulator.SetAmbient(s.Ambient())
	} else {
		r.host.Choose(s.Config.Sensors.Include, s.Config.Sensors.Exclude)
	}
	return nil
}
