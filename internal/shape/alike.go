package shape

import "github.com/stochmatch/stochmatch/internal/gain"

// Outlined is implemented by the rules whose Shape may take work to compute.
type Outlined interface {
	// Outline is Shape, but may leave out a Curve that is neither gain.Exp nor a gain.Plateau.
	Outline() Shape
}

// OutlineOf returns what a rule states of its shape without work and on any domain. Otherwise it is Opaque.
func OutlineOf(rule any) Shape {
	if outlined, ok := rule.(Outlined); ok {
		return outlined.Outline()
	}
	return Shape{Kind: Opaque}
}

// Alike reports whether two rules provably make the same choices, in
// distribution, on every instance of a domain. It goes by their shapes alone.
func Alike(a, b any, d Domain) bool {
	kind := choicesOf(a, d)
	return kind != Opaque && kind == choicesOf(b, d)
}

// choicesOf returns a kind that determines all of a rule's choices on the domain, or Opaque if there
// is none. In its result Fixed stands for the score w·p, and Discounted for w·p·e^−load.
func choicesOf(rule any, d Domain) Kind {
	var s Shape
	if outlined, ok := rule.(Outlined); ok {
		s = outlined.Outline().on(func() Domain { return d })
	} else {
		s = of(rule, func() Domain { return d })
	}
	_, exponential := s.Curve.(gain.Exp)
	// If w·p is one positive constant, it drops out of every comparison.
	oneGain := d.Weight.IsPoint() && d.P.IsPoint() && d.Weight.Low > 0
	switch {
	case oneGain && s.Kind == Fixed:
		return Fixed
	case oneGain && s.Kind == Perturbed:
		return LowestRank
	case oneGain && s.Kind == Discounted:
		return LowestLoad
	case s.Kind == Ranked, s.Kind == Stateful, s.Kind == Fixed && !s.ByGain, s.Kind == Discounted && !exponential:
		return Opaque
	}
	return s.Kind
}

// IsStateful reports whether a rule is a policy, and has no score.
func IsStateful(rule any) bool { return OutlineOf(rule).Kind == Stateful }
