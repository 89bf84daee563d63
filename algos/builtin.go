package algos

import (
	"slices"
	"strings"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/formula"
	"github.com/stochmatch/stochmatch/internal/gain"
	"github.com/stochmatch/stochmatch/internal/shape"
	"github.com/stochmatch/stochmatch/internal/suggest"
)

// BuiltIn returns every built-in algorithm: those of [All], and then the policies.
func BuiltIn() []Algorithm { return append(All(), NonAdaptive, SemiAdaptive) }

// All returns the built-in algorithms that are scores, and so apply to every instance.
func All() []Algorithm {
	// This is the table of algorithms. Each is a rule in a file of its own.
	return []Algorithm{
		Ranking,
		PerturbedGreedy,
		Balance,
		BalanceGeneral,
		BalanceClosedForm,
		BalanceExp,
		Greedy,
		Random,
		HuangZhang,
		GoyalUdwani,
	}
}

// ByName returns the built-in algorithm with that name, or for "score:EXPR"
// the [Formula] EXPR. Since stored runs and records name their algorithms so, it
// also takes a formula that ends in a // comment, which Formula refuses.
func ByName(name string) (Algorithm, error) {
	if text, ok := strings.CutPrefix(name, formulaPrefix); ok {
		return formulaFrom(formula.ParseStored, text)
	}
	var names []string
	for _, algorithm := range BuiltIn() {
		names = append(names, algorithm.Name())
	}
	if i := slices.Index(names, name); i >= 0 {
		return BuiltIn()[i], nil
	}
	return nil, suggest.Unknown("algorithm", name, names)
}

// IntendedClass returns the class of instances that an algorithm is meant for:
// equal and unweighted unless a built-in rule exists to handle more, and vanishing unless it is a [Policy].
func IntendedClass(algorithm Algorithm) instance.Class {
	switch r := algorithm.(type) {
	case *rule:
		return r.class
	case *statefulRule:
		return r.class
	}
	return instance.Class{Regime: instance.Vanishing, Equal: true}
}

// A rule holds all that is known of a built-in algorithm.
type rule struct {
	name, summary string
	score         func(Candidate) float64
	// shape lets evaluators choose a fast or an exact method. Left out, it is Opaque, which is right for any score.
	shape shape.Shape
	// curve stands in for shape.Curve where that takes work, so that an unused curve is never computed.
	curve func() gain.Curve
	// class is the class of instances that the rule is meant for.
	class instance.Class
}

func (r *rule) Name() string { return r.name }

func (r *rule) Score(c Candidate) float64 { return r.score(c) }

func (r *rule) Outline() shape.Shape { return r.shape }

func (r *rule) Shape() shape.Shape {
	s := r.shape
	if r.curve != nil {
		s.Curve = r.curve()
	}
	return s
}
