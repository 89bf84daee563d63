package islands

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/rng"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/search/internal/genome"
)

// withoutCohorts returns the search without some cohorts, whose work goes to the others.
func withoutCohorts(dropped func(cohortPlan) bool) func(Problem) *Set {
	return func(p Problem) *Set {
		s := New(p)
		s.plans = slices.DeleteFunc(s.plans, dropped)
		s.Cohorts = s.Cohorts[:len(s.plans)]
		return s
	}
}

func withoutBlueprints(refused func(*generators.Blueprint) bool) func(Problem) *Set {
	return func(p Problem) *Set {
		p.refuses = refused
		return New(p)
	}
}

func withoutKinds(words ...string) func(Problem) *Set {
	return withoutBlueprints(func(b *generators.Blueprint) bool {
		return slices.ContainsFunc(words, func(word string) bool { return strings.Contains(genome.Kind(b), word) })
	})
}

func withoutIslands(p Problem) *Set {
	s := New(p)
	for i := range s.Model.Islands {
		// An island that neither restarts nor is sent a genome lies empty.
		s.Model.Islands[i].Patience = 0
	}
	return s
}

// methods has the search without each of its parts.
var methods = map[string]func(Problem) *Set{
	"nothing":       New,
	"islands":       withoutIslands,
	"cohorts":       withoutCohorts(func(cohortPlan) bool { return true }),
	"drawn":         withoutCohorts(func(p cohortPlan) bool { return p.origin == drawn }),
	"restructured":  withoutCohorts(func(p cohortPlan) bool { return p.origin == restructured }),
	"refined":       withoutCohorts(func(p cohortPlan) bool { return p.origin == refined }),
	"limit":         withoutCohorts(func(p cohortPlan) bool { return p.guide == inTheLimit }),
	"knots":         withoutBlueprints(func(b *generators.Blueprint) bool { return genome.MostKnots(b) > 1 }),
	"tables":        withoutKinds("table"),
	"fixed-classes": withoutKinds("fixed"),
	"gadgets":       withoutKinds("blocks", "band", "interleaved"),
}

// BenchmarkMethod takes one part at a time out of the search, gives the rest 8 s on all cores, and reports the mean
// ratio of the champions, measured afresh. Each iteration is a further seed.
func BenchmarkMethod(b *testing.B) {
	steep, err := algos.Formula("w*p*exp(-2*load)")
	if err != nil {
		b.Fatal(err)
	}
	vanishing, finite := instance.Class{Regime: instance.Vanishing}, instance.Class{Regime: instance.Finite}
	weighted := instance.Class{Regime: instance.Finite, Weighted: true}
	for _, c := range []struct {
		name    string
		problem Problem
		without string
	}{
		{
			"load", Problem{Algorithm: steep, Benchmark: lpbound.Matching, Class: vanishing},
			"nothing cohorts drawn restructured refined limit knots tables",
		},
		{
			"rank", Problem{Algorithm: algos.PerturbedGreedy, Benchmark: lpbound.SOpt, Class: weighted},
			"nothing islands cohorts fixed-classes",
		},
		{
			"small", Problem{Algorithm: algos.BalanceExp, Benchmark: lpbound.Matching, Class: finite, MaxOffline: 24},
			"nothing islands gadgets",
		},
	} {
		for without := range strings.FieldsSeq(c.without) {
			b.Run(fmt.Sprintf("problem=%s/without=%s", c.name, without), func(b *testing.B) {
				var ratios []float64
				for b.Loop() {
					c.problem.Seed = uint64(len(ratios) + 1)
					ratios = append(ratios, championRatio(b, methods[without](c.problem)))
				}
				b.ReportMetric(stat.Mean(ratios, nil), "ratio")
				b.ReportMetric(slices.Min(ratios), "best-ratio")
				b.ReportMetric(slices.Max(ratios), "worst-ratio")
			})
		}
	}
}

func championRatio(b *testing.B, s *Set) float64 {
	b.Helper()
	check := func(err error) {
		if err != nil {
			b.Fatal(err)
		}
	}
	ctx, cancel := context.WithTimeout(b.Context(), 8*time.Second)
	defer cancel()
	err := s.Step(b.Context())
	for err == nil {
		err = s.Step(ctx)
	}
	if ctx.Err() == nil {
		b.Fatal(err)
	}
	best, err := s.Champion(b.Context())
	check(err)
	in, err := best.Genome.Expand(best.Size, s.Class)
	check(err)
	trials := cost.Trials(cost.Second, eval.TrialCost(in, s.Algorithm), 100)
	value, err := eval.Evaluate(b.Context(), in, s.Algorithm,
		eval.Options{Effort: cost.Quick, Trials: trials, Seed: rng.Derive(s.Seed, SelectionStream+1)})
	check(err)
	bound, err := lpbound.Solve(b.Context(), in, s.Benchmark, lpbound.Options{Effort: cost.Modest})
	check(err)
	return value.Value / bound.Lower
}
