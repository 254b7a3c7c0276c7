package status

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lifebank/lifebank/policy"
	"github.com/lifebank/lifebank/ramp"
)

const nothingToDo = "What to do: nothing"

// advice says what to do about the processor, and about the parts that may not last.
func (s *Status) advice(a *Account) string {
	text := s.processorAdvice(a)
	var names []string
	coolable := true
	for _, p := range s.Parts {
		if p.needsAttention() {
			names = append(names, p.Name)
			coolable = coolable && p.Kind == PartHeat
		}
	}
	if names == nil {
		return text
	}
	plan := "to replace " + listSome(names)
	if coolable {
		plan += ", or cool the box"
	}
	if strings.HasPrefix(text, nothingToDo) {
		return "What to do: plan " + plan + "."
	}
	return text + " Plan " + plan + "."
}

func (s *Status) processorAdvice(a *Account) string {
	slowed := slices.ContainsFunc(s.Domains, func(d Domain) bool {
		return d.Capped && d.Reason != policy.ReasonCeiling && d.Reason != policy.ReasonNoCredit
	})
	canSlow := slices.ContainsFunc(s.Domains, func(d Domain) bool { return d.Capped || !d.AtLowest })
	behind := a.Balance < min(0, s.Floor) || !s.TooEarly() && !s.OnCourse()
	switch {
	case !canSlow && behind, s.slowingIsNotEnough(a):
		return s.adviceAtLowest()
	case len(s.Health.Problems) > 0:
		return "What to do: see the problems."
	case slices.ContainsFunc(s.Domains, func(d Domain) bool { return d.Overclocked }):
		return "What to do: return it to its rated clock, or check that the rating is right."
	case s.Chip.Contradiction != "" && !behind && !slowed:
		return "What to do: check that the rating is right."
	case slowed && s.Enforcing && s.Floor > 0 && a.Balance >= 0 && a.Balance < s.Floor:
		return nothingToDo + ", or for more speed, set a smaller reserve."
	case slowed && s.Enforcing:
		return nothingToDo + ", or for more speed, cool it better or accept a shorter target_life."
	case behind && s.Policy == string(policy.None):
		return "What to do: cool it better, check that the rating is right, or let Lifebank enforce a policy other than none."
	case behind && s.Enforcing:
		return "What to do: cool it better, or expect Lifebank to slow it once it has borrowed all that it may."
	case behind || slowed:
		return "What to do: cool it better, check that the rating is right, or let Lifebank enforce."
	case slices.ContainsFunc(s.Health.Notices, Notice.needsAttention):
		return "What to do: see above."
	}
	return nothingToDo + "."
}

// slowingIsNotEnough reports whether an account that may borrow no more still
// wears too fast, although every cap that is called for holds and is the lowest.
func (s *Status) slowingIsNotEnough(a *Account) bool {
	if !s.Enforcing || a.Now == nil || a.Now.WearRatio <= s.AllowedWearRatio || a.Balance >= s.Floor {
		return false
	}
	return slices.ContainsFunc(s.Domains, func(d Domain) bool { return d.Capped }) &&
		!slices.ContainsFunc(s.Domains, func(d Domain) bool { return d.Capped && (!d.AtLowest || d.Ineffective) })
}

func (s *Status) adviceAtLowest() string {
	text := "What to do: cool it better, give it less work, or check that the rating is right. Its clock can go no lower."
	if at := slices.IndexFunc(s.Domains, func(d Domain) bool { return d.AtLowest && d.Lowest > 0 }); at >= 0 {
		text = fmt.Sprintf("What to do: cool it better, or lower lowest_frequency_mhz. It wears too fast at the %.0f MHz that this allows.", s.Domains[at].Lowest/ramp.Megahertz)
	}
	if len(s.Health.Problems) > 0 {
		text += " See the problems too."
	}
	return text
}
