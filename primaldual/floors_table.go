package primaldual

import (
	"math"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/lpbound"
)

// A fact is a ratio with the conditions that it was stated under.
type fact struct {
	status status
	ratio  float64
	source string
	// algorithm is nil for a floor of every algorithm that matches whenever it
	// can, as all of package algos do, and for a cap on every online algorithm.
	algorithm algos.Algorithm
	benchmark lpbound.Benchmark
	// class has no regime if a floor holds in both.
	class     instance.Class
	condition condition
	// ratioAt and formula give a floor that depends on p.
	ratioAt func(p float64) float64
	formula string
	note    string
	// p is the probability on every edge of a hard instance that is finite, and
	// offline its size. Each is 0 if it is unknown, or the figure is a limit.
	p       float64
	offline int
}

func (f fact) floorAt(p float64) float64 {
	if f.ratioAt != nil {
		return f.ratioAt(p)
	}
	return f.ratio
}

// A status says whether a fact is a floor or a hard figure, and who vouches for it.
type status int

const (
	proved status = iota
	published
	computed
)

// A condition is what a fact asks of an instance beyond its class.
type condition string

const (
	// Mehta and Panigrahi count loads in steps of p. A hard family with this
	// condition has its ratio at every such p, as well as in the vanishing regime.
	wholeSteps  condition = "1/p whole if finite"
	productForm condition = "p = p(u)·p(v)"
)

const (
	oneLessInverseE = 1 - 1/math.E
	mehtaPanigrahi  = "Mehta and Panigrahi, FOCS 2012"
	// secondHand marks a figure that is taken from an abstract or a summary.
	secondHand = ", second-hand"
)

var (
	equal            = instance.Class{Equal: true}
	equalWeighted    = instance.Class{Equal: true, Weighted: true}
	general          = instance.Class{Weighted: true}
	finiteEqual      = instance.Class{Regime: instance.Finite, Equal: true}
	finiteGeneral    = instance.Class{Regime: instance.Finite, Weighted: true}
	vanishingEqual   = instance.Class{Regime: instance.Vanishing, Equal: true}
	vanishingGeneral = instance.Class{Regime: instance.Vanishing, Weighted: true}
)

