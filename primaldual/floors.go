// Package primaldual holds what the analysis says of each algorithm: the
// ratios that are proved, and the hardest instances known.
//
// Theorems are those of Huang, Jiang, Shen, Song, Wu and Zhang, "Online
// Matching with Stochastic Rewards: Advanced Analyses Using Configuration
// Linear Programs".
package primaldual

import (
	"math"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/lpbound"
)

// A Figure is a ratio and where it comes from.
type Figure struct {
	Ratio  float64 `json:"ratio"`
	Source string  `json:"source"`
}

// RoundedDown returns the ratio to six decimals, so that a floor is still one when printed.
func (f Figure) RoundedDown() float64 {
	// The small term keeps a ratio that already has six decimals as it is.
	return math.Floor(f.Ratio*1e6+1e-6) / 1e6
}

// Known is what is known of an algorithm's worst ratio on a class of
// instances. A field is nil where there is no such figure.
type Known struct {
	// Floor is proved: no instance of the class has a lower ratio. It is exact
	// or rounded down.
	Floor *Figure `json:"floor,omitempty"`
	// Published is the lowest ratio that the literature shows instances of the
	// class to reach, with the digits that it was published with.
	Published *Figure `json:"published,omitempty"`
	// Computed is the lowest ratio of a known family. It is the result of a
	// calculation, and neither proved nor published.
	Computed *Figure `json:"computed,omitempty"`
}

// A Setting is an algorithm and a benchmark on a class of instances.
type Setting struct {
	Algorithm algos.Algorithm
	Benchmark lpbound.Benchmark
	Class     instance.Class
	// P is the probability on every edge if the class is finite and equal and
	// fixes one, else 0.
	P float64
}

// SettingOf returns the narrowest setting that holds an instance.
func SettingOf(in *instance.Instance, algorithm algos.Algorithm, benchmark lpbound.Benchmark) Setting {
	setting := Setting{Algorithm: algorithm, Benchmark: benchmark, Class: in.Class()}
	if in.Regime == instance.Finite {
		setting.P, _ = in.CommonP()
	}
	return setting
}

// Lookup returns the highest floor and the lowest hard figures that hold in a
// setting. A floor carries over to narrower classes and smaller benchmarks,
// and a hard figure to wider classes and larger benchmarks. An algorithm that
// is not built in has only the figures that cap every algorithm, whatever its name.
func Lookup(setting Setting) Known {
	var known Known
	for _, row := range floors {
		if row.guarantees(setting) && (known.Floor == nil || row.Ratio > known.Floor.Ratio) {
			known.Floor = &row.Figure
		}
	}
	known.Published = lowest(published, setting)
	known.Computed = lowest(computed, setting)
	return known
}

// A Floor is a proved ratio with the conditions that it was stated under.
type Floor struct {
	Figure
	Algorithm string            `json:"algo"`
	Benchmark lpbound.Benchmark `json:"bound"`
	// Class is the widest class that the floor holds on. Its regime is empty
	// if the floor holds in both.
	Class instance.Class `json:"class"`
}

// Floors returns the table from which [Lookup] takes its floors.
func Floors() []Floor {
	table := make([]Floor, len(floors))
	for i, row := range floors {
		table[i] = Floor{row.Figure, row.algorithm.Name(), row.benchmark, row.class}
	}
	return table
}

func lowest(rows []row, setting Setting) *Figure {
	var figure *Figure
	for _, row := range rows {
		if row.isReachedIn(setting) && (figure == nil || row.Ratio < figure.Ratio) {
			figure = &row.Figure
		}
	}
	return figure
}

// A row is a figure with the conditions that it was stated under.
type row struct {
	Figure
	// algorithm is nil for a figure that caps every online algorithm.
	algorithm algos.Algorithm
	benchmark lpbound.Benchmark
	// class has no regime if the figure holds in both.
	class instance.Class
	// p is the probability on every edge of a hard instance that is finite.
	p float64
}

const oneLessInverseE = 1 - 1/math.E

var (
	equal            = instance.Class{Equal: true}
	equalWeighted    = instance.Class{Equal: true, Weighted: true}
	finiteEqual      = instance.Class{Regime: instance.Finite, Equal: true}
	general          = instance.Class{Weighted: true}
	vanishingEqual   = instance.Class{Regime: instance.Vanishing, Equal: true}
	vanishingGeneral = instance.Class{Regime: instance.Vanishing, Weighted: true}
)

var floors = []row{
	{Figure{0.57276, "Huang et al., Theorem 3"}, algos.Ranking, lpbound.Config, equal, 0},
	{Figure{oneLessInverseE, "Huang et al., Theorem 4"}, algos.Ranking, lpbound.Reduced, equal, 0},
	{Figure{oneLessInverseE, "Huang et al., Theorem 4 and §2.1"}, algos.PerturbedGreedy, lpbound.Reduced, equalWeighted, 0},
	{Figure{0.576, "Huang and Zhang, 2020"}, algos.Balance, lpbound.Matching, vanishingEqual, 0},
	{Figure{2 * (1 - math.Ln2), "Huang et al., Theorem 5"}, algos.Balance, lpbound.SOpt, vanishingEqual, 0},
	{Figure{0.611, "Huang et al., Theorem 6 and §2.1"}, algos.BalanceGeneral, lpbound.SOpt, vanishingGeneral, 0},
}

var published = []row{
	{Figure{0.597, "Zhang et al., ICML 2024"}, nil, lpbound.Matching, vanishingEqual, 0},
	{Figure{0.621, "Mehta and Panigrahi, FOCS 2012"}, nil, lpbound.Matching, vanishingEqual, 0},
	// With p = 1 the problem is classical online matching, and all benchmarks agree.
	{Figure{oneLessInverseE, "Karp, Vazirani and Vazirani, 1990"}, nil, lpbound.SOpt, finiteEqual, 1},
	{Figure{oneLessInverseE, "Karp, Vazirani and Vazirani, 1990"}, nil, lpbound.Opt, finiteEqual, 1},
	{Figure{0.624, "Udwani, 2023, for any p"}, algos.PerturbedGreedy, lpbound.SOpt, general, 0},
}

var computed = []row{
	{Figure{0.572767, "pool as n → ∞"}, algos.Ranking, lpbound.Matching, vanishingEqual, 0},
	// A tree instance, so it caps every algorithm.
	{Figure{0.583845, "nested as n → ∞"}, nil, lpbound.Matching, vanishingEqual, 0},
	{Figure{oneLessInverseE, "triangular as n → ∞"}, nil, lpbound.SOpt, vanishingEqual, 0},
}
