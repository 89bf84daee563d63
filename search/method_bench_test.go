package search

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
)

// climbing is a habitat without crossover, that starts from either kind of genome where the search does.
type climbing struct{ habitat }

func (c climbing) Random(r *rand.Rand) genome {
	c.explicit = c.size <= maxExplicitSize && r.IntN(2) == 0
	return c.habitat.Random(r)
}

func (climbing) Cross(a, _ genome, _ *rand.Rand) genome { return a }

// sampling is a habitat whose children owe nothing to their parents.
type sampling struct{ climbing }

func (s sampling) Mutate(_ genome, r *rand.Rand) genome { return s.Random(r) }

// loneIsland races one leader against as many children as an explorer has. An
// island without children remembers the best of all its starts.
func loneIsland(s *Settings, species func(habitat) ga.Species[genome], patience int) *archipelago {
	a := &archipelago{World: ga.World[genome]{Seed: s.Seed, Workers: s.Workers, Tolerance: progressTolerance}}
	h := habitat{Settings: s, size: s.MaxOffline, work: exploringWork}
	memory := a.add(h, ga.Island[genome]{Elites: 1, Period: 8})
	i := a.add(h, ga.Island[genome]{Elites: 1, Children: 24, Period: 1, Patience: patience, SendsTo: []int{memory}})
	a.Islands[i].Species = species(h)
	return a
}

// BenchmarkMethod gives each method the same time on one core, the same genomes,
// size and races, and reports the mean ratio of its champions, measured afresh.
func BenchmarkMethod(b *testing.B) {
	const seeds = 5
	climb := func(h habitat) ga.Species[genome] { return climbing{h} }
	sample := func(h habitat) ga.Species[genome] { return sampling{climbing{h}} }
	methods := []struct {
		name  string
		world func(*Settings) *archipelago
	}{
		{"random", func(s *Settings) *archipelago { return loneIsland(s, sample, math.MaxInt) }},
		{"climbing", func(s *Settings) *archipelago { return loneIsland(s, climb, math.MaxInt) }},
		{"restarted-climbing", func(s *Settings) *archipelago { return loneIsland(s, climb, explorerPatience) }},
		{"genetic", newArchipelago},
	}
	for _, s := range []Settings{{Algorithm: algos.Balance, MaxOffline: 7}, {Algorithm: algos.Balance, MaxOffline: 32}, {Algorithm: algos.Ranking, MaxOffline: 32}} {
		s.Benchmark, s.Class, s.Workers, s.Time = lpbound.Matching, s.class(), 1, 1500*time.Millisecond
		for _, method := range methods {
			b.Run(fmt.Sprintf("algo=%s/n=%d/method=%s", s.Algorithm.Name(), s.MaxOffline, method.name), func(b *testing.B) {
				var ratios []float64
				for seed := range seeds * b.N {
					s.Seed = uint64(seed + 1)
					ratios = append(ratios, championRatio(b, &s, method.world(&s)))
				}
				mean, spread := stat.MeanStdDev(ratios, nil)
				b.ReportMetric(mean, "ratio")
				b.ReportMetric(stat.StdErr(spread, float64(len(ratios))), "ratio-stderr")
			})
		}
	}
}

func championRatio(b *testing.B, s *Settings, world *archipelago) float64 {
	b.Helper()
	check := func(err error) {
		if err != nil {
			b.Fatal(err)
		}
	}
	ctx, cancel := context.WithTimeout(b.Context(), s.Time)
	defer cancel()
	state, err := world.Step(b.Context(), world.start(s))
	for err == nil {
		state, err = world.Step(ctx, state)
	}
	if ctx.Err() == nil {
		b.Fatal(err)
	}
	best, err := world.champion(b.Context(), s, state)
	check(err)
	in, err := best.genome.expand(best.size)
	check(err)
	value, err := eval.Evaluate(b.Context(), in, s.Algorithm, eval.Options{Effort: cost.Quick, Trials: 200_000, Seed: rng.Derive(s.Seed, measuringStream)})
	check(err)
	bound, err := lpbound.Solve(b.Context(), in, s.Benchmark, lpbound.Options{})
	check(err)
	return value.Value / bound.Lower
}
