package status

import (
	"slices"
	"testing"

	"github.com/lifebank/lifebank/ramp"
)

func TestTheAdviceHeedsNoticesInSummaryAndHeadline(t *testing.T) {
	for notice, want := range map[Notice]string{
		{NoticeVolatile, "It is lost at each boot.", true}: "What to do: see above.",
		{NoticeSetAside, "It was set aside.", false}:       "What to do: nothing.",
		{NoticeOpenedAnew, "It is new.", true}:             "What to do: nothing.",
	} {
		s := Status{
			PoorestAccount: "cpu", AllowedWearRatio: 1, TargetLife: 10 * ramp.Year, Health: Health{Notices: []Notice{notice}},
			Accounts: []Account{{Name: "cpu", Observed: ramp.Year, Past: &Past{ProjectedLifetime: 12 * ramp.Year}}},
		}
		s.Explain()
		if !slices.Equal(s.Summary[3:], []string{notice.Text, want}) || !slices.Equal(s.Headline[1:], []string{want}) {
			t.Errorf("want %q after %+v:\n%q\n%q", want, notice, s.Summary, s.Headline)
		}
	}
}
