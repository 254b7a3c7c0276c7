// Package status is the snapshot of a bank that /api/v1/status, the metrics,
// `lifebank status` and replays all show. A value that is not known is nil.
//
// Its types are aliases of internal ones. A field or a method that is added there
// is exported here too, so a test refuses it until it is listed as a promise.
package status

import (
	"github.com/lifebank/lifebank/internal/core/card"
	"github.com/lifebank/lifebank/internal/core/status"
	"github.com/lifebank/lifebank/internal/core/verdict"
	"github.com/lifebank/lifebank/ramp"
)

// Status is a bank at one instant.
type Status = status.Status

type (
	// Account is one sensor's or structure's part of the bank.
	Account = status.Account
	// Card is a chip's rating, in the form that travels with its account.
	Card = card.Card
	// Cooling says whether the load heats the chip as much as it did.
	Cooling = status.Cooling
	// CoolingDoubt says why the state of the cooling is unknown.
	CoolingDoubt = status.CoolingDoubt
	// CoolingState says whether a box's cooling has changed.
	CoolingState = status.CoolingState
	// Coverage says how far a rating speaks for the time that a chip has spent.
	Coverage = verdict.Coverage
	// Bound names an edge of what a rating covers.
	Bound = verdict.Bound
	// Chip is the processor, as far as it is known.
	Chip = status.Chip
	// Clock is one cpufreq policy, one devfreq device, or the simulated core's clock.
	Clock = status.Clock
	// Domain is the decision for one set of clocks.
	Domain = status.Domain
	// Doubts say how far an account's life may be from what is shown.
	Doubts = status.Doubts
	// Duty is the decision for a kind of block that has no clock to cap.
	Duty = status.Duty
	// End is the processor or a part, and the time that it has left.
	End = status.End
	// Health is the state of the daemon itself.
	Health = status.Health
	// Heat is the time spent in each band of temperature.
	Heat = status.Heat
	// LifeAt is how long a chip lasts at a steady temperature.
	LifeAt = status.LifeAt
	// Mission is the time spent at each temperature and operating point.
	Mission = status.Mission
	// MissionPoint is an operating point.
	MissionPoint = status.MissionPoint
	// MissionRow is some time at like conditions.
	MissionRow = status.MissionRow
	// Notice is something that the operator must know of the account.
	Notice = status.Notice
	// NoticeKind says what a notice is about.
	NoticeKind = status.NoticeKind
	// Now is an account's last step.
	Now = status.Now
	// Obstacle says why a cap does not hold.
	Obstacle = status.Obstacle
	// Part is something that wears out beside the processor.
	Part = status.Part
	// PartKind says what wears a part.
	PartKind = status.PartKind
	// Past is an account's observed time.
	Past = status.Past
	// PreEOL is an eMMC's warning about its reserve blocks.
	PreEOL = status.PreEOL
	// Range holds the least and the most of each figure.
	Range = status.Range
	// Recent is a host's board as it is now, and what it has lately been through.
	Recent = status.Recent
	// Spell is a day or more of that.
	Spell = status.Spell
)

// Span words a time in the unit that suits it, such as "3.2 days".
func Span(s ramp.Seconds) string { return status.Span(s) }

// Figure writes a number to three significant digits.
func Figure(v float64) string { return status.Figure(v) }

// Chance words a probability, without claiming that a rare event cannot happen.
func Chance(p float64) string { return status.Chance(p) }

// Share words a share of life as a percentage, without rounding a little to nothing.
func Share(share float64) string { return status.Share(share) }

// LifeKind names a kind of life: "mean" or "service".
func LifeKind(mean bool) string { return status.LifeKind(mean) }