// facts has one row for each fact. Of two with the same ratio, the first is cited.
var facts = []fact{
	{status: proved, ratio: 0.5, source: mehtaPanigrahi,
		benchmark: lpbound.Opt, class: equal, condition: wholeSteps},
	{status: proved, ratio: 0.5, source: "Golrezaei, Nazerzadeh and Rusmevichientong, 2014" + secondHand,
		algorithm: algos.Greedy, benchmark: lpbound.Matching, class: general},
	{status: proved, ratio: 0.57276, source: "Huang et al., Theorem 3",
		algorithm: algos.Ranking, benchmark: lpbound.Config, class: equal},
	{status: proved, ratio: oneLessInverseE, source: "Huang et al., Theorem 4",
		algorithm: algos.Ranking, benchmark: lpbound.Reduced, class: equal},
	{status: proved, ratio: oneLessInverseE, source: "Huang et al., Theorem 4 and §2.1",
		algorithm: algos.PerturbedGreedy, benchmark: lpbound.Reduced, class: equalWeighted},
	// The theorem is against their path-based LP, which is at least sopt.
	{status: proved, ratio: oneLessInverseE, source: "Goyal and Udwani, Theorem 1",
		algorithm: algos.PerturbedGreedy, benchmark: lpbound.SOpt, class: general, condition: productForm},
	{status: proved, ratio: 0.5, source: mehtaPanigrahi + ", Theorem 1",
		algorithm: algos.Balance, benchmark: lpbound.Opt, class: finiteEqual, condition: wholeSteps,
		formula: "(1 + (1 − p)^(2/p))/2",
		ratioAt: func(p float64) float64 { return (1 + math.Exp(2/p*math.Log1p(-p))) / 2 }},
	{status: proved, ratio: 0.576, source: "Huang and Zhang, 2020",
		algorithm: algos.Balance, benchmark: lpbound.Matching, class: vanishingEqual,
		note: "a preprint claims 0.5796 (Xu, arXiv 2503.09508" + secondHand + ")"},
	{status: proved, ratio: 2 * (1 - math.Ln2), source: "Huang et al., Theorem 5",
		algorithm: algos.Balance, benchmark: lpbound.SOpt, class: vanishingEqual},
	{status: proved, ratio: 0.611, source: "Huang et al., Theorem 6 and §2.1",
		algorithm: algos.BalanceGeneral, benchmark: lpbound.SOpt, class: vanishingGeneral},

	{status: published, ratio: 0.621, source: mehtaPanigrahi,
		benchmark: lpbound.Matching, class: vanishingEqual, offline: 3},
	{status: published, ratio: 0.597, source: "Zhang et al., ICML 2024",
		benchmark: lpbound.Matching, class: vanishingEqual, offline: 7},
	{status: published, ratio: 0.594, source: "DiMa, ICML 2025" + secondHand,
		benchmark: lpbound.Matching, class: vanishingEqual},
	{status: published, ratio: 0.588, source: mehtaPanigrahi + ", Theorem 2, for Balance",
		algorithm: algos.Balance, benchmark: lpbound.Matching, class: vanishingEqual},
	{status: published, ratio: 0.5, source: mehtaPanigrahi + ", §1.1",
		algorithm: algos.Greedy, benchmark: lpbound.Matching, class: vanishingEqual, condition: wholeSteps},
	{status: published, ratio: 0.5, source: mehtaPanigrahi + ", §1.1",
		algorithm: algos.Random, benchmark: lpbound.Matching, class: vanishingEqual, condition: wholeSteps},
	// With p = 1 the problem is classical online matching, and all benchmarks agree.
	{status: published, ratio: oneLessInverseE, source: "Karp, Vazirani and Vazirani, 1990" + secondHand,
		benchmark: lpbound.SOpt, class: finiteEqual, p: 1},
	{status: published, ratio: oneLessInverseE, source: "Albers and Schubert, SOFSEM 2025" + secondHand,
		benchmark: lpbound.SOpt, class: vanishingEqual},
	{status: published, ratio: 0.624, source: "Udwani, 2023" + secondHand,
		algorithm: algos.PerturbedGreedy, benchmark: lpbound.SOpt, class: finiteGeneral},

	// Both triangular and nested are trees, so they cap every algorithm.
	{status: computed, ratio: 0.620916, source: "triangular, n = 3",
		benchmark: lpbound.Matching, class: vanishingEqual, offline: 3},
	{status: computed, ratio: 0.597234, source: "nested, n = 7",
		benchmark: lpbound.Matching, class: vanishingEqual, offline: 7},
	{status: computed, ratio: 0.584917, source: "nested, n = 100",
		benchmark: lpbound.Matching, class: vanishingEqual, offline: 100},
	{status: computed, ratio: 0.583953, source: "nested, n = 1000",
		benchmark: lpbound.Matching, class: vanishingEqual, offline: 1000},
	{status: computed, ratio: 0.583845, source: "nested as n → ∞",
		benchmark: lpbound.Matching, class: vanishingEqual},
	{status: computed, ratio: oneLessInverseE, source: "triangular as n → ∞",
		benchmark: lpbound.SOpt, class: vanishingEqual},
	{status: computed, ratio: oneLessInverseE, source: "triangular as n → ∞",
		benchmark: lpbound.SOpt, class: finiteEqual, p: 1},
	{status: computed, ratio: 0.572767, source: "pool as n → ∞",
		algorithm: algos.Ranking, benchmark: lpbound.Matching, class: vanishingEqual},
	{status: computed, ratio: 0.5, source: "thick-z as n → ∞",
		algorithm: algos.Greedy, benchmark: lpbound.Matching, class: vanishingEqual, condition: wholeSteps},
	{status: computed, ratio: 0.5, source: "thick-z as n → ∞",
		algorithm: algos.Random, benchmark: lpbound.Matching, class: vanishingEqual, condition: wholeSteps},
	// A block of many vertices, fed by one batch of that mass, lets sopt fill nearly all of them.
	{status: computed, ratio: 0.5, source: "thick-z of large blocks as n → ∞",
		algorithm: algos.Greedy, benchmark: lpbound.SOpt, class: vanishingEqual, condition: wholeSteps},
	{status: computed, ratio: 0.5, source: "thick-z of large blocks as n → ∞",
		algorithm: algos.Random, benchmark: lpbound.SOpt, class: vanishingEqual, condition: wholeSteps},
}
