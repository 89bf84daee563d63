package primaldual

import (
	"math"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/lpbound"
)

// A theorem is a proved floor with the conditions that it was stated under.
type theorem struct {
	ratio  float64
	source string
	// algorithm is nil for a floor of every algorithm that matches whenever it can, as every score does.
	algorithm algos.Algorithm
	benchmark lpbound.Benchmark
	// class has no regime if the floor holds in both.
	class     instance.Class
	condition condition
	// ratioAt and formula give a floor that depends on p. ratio is then its least value.
	ratioAt func(p float64) float64
	formula string
	note    string
}

// A hardFigure is a ratio that some instances reach or approach.
type hardFigure struct {
	ratio  float64
	source string
	// algorithm is nil if no online algorithm does better on the instances.
	algorithm algos.Algorithm
	benchmark lpbound.Benchmark
	on        hardInstances
}

// hardInstances says where the instances behind a figure lie.
type hardInstances struct {
	class instance.Class
	// p is the probability on every edge of a finite instance, and offline its size. Each is 0 if it is unknown, or
	// if the figure is a limit.
	p       float64
	offline int
	// everyWholeP says that the figure is also reached in the finite regime, at every p for which 1/p is whole.
	everyWholeP bool
}

// A condition is what a floor asks of an instance beyond its class.
type condition string

const (
	// Mehta and Panigrahi count loads in steps of p.
	wholeSteps  condition = "1/p whole if finite"
	productForm condition = "p = p(u)·p(v)"
	sureMatches condition = "p = 1"
)

const (
	oneLessInverseE = 1 - 1/math.E
	mehtaPanigrahi  = "Mehta and Panigrahi, FOCS 2012"
	// secondHand marks a figure that is taken from an abstract or a summary.
	secondHand = ", second-hand"
)

var (
	// These are the classes that the tables speak of. A class without a regime holds both.
	equal            = instance.Class{Equal: true}
	equalWeighted    = instance.Class{Equal: true, Weighted: true}
	general          = instance.Class{Weighted: true}
	finiteEqual      = instance.Class{Regime: instance.Finite, Equal: true}
	finiteGeneral    = instance.Class{Regime: instance.Finite, Weighted: true}
	vanishingEqual   = instance.Class{Regime: instance.Vanishing, Equal: true}
	vanishingGeneral = instance.Class{Regime: instance.Vanishing, Weighted: true}
	unweighted       = instance.Class{}
	randomOrderEqual = instance.Class{Regime: instance.Finite, Equal: true, RandomOrder: true}
)

var (
	vanishingLimit = ofSize(0)
	bothRegimes    = hardInstances{class: vanishingEqual, everyWholeP: true}
	// With p = 1 the problem is classical online matching, and all benchmarks agree.
	classical              = hardInstances{class: finiteEqual, p: 1}
	classicalInRandomOrder = hardInstances{class: randomOrderEqual, p: 1}
)

// ofSize describes a vanishing instance with equal rates and weights.
func ofSize(offline int) hardInstances { return hardInstances{class: vanishingEqual, offline: offline} }

