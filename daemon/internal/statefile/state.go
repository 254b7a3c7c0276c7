// Package statefile keeps the accounts on disk.
//
// A file is one line, "lifebank-KIND VERSION sha256:HEX", and then the JSON that
// the checksum covers, which is compressed from format 2 on, except in an export.
// Every released format must stay readable. A new optional key needs no new
// format, since a reader ignores the keys that it does not know.
package statefile

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"slices"
	"time"

	"github.com/lifebank/lifebank/daemon/internal/machine"
	"github.com/lifebank/lifebank/internal/core/history"
	"github.com/lifebank/lifebank/internal/core/ledger"
	"github.com/lifebank/lifebank/internal/core/migrate"
	"github.com/lifebank/lifebank/internal/core/status"
	"github.com/lifebank/lifebank/ramp"
)

// version is the format that is written.
const version = 3

// Stamp says which account was saved, on which chip and when.
type Stamp struct {
	// Format repeats the header's version where the checksum covers it. Files before
	// format 3 lack the key, and are given it when they are read.
	Format int `json:"format,omitempty"`
	// ID names the account for its whole life.
	ID string `json:"id,omitempty"`
	// Sequence counts the saves in a directory.
	Sequence uint64           `json:"sequence,omitempty"`
	Source   string           `json:"source"`
	Machine  machine.Identity `json:"machine"`
	Boot     machine.Boot     `json:"boot"`
	// Unsaved is how long the daemon may have run on after saving this: the
	// time until its next save, or zero if it then stopped.
	Unsaved ramp.Seconds `json:"unsaved_seconds"`
	// CopyIn names the file in which the account was last set aside.
	CopyIn string `json:"copy_in,omitempty"`
}

func (s *Stamp) contentFormat() int {
	switch {
	case s.Format != 0:
		return s.Format
	case s.ID != "":
		return 2
	}
	return 1
}

// State is all that outlives the daemon.
type State struct {
	Stamp
	ledger.Saved
	// Unfinished is what remains to migrate a ledger of format 1, or nil.
	Unfinished *migrate.Format1 `json:"unfinished_migration,omitempty"`
	// Events are the last few that befell the account.
	Events []Event `json:"events,omitempty"`
	// Config is the configuration that was in force. Format 1 has none.
	Config  *Config                    `json:"config,omitempty"`
	History map[string]*history.Series `json:"history,omitempty"`
	// Status lets `lifebank status` answer without the daemon or its settings.
	Status *status.Status `json:"status"`

	// file holds it exactly, if it was read from one and has not changed.
	file []byte
}

// Event is something that the operator must be told of.
type Event struct {
	Kind status.NoticeKind `json:"kind"`
	Text string            `json:"text"`
	// At is the account's elapsed time, which no clock can falsify.
	At ramp.Seconds `json:"at_seconds"`
}

// maxEvents is how many a state keeps.
const maxEvents = 6

// Record adds an event, in place of any earlier one that says the same.
func (s *State) Record(kind status.NoticeKind, format string, args ...any) {
	event := Event{kind, fmt.Sprintf(format, args...), s.Elapsed}
	events := slices.DeleteFunc(slices.Clone(s.Events), func(e Event) bool { return e.Text == event.Text })
	events = append(events, event)
	s.Events = events[max(0, len(events)-maxEvents):]
}

// Config is a configuration file.
type Config struct {
	Path string `json:"path,omitempty"`
	Text []byte `json:"text,omitempty"`
}

// IDFrom makes an account's ID out of anything that no other account has.
func IDFrom(unique []byte) string { return fmt.Sprintf("%.6x", sha256.Sum256(unique)) }

