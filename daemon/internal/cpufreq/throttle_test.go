package cpufreq

import (
	"log/slog"
	"math/rand/v2"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/lifebank/lifebank/ramp"
)

const top kilohertz = 3000000

// model is one policy as drivers/cpufreq/cpufreq.c has it: the limit that is
// read is the lower of two requests, follows them a moment late, and is rounded.
type model struct {
	*testing.T
	dir      string
	throttle *Throttle

	user, cooling, effective kilohertz
	rounding                 kilohertz
	secretly                 bool // the cooling leaves no evidence
	refuse                   error
	writes                   int
	killed                   func() // called just before and just after a write
}

func newModel(t *testing.T) *model {
	m := &model{T: t, dir: t.TempDir(), user: top, cooling: top, effective: top, killed: func() {}}
	m.start("boot")
	return m
}

func (m *model) start(boot string) {
	var err error
	if m.throttle, err = Open("", m.dir, boot, slog.New(slog.DiscardHandler)); err != nil {
		m.Fatal(err)
	}
	m.throttle.kernel = m
}

func (m *model) limit(string) (kilohertz, error) { return m.effective, nil }
func (m *model) writable(string) error           { return m.refuse }

func (m *model) describe(string) (policyRange, error) {
	return policyRange{top: top, unlimited: top, rounding: 100000}, nil
}
func (m *model) throttling(string, kilohertz) bool { return m.cooling < top && !m.secretly }

func (m *model) request(_ string, limit kilohertz) error {
	if m.killed(); m.refuse == nil {
		m.user, m.writes = limit, m.writes+1
	}
	m.killed()
	return m.refuse
}

func (m *model) settle() {
	if m.effective = min(m.user, m.cooling); m.effective < top {
		m.effective -= m.rounding
	}
}

// want asks for a cap for some steps, and checks user space's request after them.
func (m *model) want(limit kilohertz, steps int, user kilohertz) (err error) {
	m.Helper()
	for range steps {
		m.settle()
		err = m.throttle.Apply(map[string]ramp.Hertz{"policy0": ramp.Hertz(limit) * ramp.Kilohertz})
	}
	if m.user != user {
		m.Fatalf("after asking for %d the request is %d, want %d", limit, m.user, user)
	}
	return err
}

// restores checks what a new process's restore leaves.
func (m *model) restores(user kilohertz) {
	m.Helper()
	m.settle()
	m.start("boot")
	if _, err := m.throttle.Restore(); err != nil || m.user != user {
		m.Fatalf("restore leaves %d (%v), want %d", m.user, err, user)
	}
}

func TestCapAndRelease(t *testing.T) {
	for _, rounding := range []kilohertz{0, 33000} {
		m := newModel(t)
		m.rounding = rounding
		_ = m.want(0, 30, top)
		_ = m.want(2000000, 30, 2000000)
		_ = m.want(2500000, 30, 2500000)
		if err := m.want(0, 30, top); err != nil || m.writes != 3 || len(m.throttle.Noted()) != 0 {
			t.Errorf("%d writes, notes %v: %v", m.writes, m.throttle.Noted(), err)
		}
	}
}

func TestAnAdministratorsLimitIsTheCeiling(t *testing.T) {
	m := newModel(t)
	m.user = 2000000
	if _ = m.want(2500000, 5, 2000000); m.writes != 0 || m.throttle.Report("policy0").OtherLimit != 2e9 {
		t.Errorf("%d writes, %+v", m.writes, m.throttle.Report("policy0"))
	}
	_ = m.want(1000000, 5, 1000000)
	_ = m.want(2500000, 5, 2000000)
	_ = m.want(1500000, 5, 1500000)
	m.user = 1200000 // lowered under our cap
	_ = m.want(1500000, 5, 1200000)
	_ = m.want(0, 20, 1200000)
	m.restores(1200000)
}

func TestWeDoNotFightOverTheFile(t *testing.T) {
	m := newModel(t)
	_ = m.want(1000000, 5, 1000000)
	m.user = 2800000
	if _ = m.want(1000000, firstYield-5, 2800000); !strings.Contains(m.throttle.Report("policy0").Note, "another program") {
		t.Errorf("%+v", m.throttle.Report("policy0"))
	}
	_ = m.want(1000000, 10, 1000000)
	m.user = 2800000
	_ = m.want(1000000, 2*firstYield-5, 2800000)
	_ = m.want(1000000, 10, 1000000)
	m.restores(2800000)
}