// theorems has one row for each floor. In all three tables, the first of two rows with the same ratio is cited.
var theorems = []theorem{
	{ratio: 0.5, source: mehtaPanigrahi,
		benchmark: lpbound.Opt, class: equal, condition: wholeSteps},
	{ratio: 0.5, source: "Golrezaei, Nazerzadeh and Rusmevichientong, 2014" + secondHand,
		algorithm: algos.Greedy, benchmark: lpbound.Matching, class: general},
	{ratio: 0.57276, source: "Huang et al., Theorem 3",
		algorithm: algos.Ranking, benchmark: lpbound.Config, class: equal},
	{ratio: oneLessInverseE, source: "Huang et al., Theorem 4",
		algorithm: algos.Ranking, benchmark: lpbound.Reduced, class: equal},
	{ratio: oneLessInverseE, source: "Huang et al., Theorem 4 and §2.1",
		algorithm: algos.PerturbedGreedy, benchmark: lpbound.Reduced, class: equalWeighted},
	// In the vanishing regime path is not computed, but the floor still carries over to sopt.
	{ratio: oneLessInverseE, source: "Goyal and Udwani, Theorem 1",
		algorithm: algos.PerturbedGreedy, benchmark: lpbound.Path, class: general, condition: productForm},
	{ratio: 0.5, source: mehtaPanigrahi + ", Theorem 1",
		algorithm: algos.Balance, benchmark: lpbound.Opt, class: finiteEqual, condition: wholeSteps,
		formula: "(1 + (1 − p)^(2/p))/2",
		ratioAt: func(p float64) float64 { return (1 + math.Exp(2/p*math.Log1p(-p))) / 2 }},
	{ratio: 0.576, source: "Huang and Zhang, 2020",
		algorithm: algos.Balance, benchmark: lpbound.Matching, class: vanishingEqual,
		note: "a preprint claims 0.5796 (Xu, arXiv 2503.09508" + secondHand + ")"},
	{ratio: 2 * (1 - math.Ln2), source: "Huang et al., Theorem 5",
		algorithm: algos.Balance, benchmark: lpbound.SOpt, class: vanishingEqual},
	{ratio: 0.611, source: "Huang et al., Theorem 6 and §2.1",
		algorithm: algos.BalanceGeneral, benchmark: lpbound.SOpt, class: vanishingGeneral},
	{ratio: 0.572, source: "Huang and Zhang, 2020",
		algorithm: algos.HuangZhang, benchmark: lpbound.Matching, class: vanishingGeneral},
	{ratio: 0.596, source: "Goyal and Udwani, Theorem 2",
		algorithm: algos.GoyalUdwani, benchmark: lpbound.SOpt, class: vanishingGeneral},
	{ratio: 0.5, source: "Mehta, Waggoner and Zadimoghaddam, SODA 2015",
		algorithm: algos.NonAdaptive, benchmark: lpbound.Opt, class: unweighted},
	{ratio: 0.696, source: "Mahdian and Yan, 2011" + secondHand,
		algorithm: algos.Ranking, benchmark: lpbound.Matching, class: randomOrderEqual, condition: sureMatches},
}

// published holds the hard figures of the literature, with the digits that they were published with.
var published = []hardFigure{
	{0.621, mehtaPanigrahi, nil, lpbound.Matching, ofSize(3)},
	{0.597, "Zhang et al., ICML 2024", nil, lpbound.Matching, ofSize(7)},
	{0.594, "DiMa, ICML 2025" + secondHand, nil, lpbound.Matching, vanishingLimit},
	{0.588, mehtaPanigrahi + ", Theorem 2, for Balance", algos.Balance, lpbound.Matching, vanishingLimit},
	{0.5, mehtaPanigrahi + ", §1.1", algos.Greedy, lpbound.Matching, bothRegimes},
	{0.5, mehtaPanigrahi + ", §1.1", algos.Random, lpbound.Matching, bothRegimes},
	{oneLessInverseE, "Karp, Vazirani and Vazirani, 1990" + secondHand, nil, lpbound.SOpt, classical},
	{oneLessInverseE, "Albers and Schubert, SOFSEM 2025" + secondHand, nil, lpbound.SOpt, vanishingLimit},
	{0.624, "Udwani, 2023" + secondHand, algos.PerturbedGreedy, lpbound.SOpt, hardInstances{class: finiteGeneral}},
	{0.727, "Karande, Mehta and Tripathi, 2011" + secondHand, algos.Ranking, lpbound.Matching, classicalInRandomOrder},
	{0.723, "DiMa, ICML 2025" + secondHand, algos.Ranking, lpbound.Matching, classicalInRandomOrder},
}

// computed holds the limits of the named families, which are calculated and not proved. See also hardestNested.
var computed = []hardFigure{
	// Both triangular and nested are trees, so they cap every algorithm.
	{0.583845, "nested as n → ∞", nil, lpbound.Matching, vanishingLimit},
	{oneLessInverseE, "triangular as n → ∞", nil, lpbound.SOpt, vanishingLimit},
	{oneLessInverseE, "triangular as n → ∞", nil, lpbound.SOpt, classical},
	{0.572767, "pool as n → ∞", algos.Ranking, lpbound.Matching, vanishingLimit},
	{0.5, "thick-z as n → ∞", algos.Greedy, lpbound.Matching, bothRegimes},
	{0.5, "thick-z as n → ∞", algos.Random, lpbound.Matching, bothRegimes},
	// A block of many vertices, fed by one batch of that mass, lets sopt fill nearly all of them.
	{0.5, "thick-z of large blocks as n → ∞", algos.Greedy, lpbound.SOpt, bothRegimes},
	{0.5, "thick-z of large blocks as n → ∞", algos.Random, lpbound.SOpt, bothRegimes},
}
