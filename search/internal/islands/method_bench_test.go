package islands

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/ga"
	"github.com/stochmatch/stochmatch/internal/rng"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/search/internal/genome"
)

// climbing is a species without crossover, that starts from either kind of genome where the search does.
type climbing struct{ species }

func (c climbing) Random(r *rand.Rand) genome.Genome {
	c.Explicit = c.Size <= genome.MaxExplicitSize && r.IntN(2) == 0
	return c.species.Random(r)
}

func (climbing) Cross(a, _ genome.Genome, _ *rand.Rand) genome.Genome { return a }

// sampling is a species whose children owe nothing to their parents.
type sampling struct{ climbing }

func (s sampling) Mutate(_ genome.Genome, r *rand.Rand) genome.Genome { return s.Random(r) }

// loneIsland races one leader against as many children as a restarting island has. An
// island without children remembers the best of all its starts.
func loneIsland(s Problem, wrap func(species) ga.Species[genome.Genome], patience int) *Set {
	a := &Set{Problem: s}
	a.Model.Seed, a.Model.Workers, a.Model.Tolerance = s.Seed, s.Workers, progressTolerance
	h := s.species(s.MaxOffline, restartingWork)
	memory := a.add(h, island{Elites: 1, Period: 8})
	i := a.add(h, island{Elites: 1, Children: 24, Period: 1, Patience: patience, SendsTo: []int{memory}})
	a.Model.Islands[i].Species = wrap(h)
	return a
}

// BenchmarkMethod gives each method the same time on one core, the same genomes,
// size and races, and reports the mean ratio of its champions, measured afresh.
func BenchmarkMethod(b *testing.B) {
	const seeds = 5
	climb := func(h species) ga.Species[genome.Genome] { return climbing{h} }
	sample := func(h species) ga.Species[genome.Genome] { return sampling{climbing{h}} }
	methods := []struct {
		name string
		set  func(Problem) *Set
	}{
		{"random", func(s Problem) *Set { return loneIsland(s, sample, math.MaxInt) }},
		{"climbing", func(s Problem) *Set { return loneIsland(s, climb, math.MaxInt) }},
		{"restarted-climbing", func(s Problem) *Set { return loneIsland(s, climb, patience) }},
		{"genetic", New},
	}
	for _, s := range []Problem{
		{Algorithm: algos.Balance, MaxOffline: 7}, {Algorithm: algos.Balance, MaxOffline: 32},
		{Algorithm: algos.Ranking, MaxOffline: 32},
	} {
		s.Benchmark, s.Class, s.Workers = lpbound.Matching, algos.IntendedClass(s.Algorithm), 1
		for _, method := range methods {
			name := fmt.Sprintf("algo=%s/n=%d/method=%s", s.Algorithm.Name(), s.MaxOffline, method.name)
			b.Run(name, func(b *testing.B) {
				var ratios []float64
				for seed := range seeds * b.N {
					s.Seed = uint64(seed + 1)
					ratios = append(ratios, championRatio(b, s, method.set(s)))
				}
				mean, spread := stat.MeanStdDev(ratios, nil)
				b.ReportMetric(mean, "ratio")
				b.ReportMetric(stat.StdErr(spread, float64(len(ratios))), "ratio-stderr")
			})
		}
	}
}

func championRatio(b *testing.B, s Problem, set *Set) float64 {
	b.Helper()
	check := func(err error) {
		if err != nil {
			b.Fatal(err)
		}
	}
	ctx, cancel := context.WithTimeout(b.Context(), 1500*time.Millisecond)
	defer cancel()
	err := set.Step(b.Context())
	for err == nil {
		err = set.Step(ctx)
	}
	if ctx.Err() == nil {
		b.Fatal(err)
	}
	best, err := set.Champion(b.Context())
	check(err)
	in, err := best.Genome.Expand(best.Size)
	check(err)
	options := eval.Options{Effort: cost.Quick, Trials: 200_000, Seed: rng.Derive(s.Seed, SelectionStream+1)}
	value, err := eval.Evaluate(b.Context(), in, s.Algorithm, options)
	check(err)
	bound, err := lpbound.Solve(b.Context(), in, s.Benchmark, lpbound.Options{})
	check(err)
	return value.Value / bound.Lower
}
