package statefile

import (
	"errors"
	"testing"

	"github.com/lifebank/lifebank/internal/core/status"
	"github.com/lifebank/lifebank/ramp"
)

func TestAStateFileIsReadWithTheCheckpointBesideIt(t *testing.T) {
	store := NewStore(OS{}, t.TempDir(), "host")
	state := &State{Stamp: Stamp{ID: "new", Source: "host"}, Origins: map[string]ramp.Seconds{"old": 50}, Status: &status.Status{}}
	state.Elapsed = 100
	_, err := store.Use(Empty("host"), state)
	err = errors.Join(err, store.Save(state))
	state.Elapsed = 200
	if err := errors.Join(err, store.Checkpoint(state)); err != nil {
		t.Fatal(err)
	}
	if got, err := ReadSaved(store.Path(), "host"); err != nil || got.Elapsed != 200 || got.Origins["old"] != 50 {
		t.Errorf("%+v: %v", got, err)
	}
}
