package ledger

import (
	"math"
	"slices"

	"github.com/lifebank/lifebank/internal/core/cooling"
	"github.com/lifebank/lifebank/internal/core/exposure"
	"github.com/lifebank/lifebank/ramp"
)

// checkpointCells is about the most cells that a checkpoint holds for all accounts together.
const checkpointCells = 64

// Checkpoint is a Saved less its large parts. It lacks what the policies and the
// watch on the cooling have learnt, and its records hold only the time since a whole one, in fewer cells.
// Every sum is exact.
type Checkpoint struct {
	Saved
	// Overall is each account's whole record in one cell, for when the rest is lost.
	Overall []exposure.Cell `json:"overall"`
}

// exposureOf returns an account's record, or nil if a later revision cannot build on it.
func (s *Saved) exposureOf(name string, revision int) []exposure.Cell {
	at := slices.IndexFunc(s.Accounts, func(r Record) bool { return r.Name == name })
	if at < 0 || s.Revision != revision {
		return nil
	}
	return s.Accounts[at].Exposure
}

// CheckpointSince returns what Complete needs beside an earlier Saved.
func (s Saved) CheckpointSince(base *Saved) Checkpoint {
	c := Checkpoint{Saved: s}
	c.Cooling = cooling.Saved{}
	c.Domains, c.Accounts = slices.Clone(s.Domains), slices.Clone(s.Accounts)
	for i := range c.Domains {
		c.Domains[i].Learnt = nil
	}
	for i := range c.Accounts {
		r := &c.Accounts[i]
		c.Overall = append(c.Overall, rounded(exposure.Merge(r.Exposure...)))
		r.Exposure = exposure.Coarsen(exposure.Since(base.exposureOf(r.Name, s.Revision), r.Exposure), checkpointCells/len(c.Accounts))
		for n := range r.Exposure {
			r.Exposure[n] = rounded(r.Exposure[n])
		}
	}
	return c
}

// rounded drops the digits that would change a cell's wear by under 0.01%.
func rounded(c exposure.Cell) exposure.Cell {
	to := func(v, per float64) float64 { return math.Round(v*per) / per }
	return exposure.Cell{
		Time: ramp.Seconds(to(float64(c.Time), 1e4)), Temperature: ramp.Kelvin(to(float64(c.Temperature), 1e3)),
		Clock: to(c.Clock, 1e7), Volts: ramp.Volts(to(float64(c.Volts), 1e5)), Activity: to(c.Activity, 1e4),
	}
}

// Complete returns the Saved that the checkpoint was made from. If base is older
// than the one that it was made with, or is empty, the time that neither holds
// is entered as one cell that wears as much.
func (c Checkpoint) Complete(base *Saved) Saved {
	s := c.Saved
	s.Cooling = base.Cooling
	s.Domains, s.Accounts = slices.Clone(c.Domains), slices.Clone(c.Accounts)
	for i := range s.Domains {
		if at := s.Domains[i].indexIn(base.Domains); at >= 0 {
			s.Domains[i].Learnt = base.Domains[at].Learnt
		}
	}
	for i := range s.Accounts {
		r := &s.Accounts[i]
		if earlier := base.exposureOf(r.Name, c.Revision); exposure.Time(earlier)+exposure.Time(r.Exposure) < r.Observed+1 {
			r.Exposure = slices.Concat(earlier, r.Exposure)
		}
		if missing := r.Observed - exposure.Time(r.Exposure); missing > 1 && i < len(c.Overall) {
			r.Exposure = append(slices.Clip(r.Exposure), exposure.Remainder(c.Overall[i], r.Exposure))
		}
	}
	return s
}
