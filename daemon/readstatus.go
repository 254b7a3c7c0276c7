package daemon

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"time"

	"github.com/lifebank/lifebank/daemon/internal/journal"
	"github.com/lifebank/lifebank/daemon/internal/machine"
	"github.com/lifebank/lifebank/daemon/internal/statefile"
	"github.com/lifebank/lifebank/internal/core/status"
)

// FetchStatus asks the daemon that listens on an address, over plain HTTP.
func FetchStatus(ctx context.Context, address string) (*status.Status, error) {
	ctx, cancel := context.WithTimeout(ctx, 3*time.Second)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+address+"/api/v1/status", http.NoBody)
	if err != nil {
		return nil, err
	}
	response, err := (&http.Client{Transport: &http.Transport{DisableKeepAlives: true}}).Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	var s status.Status
	if err := json.NewDecoder(io.LimitReader(response.Body, 16<<20)).Decode(&s); err != nil || response.StatusCode != http.StatusOK || s.Source == "" {
		return nil, fmt.Errorf("%s answered %s, and no status", address, response.Status)
	}
	return &s, nil
}

// ReadStatus returns the status of a state directory: its daemon's if one is
// running and answers, and else that of the last checkpoint. An empty source
// prefers the host's. It changes nothing. With no account there, the error
// wraps [fs.ErrNotExist].
func ReadStatus(ctx context.Context, stateDir, source string) (*status.Status, error) {
	address, running := statefile.Running(stateDir)
	if address != "" {
		if s, err := FetchStatus(ctx, address); err == nil && (source == "" || s.Source == source) {
			return s, nil
		}
	}
	for _, name := range []string{SourceHost, SourceSim} {
		if source != "" && source != name {
			continue
		}
		found, err := statefile.NewStore(statefile.OS{}, stateDir, name).Load()
		if err != nil {
			return nil, err
		}
		state, damage := found.Of(machine.Identity{}), found.Damage
		switch {
		case state == nil && damage != nil:
			return nil, errors.Join(damage...)
		case state == nil:
			continue
		case state.Status == nil && len(state.Accounts) == 0:
			return nil, fmt.Errorf("the account in %s was reset, and the daemon has booked nothing since", stateDir)
		case state.Status == nil:
			return nil, errors.Join(append(damage, fmt.Errorf("the daemon will recover the account from %s when it starts", state.File))...)
		}
		s := state.Status
		s.Health = status.Health{
			Running: running && state.Unsaved > 0, LastStep: s.Health.LastStep, LastSample: s.Health.LastSample, LastSave: s.Health.LastStep,
			StateSaved: true, ConfigValid: s.Health.ConfigValid, CapsWork: s.Health.CapsWork, Problems: []string{},
			Notices: s.Health.Notices, AccountID: state.ID, AccountOpened: s.Health.AccountOpened, AccountsSetAside: found.CountAside(state),
		}
		for _, err := range damage {
			s.Health.Problems = append(s.Health.Problems, err.Error()+"; the other copy is shown")
		}
		if !running && journal.Noted(stateDir) {
			s.Health.Problems = append(s.Health.Problems, "it did not stop cleanly and may have left a cap; run `lifebank restore`")
		}
		s.Explain()
		when := "No daemon is running. These figures are from its last checkpoint, at "
		if s.Health.Running {
			when = "The daemon is running but was not reached over plain HTTP. These figures are from its last checkpoint, at "
		}
		s.Summary = append([]string{when + s.Health.LastStep.Format("2006-01-02 15:04:05 MST") + "."}, s.Summary...)
		return s, nil
	}
	return nil, fmt.Errorf("%s holds no account: %w", stateDir, fs.ErrNotExist)
}
