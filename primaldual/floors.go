// Package primaldual is the analysis of Huang, Jiang, Shen, Song, Wu and Zhang, "Online Matching with Stochastic
// Rewards: Advanced Analyses Using Configuration Linear Programs", as code. Theorems, lemmas and equations are cited
// by their numbers there. The package answers three questions.
//
// [Lookup] says what is known of an algorithm on a class of instances. A floor is a ratio that is proved for every
// instance, and a hard figure is a ratio that some instances reach. Both stand in the tables of facts.go, and carry.go
// decides when one carries over to another class, benchmark or algorithm.
//
// [Audit] says how close the proof comes to failing on one instance. The proofs split each match's expected gain w·p
// between the offline vertex (α) and the arrival (β), and show that every dual constraint holds up to a factor Γ. An
// audit simulates that split and finds the constraint with the least factor. The table of analyses.go lists what can
// be audited.
//
// [Recompute] works out the paper's ratios again, and tests the inequality behind each on a grid.
package primaldual

import (
	"cmp"
	"math"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/lpbound"
)

// A Figure is a ratio and where it comes from.
type Figure struct {
	Ratio float64 `json:"ratio"`
	// Source ends in "second-hand" if only an abstract or a summary was read.
	Source string `json:"source"`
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
	// Computed is the lowest ratio of a known family, or of a record if it comes
	// from the record book. It is the result of a calculation, and not proved.
	Computed *Figure `json:"computed,omitempty"`
}

// A Setting is an algorithm and a benchmark on a class of instances.
type Setting struct {
	// Algorithm is nil for one of which nothing is known. It may be a policy, so it has no floor.
	Algorithm algos.Algorithm
	Benchmark lpbound.Benchmark
	Class     instance.Class
	// P is the probability on every edge if the class is finite and equal and
	// fixes one, else 0.
	P float64
	// MaxP limits the probabilities of a finite class, and MaxOffline the number
	// of offline vertices. 0 is no limit.
	MaxP       float64
	MaxOffline int
	// only, if set, is the one instance of which a floor is asked.
	only *instance.Instance
}

// SettingOf returns the narrowest class that holds an instance, at any size.
// Its floors include those that need more of the instance than its class.
func SettingOf(in *instance.Instance, algorithm algos.Algorithm, benchmark lpbound.Benchmark) Setting {
	setting := Setting{Algorithm: algorithm, Benchmark: benchmark, Class: in.Class(), only: in}
	if in.Regime == instance.Finite {
		setting.P, _ = in.CommonP()
	}
	return setting
}

// Lookup returns the floor and the lowest hard figures that hold in a setting.
// A floor carries over to narrower classes and smaller benchmarks, and a hard
// figure as [Setting.Covers] says. Both carry over to an algorithm that provably
// makes the same choices; a name proves nothing. The floor is the highest that
// was stated for the algorithm itself, or else the highest that carries over.
// Floors for a given order hold in random order, against the benchmarks that ignore the order.
//
// Lookup does not know the record book, which package records adds.
func Lookup(setting Setting) Known {
	var own, borrowed *Figure
	for _, t := range theorems {
		if !t.guarantees(setting) {
			continue
		}
		floor, best := &Figure{t.ratio, t.source}, &borrowed
		if t.ratioAt != nil {
			floor.Ratio = t.ratioAt(setting.P)
		}
		if t.algorithm == setting.Algorithm {
			best = &own
		}
		if *best == nil || floor.Ratio > (*best).Ratio {
			*best = floor
		}
	}
	families := computed
	if setting.MaxOffline > 0 {
		families = []hardFigure{hardestNested(setting.MaxOffline)}
	}
	return Known{cmp.Or(own, borrowed), lowestIn(setting, published), lowestIn(setting, families)}
}

// lowestIn returns the lowest of the figures that are reached in a setting, or nil.
func lowestIn(setting Setting, figures []hardFigure) (lowest *Figure) {
	for _, f := range figures {
		if (lowest == nil || f.ratio < lowest.Ratio) && f.isReachedIn(setting) {
			lowest = &Figure{f.ratio, f.source}
		}
	}
	return lowest
}

// A Floor is a proved ratio with the conditions that it was stated under.
type Floor struct {
	Figure
	// Algorithm is "any" for every algorithm that matches whenever it can, which a policy need not.
	Algorithm string            `json:"algo"`
	Benchmark lpbound.Benchmark `json:"bound"`
	// Class is the widest class that the floor holds on. Its regime is empty
	// if the floor holds in both.
	Class instance.Class `json:"class"`
	// Condition is what an instance must meet beyond being in the class, if anything.
	Condition string `json:"condition,omitempty"`
	// Formula is set if the floor depends on p. Ratio is then its least value.
	Formula string `json:"formula,omitempty"`
	// Note mentions a higher claim, on which no alarm is raised.
	Note string `json:"note,omitempty"`
}

// Floors returns the table from which [Lookup] takes its floors.
func Floors() []Floor {
	var table []Floor
	for _, r := range theorems {
		floor := Floor{
			Figure: Figure{r.ratio, r.source}, Algorithm: "any", Benchmark: r.benchmark, Class: r.class,
			Condition: string(r.condition), Formula: r.formula, Note: r.note,
		}
		if r.algorithm != nil {
			floor.Algorithm = r.algorithm.Name()
		}
		table = append(table, floor)
	}
	return table
}
