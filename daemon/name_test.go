package daemon

import (
	"testing"

	"github.com/lifebank/lifebank/ramp"
)

func TestAMachineIsNamedByItsConfigurationOrElseByItsHost(t *testing.T) {
	b := newBox(t, "")
	b.start(60)
	if got := b.status().Name; got != "box" {
		t.Errorf("the name is %q, want the host's", got)
	}
	b.reload("name: pole 17")
	if got := b.status().Name; got != "pole 17" {
		t.Errorf("the name is %q, want the configuration's", got)
	}
}

func TestAnAccountKeepsTheDateOnWhichItWasOpened(t *testing.T) {
	b := newBox(t, "")
	opened := b.Clock().Now
	b.start(60)
	b.step(ramp.Day, 60)
	b.stop()
	b.start(60)
	if got := b.status().Health.AccountOpened; got.Unix() != opened.Unix() {
		t.Errorf("it was opened on %v, want %v", got, opened)
	}
}