func TestTheKernelsThrottlingIsNeverTakenForALimit(t *testing.T) {
	m := newModel(t)
	m.user, m.cooling = 2500000, 1500000
	if _ = m.want(1000000, 20, 2500000); !strings.Contains(m.throttle.Report("policy0").Note, "kernel") {
		t.Errorf("%+v", m.throttle.Report("policy0"))
	}
	// The limit that is read lags behind the cooling device.
	m.cooling = top
	_ = m.throttle.Apply(map[string]ramp.Hertz{"policy0": 1e9})
	_ = m.want(2000000, 5, 2000000)
	m.cooling = 1500000
	_ = m.want(2000000, 20, 2000000)
	_ = m.want(1000000, 5, 1000000)
	m.cooling = 800000
	_ = m.want(1000000, 5, 1000000)
	m.restores(2500000)
}

func TestOurCapIsKnownAgainAfterThrottlingThatLeftNoSign(t *testing.T) {
	m := newModel(t)
	_ = m.want(2000000, 5, 2000000)
	m.cooling, m.secretly = 1000000, true
	_ = m.want(2000000, 10, 2000000)
	m.restores(2000000) // the evidence is not clear, so nothing is raised
	m.cooling = top
	m.restores(top)
}

func TestRestoreLeavesWhatIsNotOurs(t *testing.T) {
	for _, theirs := range []kilohertz{1000000, 1950000, 2500000} {
		m := newModel(t)
		_ = m.want(2500000, 5, 2500000)
		_ = m.want(2000000, 5, 2000000)
		m.user = theirs
		m.restores(theirs)
	}
	m := newModel(t)
	_ = m.want(2000000, 5, 2000000)
	if m.start("next boot"); len(m.throttle.Noted()) != 0 {
		t.Error("a note outlived its boot")
	}
}

func TestAKillAtAnyWriteIsUndone(t *testing.T) {
	for seed := range uint64(300) {
		m, rng := newModel(t), rand.New(rand.NewPCG(seed, 0))
		original := []kilohertz{top, 2400000}[seed%2]
		m.user = original
		left := 1 + rng.IntN(12)
		m.killed = func() {
			if left--; left == 0 {
				panic("killed")
			}
		}
		func() {
			defer func() { _ = recover() }()
			for range 200 {
				m.settle()
				_ = m.throttle.Apply(map[string]ramp.Hertz{"policy0": ramp.Hertz(rng.IntN(6)) * 0.5e9})
			}
		}()
		if left != 0 {
			t.Fatalf("seed %d was never killed", seed)
		}
		m.restores(original)
	}
}

func TestATornNoteFallsBackOnTheOneBefore(t *testing.T) {
	m := newModel(t)
	_ = m.want(2000000, 5, 2000000)
	tear := func(slot uint64) {
		if err := os.WriteFile(m.throttle.notebook.path(slot), []byte("lifebank-caps 1 sha256:00\n{"), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	tear(m.throttle.notebook.Sequence + 1)
	m.restores(top)
	tear(0)
	tear(1)
	if _, err := Open("", m.dir, "boot", nil); err == nil {
		t.Error("the loss of both notes went unsaid")
	}
}

func TestNoCapWithoutANote(t *testing.T) {
	m := newModel(t)
	_ = m.want(2000000, 5, 2000000)
	m.throttle.notebook.dir += "/gone"
	if err := m.want(1000000, 5, top); err == nil {
		t.Error("no error")
	}
	m.throttle.notebook.dir = m.dir
	if err := m.want(1000000, 5, 1000000); err != nil {
		t.Error(err)
	}
}

func TestLosingTheRightToWriteIsReported(t *testing.T) {
	m := newModel(t)
	_ = m.want(2000000, 5, 2000000)
	m.refuse = syscall.EACCES
	if err := m.want(0, 5, 2000000); err == nil {
		t.Error("no error from Apply")
	}
	if _, err := m.throttle.Restore(); err == nil {
		t.Error("no error from Restore")
	}
	m.refuse = nil
	m.restores(top)
}

func TestNothingIsWrittenUnlessItWasNoted(t *testing.T) {
	m := newModel(t)
	m.throttle.notebook.dir += "/gone"
	if err := m.want(1000000, 5, top); err == nil || m.writes != 0 {
		t.Errorf("%d writes: %v", m.writes, err)
	}
}
