package policy

import (
	"fmt"
	"testing"

	"github.com/lifebank/lifebank/internal/testutil/fixture"
	"github.com/lifebank/lifebank/ramp"
)

func TestAccountBooksTheIntegral(t *testing.T) {
	var a Account
	terms := Terms{Allowance: 0.5}
	a.Book(100, 0.25, terms)
	a.Book(10, 4, terms)
	if a.Balance != 25-35 || a.Consumed != 25+40 || a.Observed != 110 || a.Unobserved != 0 {
		t.Errorf("%+v", a)
	}
}

func TestUnobservedTimeNeverDeposits(t *testing.T) {
	for _, c := range []struct {
		name              string
		allowance, last   float64
		gaps              []ramp.Seconds
		balance, consumed ramp.Seconds
	}{
		{"after a cool step", 1, 0.1, []ramp.Seconds{60}, 0, 60},
		{"under a short target", 2, 0.1, []ramp.Seconds{60}, 0, 60},
		{"under a long target", 0.5, 0.1, []ramp.Seconds{60}, -30, 60},
		{"a short gap after a hot step", 1, 3, []ramp.Seconds{60}, -120, 180},
		{"a long gap after a hot step", 1, 3, []ramp.Seconds{3600}, 0, 3600},
		{"a gap that grows long", 1, 3, []ramp.Seconds{900, 100}, -1800, 2800},
	} {
		a, terms := Account{Gap: 5000}, Terms{Allowance: c.allowance}
		a.Book(0, c.last, terms)
		for _, gap := range c.gaps {
			a.Miss(gap, terms)
		}
		if a.Balance != c.balance || a.Consumed != c.consumed || a.Observed != 0 {
			t.Errorf("%s: %+v", c.name, a)
		}
	}
}

func TestSecondsLoseNoPrecisionAfterTenYears(t *testing.T) {
	const steps, before = 1_000_000, 10 * ramp.Year
	a := Account{Balance: before, Consumed: before}
	for range steps {
		a.Book(1, 0.7, Terms{Allowance: 1})
	}
	// A plain sum is off by about a hundredth of a second here.
	fixture.Within(t, "the balance", a.Balance-before, 0.3*steps, 1e-6)
	fixture.Within(t, "the life consumed", a.Consumed-before, 0.7*steps, 1e-6)
}

func TestNonsenseNeitherDepositsNorSpoilsAnAccount(t *testing.T) {
	terms := Terms{Allowance: 0.5}
	for _, bad := range nonsense {
		span, badTerms := ramp.Seconds(bad), Terms{Allowance: bad}
		for name, c := range map[string]struct {
			do                            func(*Account)
			balance, consumed, unobserved float64
		}{
			"Book's span":               {func(a *Account) { a.Book(span, 0.1, terms) }, 0, 0, 0},
			"Miss's span":               {func(a *Account) { a.Miss(span, terms) }, 0, 0, 0},
			"Estimate's span":           {func(a *Account) { a.Estimate(span, 0.1, terms) }, 0, 0, 0},
			"Book's wear":               {func(a *Account) { a.Book(10, bad, terms) }, -25, 30, 10},
			"Estimate's wear":           {func(a *Account) { a.Estimate(10, bad, terms) }, -25, 30, 10},
			"the last wear":             {func(a *Account) { a.LastWear = bad; a.Miss(10, terms) }, -5, 10, 10},
			"Book's allowance, if cool": {func(a *Account) { a.Book(10, 0.1, badTerms) }, 0, 1, 0},
			"Book's allowance, if hot":  {func(a *Account) { a.Book(10, 2, badTerms) }, -10, 20, 0},
			"Miss's allowance":          {func(a *Account) { a.Miss(10, badTerms) }, -20, 30, 10},
			"Estimate's allowance":      {func(a *Account) { a.Estimate(10, 2, badTerms) }, -10, 20, 10},
		} {
			a, what := Account{LastWear: 3}, fmt.Sprintf("with %g as %s, ", bad, name)
			c.do(&a)
			a.Book(2, 0.5, terms)
			fixture.Within(t, what+"the balance", a.Balance, c.balance, 1e-12)
			fixture.Within(t, what+"the life consumed", a.Consumed, c.consumed+1, 1e-12)
			fixture.Within(t, what+"the time unobserved", a.Unobserved, c.unobserved, 0)
		}
	}
}
