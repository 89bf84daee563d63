package primaldual

import (
	"cmp"
	"math"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/benchmark"
	"github.com/stochmatch/stochmatch/internal/gain"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// guarantees reports whether the floor holds in a setting. It does if the setting's class is no wider, its benchmark
// is no larger, its algorithm makes the same choices, and the theorem's further condition is met.
func (f theorem) guarantees(s Setting) bool {
	whole := configIsMatching(s.Class.Regime, s.P)
	switch {
	case !f.class.Contains(s.Class) || !benchmark.AtMost(s.Benchmark, f.benchmark, whole):
		return false
	case benchmark.CheckOrder(s.Benchmark, s.Class.RandomOrder) != nil:
		return false
	case f.algorithm == nil && !s.alwaysMatches():
		return false
	case f.algorithm != nil && !s.choosesAlike(f.algorithm, s.Algorithm):
		return false
	case f.condition == wholeSteps:
		return whole
	case f.condition == sureMatches:
		return s.P == 1
	case f.condition == productForm:
		return s.Class.Equal || s.only != nil && isProduct(s.only)
	}
	return true
}

// alwaysMatches reports whether the algorithm is known to be a score. A policy may decline, or offer to a vertex
// that is gone.
func (s Setting) alwaysMatches() bool {
	return s.Algorithm != nil && !shape.IsStateful(s.Algorithm)
}

// isReachedIn reports whether the setting holds the instances behind a hard figure.
func (f hardFigure) isReachedIn(s Setting) bool {
	hard := Setting{Algorithm: f.algorithm, Benchmark: f.benchmark, Class: f.on.class}
	hard.P, hard.MaxOffline = f.on.p, f.on.offline
	if f.on.everyWholeP && configIsMatching(instance.Finite, s.P) {
		hard.Class.Regime, hard.P = instance.Finite, s.P
	}
	return s.Covers(hard)
}

// Covers reports whether a ratio that is reached in the setting hard is also
// reached, or approached, in s: the class of s holds all of that class, its
// benchmark is no smaller there, and its algorithm makes the same choices there.
// A nil algorithm in hard stands for every online algorithm, policies included.
//
// A ratio in a given order says nothing of random order. One in random order is a mean, so some given order reaches it.
func (s Setting) Covers(hard Setting) bool {
	class, topP := hard.Class, cmp.Or(hard.P, hard.MaxP, 1)
	if class.Regime == instance.Vanishing {
		// Finite instances whose p is free come as close to a vanishing one as one likes.
		class.Regime, topP = s.Class.Regime, 0
		// On a plateau, though, single arrivals go to the first vertex where vanishing mass is shared.
		_, plateau := shape.OutlineOf(s.Algorithm).Curve.(gain.Plateau)
		if plateau && class.Regime == instance.Finite && hard.Algorithm != nil {
			return false
		}
	}
	switch {
	case !s.Class.Contains(class), s.P != 0 && s.P != hard.P, s.MaxP != 0 && topP > s.MaxP:
		return false
	case s.MaxOffline != 0 && (hard.MaxOffline == 0 || hard.MaxOffline > s.MaxOffline):
		return false
	}
	return benchmark.AtMost(hard.Benchmark, s.Benchmark, configIsMatching(hard.Class.Regime, hard.P)) &&
		(hard.Algorithm == nil || hard.choosesAlike(hard.Algorithm, s.Algorithm))
}

// choosesAlike reports whether two algorithms provably make the same choices
// on the setting's instances.
func (s Setting) choosesAlike(a, b algos.Algorithm) bool {
	// Only the rules that state their shape are sure to be comparable.
	_, canCompare := a.(shape.Outlined)
	return canCompare && a == b || shape.Alike(a, b, s.domain())
}

// domain returns the ranges of the weights and probabilities in the setting's instances. An unweighted class has
// weight 1, and an equal vanishing one has rate 1.
func (s Setting) domain() shape.Domain {
	if s.only != nil {
		return shape.DomainOf(s.only)
	}
	// A rule is proved alike only if it ignores a free variable or is linear in it, so any wide range serves.
	free := shape.Range{Low: 1e-4, High: 1}
	d := shape.Domain{Weight: shape.Point(1), P: free, Finite: s.Class.Regime == instance.Finite}
	if s.Class.Weighted {
		d.Weight = free
	}
	if s.P != 0 || s.Class.Equal && !d.Finite {
		d.P = shape.Point(cmp.Or(s.P, 1))
	}
	return d
}

// configIsMatching reports whether OPT and the Configuration LP equal the
// Matching LP: in the vanishing regime, and if 1/p is an integer.
func configIsMatching(regime instance.Regime, p float64) bool {
	return regime == instance.Vanishing || p > 0 && math.Abs(math.Round(1/p)*p-1) < 1e-12
}