// Decode reads a state file or an export of any format. name is for errors.
func Decode(data []byte, name string) (*State, error) {
	s := &State{file: data}
	if bytes.HasPrefix(data, []byte("lifebank-checkpoint ")) {
		return nil, fmt.Errorf("%s is only a checkpoint, so as a state it is %w; name the directory that it is in", name, ErrDamaged)
	}
	text, err := decode(data, name, "state", version, s)
	if err != nil {
		return nil, err
	}
	s.Format = s.contentFormat()
	if s.Format < version {
		s.Unfinished, err = migrate.Convert(text, &s.Saved, s.Status)
		if err != nil {
			return nil, fmt.Errorf("%s is %w: %w", name, ErrDamaged, err)
		}
	}
	if s.ID == "" { // format 1 has none
		s.ID, s.Machine = IDFrom(data), s.Machine.WithoutBlankSerial()
		if s.Chip != nil {
			s.Machine.Compatible = s.Chip.Compatible
		}
	}
	return s, nil
}

// Export encodes a state as text.
func (s *State) Export() ([]byte, error) { return encodeText("state", version, s.inNewestFormat()) }

// inNewestFormat returns a copy to encode.
func (s State) inNewestFormat() *State {
	s.Format = version
	return &s
}

// checkpoint is what has changed since the state file was written.
type checkpoint struct {
	Stamp
	ledger.Checkpoint
	// These bring the saved status up to date.
	Time     time.Time `json:"time"`
	LifeUsed []float64 `json:"life_used"`
}

func newCheckpoint(s *State, base *ledger.Saved) *checkpoint {
	c := &checkpoint{Stamp: s.inNewestFormat().Stamp, Checkpoint: s.CheckpointSince(base)}
	if s.Status != nil {
		c.Time = s.Status.Health.LastStep
		for _, a := range s.Status.Accounts {
			c.LifeUsed = append(c.LifeUsed, a.LifeUsed)
		}
	}
	return c
}

// decodeCheckpoint reads a checkpoint of any format.
func decodeCheckpoint(data []byte) (*checkpoint, error) {
	c := &checkpoint{}
	text, err := decode(data, "", "checkpoint", version, c)
	if err == nil && c.Format == 0 {
		_, err = migrate.Convert(text, &c.Saved, nil) // format 1 had no checkpoints, so nothing is left to finish
	}
	return c, err
}

// applyTo brings a state up to the checkpoint. Of its status, only the totals
// and the last readings are; projections stay as they were last saved whole.
func (c *checkpoint) applyTo(s *State) {
	s.Stamp = c.Stamp
	s.Saved = c.Complete(&s.Saved)
	s.Unfinished, s.file = nil, nil
	if s.Status == nil || len(s.Status.Accounts) != len(s.Accounts) || len(c.LifeUsed) != len(s.Accounts) {
		return
	}
	s.Status.Health.LastStep = c.Time
	for i, r := range s.Accounts {
		a := &s.Status.Accounts[i]
		if d := s.Status.Doubts; d != nil && a.Name == s.Status.PoorestAccount && a.LifeUsed > 0 {
			for _, bounds := range []*status.Range{d.Sensor, d.Activation} {
				for end := 0; bounds != nil && end < 2; end++ {
					bounds.LifeUsed[end] *= c.LifeUsed[i] / a.LifeUsed
				}
			}
		}
		a.Balance, a.MinBalance, a.Consumed, a.LifeUsed = r.Balance, r.MinBalance, r.Consumed, c.LifeUsed[i]
		a.Observed, a.Unobserved = r.Observed, r.Unobserved
		if a.Now != nil {
			a.Now.TemperatureCelsius, a.Now.WearRatio = r.Last.Temperature.Celsius(), r.LastWear
			s.Status.Health.LastSample = c.Time
		}
		if a.Past != nil && r.Observed > 0 {
			a.Past.MeanWearRatio = float64(r.Worn / r.Observed)
			a.Past.MeanTemperatureCelsius = ramp.Kelvin(r.KelvinSeconds / float64(r.Observed)).Celsius()
			a.Past.MaxTemperatureCelsius = r.Hottest.Celsius()
		}
	}
}
