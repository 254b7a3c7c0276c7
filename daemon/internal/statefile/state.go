// Package statefile keeps the accounts on disk.
//
// A file is one line, "lifebank-state VERSION sha256:HEX", and then the JSON
// that the checksum covers. Every released version must stay readable.
package statefile

import (
	"github.com/lifebank/lifebank/daemon/history"
	"github.com/lifebank/lifebank/daemon/internal/exposure"
	"github.com/lifebank/lifebank/daemon/internal/machine"
	"github.com/lifebank/lifebank/daemon/status"
	"github.com/lifebank/lifebank/ramp"
)

// State is all that outlives the daemon.
type State struct {
	Source  string           `json:"source"`
	Machine machine.Identity `json:"machine"`
	Boot    machine.Boot     `json:"boot"`
	// Unsaved is how long the daemon may have run on after saving this: the
	// checkpoint interval, or zero if it then stopped.
	Unsaved    ramp.Seconds `json:"unsaved_seconds"`
	Elapsed    ramp.Seconds `json:"elapsed_seconds"`
	Retirement *Retirement  `json:"retirement,omitempty"`
	Accounts   []Account    `json:"accounts"`
	// Learnt is what each domain's policy knows of the load.
	Learnt  map[string][]float64       `json:"learnt,omitempty"`
	History map[string]*history.Series `json:"history,omitempty"`
	// Status lets `lifebank status` answer without the daemon or its settings.
	Status *status.Status `json:"status"`
}

// Retirement is a retirement date as it was settled.
type Retirement struct {
	Date       string       `json:"date"`
	RatedLife  ramp.Seconds `json:"rated_life_seconds"`
	TargetLife ramp.Seconds `json:"target_life_seconds"`
	Allowance  float64      `json:"allowed_wear_ratio"`
}

// Account is one account.
type Account struct {
	Name       string       `json:"name"`
	Balance    ramp.Seconds `json:"balance_seconds"`
	Consumed   ramp.Seconds `json:"consumed_seconds"`
	Observed   ramp.Seconds `json:"observed_seconds"`
	Unobserved ramp.Seconds `json:"unobserved_seconds"`
	LastWear   float64      `json:"last_wear_ratio"`
	Gap        ramp.Seconds `json:"gap_seconds"`
	Tally
	Reversals []ramp.Kelvin   `json:"reversals_kelvins"`
	Cycles    float64         `json:"thermal_cycles"`
	Fatigue   float64         `json:"fatigue"`
	Exposure  []exposure.Cell `json:"exposure"`
}

// Tally is the sums over an account's observed time.
type Tally struct {
	Critical ramp.Kelvin `json:"critical_kelvins"`
	// Rating identifies the rating that the next four were valued by.
	Rating      string       `json:"rating"`
	Worn        ramp.Seconds `json:"worn_seconds"`
	ThermalWorn ramp.Seconds `json:"thermal_worn_seconds"` // had all but the temperature been nominal
	FITSeconds  [5]float64   `json:"fit_seconds"`
	Duty        float64      `json:"duty"` // the recent mean wear ratio

	KelvinSeconds float64      `json:"kelvin_seconds"`
	Hottest       ramp.Kelvin  `json:"hottest_kelvins"`
	MinBalance    ramp.Seconds `json:"min_balance_seconds"`
	Prior         PriorUse     `json:"prior_use"`
}

// PriorUse is what was charged for the time before the account, kept so that a
// corrected entry can replace it.
type PriorUse struct {
	Time     ramp.Seconds `json:"seconds"`
	Consumed ramp.Seconds `json:"consumed_seconds"`
	Debit    ramp.Seconds `json:"debit_seconds"`
}
