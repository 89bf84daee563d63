package primaldual

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/benchmark"
	"github.com/stochmatch/stochmatch/internal/gain"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/primaldual/internal/duals"
)

// An analysis is one way in which the paper splits an algorithm's gains, and the constraint that it then tests.
type analysis struct {
	algorithm algos.Algorithm
	constraint
	premise
	// rule is a function because the curves of Balance take time to tabulate.
	rule func() duals.Rule
	// provedFor is the algorithm whose floor is the Γ proved for this splitting. It is nil if no Γ is proved.
	provedFor algos.Algorithm
}

// A constraint is a family of dual constraints, with the benchmarks that it speaks of.
type constraint struct {
	number duals.Constraint
	// lp is the LP whose dual this is. The constraint also bounds every benchmark that never exceeds that LP.
	lp lpbound.Benchmark
	// usual is audited if the caller names no benchmark, and provedAgainst is the benchmark of the theorems.
	usual, provedAgainst lpbound.Benchmark
}

// A premise is the class of instances that an analysis assumes, and the words that tell a user so.
type premise struct {
	class instance.Class
	needs string
}

var (
	constraint3 = constraint{duals.Config, lpbound.Config, lpbound.Config, lpbound.Config}
	constraint6 = constraint{duals.Reduced, lpbound.Reduced, lpbound.SOpt, lpbound.Reduced}
	constraint9 = constraint{duals.Stochastic, lpbound.Stochastic, lpbound.SOpt, lpbound.SOpt}

	ifEqual     = premise{equalWeighted, "equal probabilities; --p makes a finite instance equal"}
	ifVanishing = premise{vanishingGeneral, "a vanishing instance"}
	ifUniform   = premise{vanishingEqual, "a vanishing instance of equal rates and weights, unlike balance-general"}
)

// analyses lists all that can be audited; an algorithm without a row is refused. An algorithm's first row is its
// default. Where Theorem 5 holds, balance-closed-form makes the same choices as balance, and so shares its floor.
var analyses = []analysis{
	{algos.Ranking, constraint3, ifEqual, theorem3Rule, algos.Ranking},
	{algos.Ranking, constraint6, ifEqual, theorem4Rule, algos.Ranking},
	{algos.PerturbedGreedy, constraint6, ifEqual, perturbedRule, algos.PerturbedGreedy},
	{algos.Balance, constraint9, ifUniform, theorem5Rule, algos.Balance},
	{algos.Balance, constraint3, ifUniform, theorem5Rule, nil},
	{algos.BalanceClosedForm, constraint9, ifVanishing, theorem5Rule, algos.Balance},
	{algos.BalanceClosedForm, constraint3, ifVanishing, theorem5Rule, nil},
	{algos.BalanceGeneral, constraint9, ifVanishing, theorem6Rule, algos.BalanceGeneral},
	{algos.BalanceGeneral, constraint3, ifVanishing, theorem6Rule, nil},
}

func theorem3Rule() duals.Rule  { return duals.Rule{Split: gain.RankSplit} }
func theorem4Rule() duals.Rule  { return duals.Rule{Split: exponentialSplit} }
func perturbedRule() duals.Rule { return duals.Rule{Split: exponentialSplit, Perturbed: true} }
func theorem5Rule() duals.Rule  { return duals.Rule{Curve: gain.ClosedForm()} }
func theorem6Rule() duals.Rule  { return duals.Rule{Curve: gain.General()} }

// analysisFor returns the row for an algorithm and a benchmark, and that benchmark or, if it is empty, the default.
func analysisFor(algorithm algos.Algorithm, wanted lpbound.Benchmark) (analysis, lpbound.Benchmark, error) {
	var algorithms, benchmarks []string
	for _, row := range analyses {
		algorithms = append(algorithms, row.algorithm.Name())
		if row.algorithm != algorithm {
			continue
		}
		if bound := cmp.Or(wanted, row.usual); benchmark.AtMost(bound, row.lp, false) {
			return row, bound, nil
		}
		benchmarks = append(benchmarks, string(row.usual))
	}
	if benchmarks == nil {
		names := strings.Join(slices.Compact(algorithms), ", ")
		return analysis{}, "", badinput.Errorf("the paper splits the gains of %s only", names)
	}
	return analysis{}, "", badinput.Errorf("the analysis of %s does not bound %s; choose %s",
		algorithm.Name(), wanted, strings.Join(benchmarks, " or "))
}

// auditResolution keeps the steps of water-filling well above rounding.
const auditResolution = 1e-6

// admits returns the reason why an instance cannot be audited with the row's rule, or nil.
func (a analysis) admits(in *instance.Instance, rule duals.Rule) error {
	if in.RandomOrder {
		return badinput.Errorf("an audit tests the constraints of one order of arrival, so the order cannot be random")
	}
	if class := in.Class(); !a.class.Contains(class) {
		return badinput.Errorf("this instance is %v, and the analysis of %s needs %s",
			class, a.algorithm.Name(), a.needs)
	}
	leastLoad, leastGain, mostGain := math.Inf(1), math.Inf(1), 0.0
	for _, batch := range in.Batches {
		for _, edge := range batch.Edges {
			value := in.Offline[edge.To].Weight * edge.P
			leastLoad = min(leastLoad, edge.P*batch.Size)
			leastGain, mostGain = min(leastGain, value), max(mostGain, value)
		}
	}
	if rule.Curve != nil && (leastLoad < auditResolution || leastGain < auditResolution*mostGain) {
		return badinput.Errorf("auditing %s needs every edge's rate times mass to be at least %g, "+
			"and its weight times rate at least %[2]g of the largest", a.algorithm.Name(), auditResolution)
	}
	return nil
}
