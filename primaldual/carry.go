package primaldual

import (
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/lpbound"
)

// guarantees reports whether a floor holds in the setting.
func (r row) guarantees(s Setting) bool {
	return r.algorithm == s.Algorithm && within(s.Class, r.class) &&
		atMost(s.Benchmark, r.benchmark, configIsMatching(s.Class.Regime, s.P))
}

// isReachedIn reports whether the setting holds the instances behind a hard
// figure, or instances that tend to them.
func (r row) isReachedIn(s Setting) bool {
	if r.algorithm != nil && r.algorithm != s.Algorithm {
		return false
	}
	if s.P != 0 && s.P != r.p {
		return false
	}
	class := r.class
	if class.Regime != instance.Finite {
		// Finite instances whose p is free come as close to a vanishing one as one likes.
		class.Regime = s.Class.Regime
	}
	return within(class, s.Class) && atMost(r.benchmark, s.Benchmark, configIsMatching(r.class.Regime, r.p))
}

func within(inner, outer instance.Class) bool {
	return (outer.Regime == "" || outer.Regime == inner.Regime) &&
		(inner.Equal || !outer.Equal) && (outer.Weighted || !inner.Weighted)
}

// configIsMatching reports whether OPT and the Configuration LP equal the
// Matching LP: in the vanishing regime, and if 1/p is an integer.
func configIsMatching(regime instance.Regime, p float64) bool {
	if regime == instance.Vanishing {
		return true
	}
	return p > 0 && math.Abs(math.Round(1/p)*p-1) < 1e-12
}

// Each chain ascends on every instance.
var chains = [][]lpbound.Benchmark{
	{lpbound.SOpt, lpbound.Stochastic, lpbound.Reduced, lpbound.Matching},
	{lpbound.Opt, lpbound.Config, lpbound.Matching},
}

// atMost reports whether one benchmark never exceeds another.
func atMost(small, large lpbound.Benchmark, configIsMatching bool) bool {
	if configIsMatching && (large == lpbound.Opt || large == lpbound.Config) {
		large = lpbound.Matching
	}
	for _, chain := range chains {
		if i := slices.Index(chain, small); i >= 0 && i <= slices.Index(chain, large) {
			return true
		}
	}
	return false
}
