package algos

import (
	"math"
	"slices"
	"strings"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/formula"
	"github.com/stochmatch/stochmatch/internal/gain"
	"github.com/stochmatch/stochmatch/internal/shape"
	"github.com/stochmatch/stochmatch/internal/suggest"
)

// The built-in algorithms. Sections are those of Huang, Jiang, Shen, Song, Wu
// and Zhang, "Online Matching with Stochastic Rewards: Advanced Analyses Using
// Configuration Linear Programs".
var (
	// Ranking takes the smallest rank (§2.3).
	Ranking Algorithm = &rule{name: "ranking", kind: shape.LowestRank}
	// PerturbedGreedy scores w·p·(1 − e^(rank−1)).
	PerturbedGreedy Algorithm = &rule{name: "perturbed-greedy", kind: shape.Perturbed, unequal: true, weighted: true}
	// Balance takes the smallest load (§2.3).
	Balance Algorithm = &rule{name: "balance", kind: shape.LowestLoad}
	// BalanceGeneral scores w·p·(1 − g(load)), with g optimised as in §A.3.
	BalanceGeneral Algorithm = &rule{name: "balance-general", kind: shape.Discounted, curve: gain.General, unequal: true}
	// BalanceClosedForm scores w·p·(1 − g(load)), with the closed form of §A.2.
	BalanceClosedForm Algorithm = &rule{name: "balance-closed-form", kind: shape.Discounted, curve: gain.ClosedForm}
	// BalanceExp scores w·p·e^−load.
	BalanceExp Algorithm = &rule{name: "balance-exp", kind: shape.Discounted, curve: expCurve, unequal: true}
	// Greedy scores w·p.
	Greedy Algorithm = &rule{name: "greedy", kind: shape.Fixed}
	// Random takes a uniformly random live neighbour, drawn anew for each
	// arrival. It is the one algorithm that its Score, always 0, does not define.
	Random Algorithm = &rule{name: "random", kind: shape.Uniform}
)

// All returns the built-in algorithms.
func All() []Algorithm {
	return []Algorithm{Ranking, PerturbedGreedy, Balance, BalanceGeneral, BalanceClosedForm, BalanceExp, Greedy, Random}
}

// ByName returns the built-in algorithm with that name, or for "score:EXPR"
// the [Formula] EXPR. Since stored runs and records name their algorithms so, it
// also takes a formula that ends in a // comment, which Formula refuses.
func ByName(name string) (Algorithm, error) {
	if text, ok := strings.CutPrefix(name, formulaPrefix); ok {
		return formulaFrom(formula.ParseStored, text)
	}
	var names []string
	for _, algorithm := range All() {
		names = append(names, algorithm.Name())
	}
	if i := slices.Index(names, name); i >= 0 {
		return All()[i], nil
	}
	return nil, suggest.Unknown("algorithm", name, names)
}

// IntendedClass returns the class of instances that an algorithm is meant for:
// vanishing, and equal and unweighted unless a built-in rule exists to handle more.
func IntendedClass(algorithm Algorithm) instance.Class {
	class := instance.Class{Regime: instance.Vanishing, Equal: true}
	if r, ok := algorithm.(*rule); ok {
		class.Equal, class.Weighted = !r.unequal, r.weighted
	}
	return class
}

type rule struct {
	name string
	kind shape.Kind
	// curve is a function so that an unused curve is never computed.
	curve             func() gain.Curve
	unequal, weighted bool
}

func expCurve() gain.Curve { return gain.Exp{} }

func (r *rule) Name() string { return r.name }

func (r *rule) Shape() shape.Shape {
	s := r.Outline()
	if r.curve != nil {
		s.Curve = r.curve()
	}
	return s
}

func (r *rule) Outline() shape.Shape {
	s := shape.Shape{Kind: r.kind, ByGain: r.kind == shape.Fixed}
	if r == BalanceExp {
		s.Curve = r.curve()
	}
	return s
}

func (r *rule) Score(c Candidate) float64 {
	switch r.kind {
	case shape.Fixed:
		return c.Weight * c.P
	case shape.LowestRank:
		return -c.Rank
	case shape.Perturbed:
		return c.Weight * c.P * -math.Expm1(c.Rank-1)
	case shape.LowestLoad:
		return -c.Load
	case shape.Discounted:
		return c.Weight * c.P * r.curve().At(c.Load)
	default:
		return 0
	}
}
