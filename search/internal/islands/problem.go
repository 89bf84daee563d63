package islands

import (
	"cmp"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/benchmark"
	"github.com/stochmatch/stochmatch/internal/graph"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/search/internal/genome"
	"github.com/stochmatch/stochmatch/search/internal/limit"
)

// A Problem is what a search looks for. Its fields are those of search.Settings, checked and completed.
type Problem struct {
	Algorithm  algos.Algorithm
	Benchmark  lpbound.Benchmark
	Class      instance.Class
	P          float64
	MaxOffline int
	Families   bool
	Start      *instance.Instance
	Seed       uint64
	Workers    int
	// BenchmarkFailed is told of each failure of the benchmark on a genome, by any goroutine. It may be nil.
	BenchmarkFailed func(error)
	// refuses, if set, keeps some blueprints out. BenchmarkMethod uses it to show what they contribute.
	refuses func(*generators.Blueprint) bool
}

// CheckInstance returns the reason, if any, why the search cannot start from an instance, which it takes in the
// order of its class.
func (p Problem) CheckInstance(in *instance.Instance) error {
	in = graph.WithOrder(in, p.Class.RandomOrder)
	if err := in.Validate(); err != nil {
		return err
	}
	class := in.Class()
	switch n := len(in.Offline); {
	case in.NumEdges() == 0 || genome.TopWeight(in) == 0:
		return badinput.Errorf("the starting instance has nothing to gain")
	case !p.Class.Contains(class):
		return badinput.Errorf("the starting instance is %v, outside the searched class: %v", class, p.Class)
	case p.P > 0 && (genome.TopP(in) > p.P || p.Class.Equal && genome.TopP(in) != p.P):
		return badinput.Errorf("the starting instance has p = %v, not %v", genome.TopP(in), p.P)
	case p.MaxOffline > 0 && n > p.MaxOffline:
		return badinput.Errorf("the starting instance has %d offline vertices, over the limit of %d", n, p.MaxOffline)
	}
	return nil
}

func (p Problem) traits() benchmark.Traits { return benchmark.Of(p.Benchmark) }

// givenP returns the P of a blueprint that is given to the search, and not bred by it.
func (p Problem) givenP() float64 {
	switch {
	case p.Class.Regime == instance.Vanishing:
		return 0
	case p.traits().Search.ArrivalEdges > 0:
		// Such a benchmark takes only a few arrivals, and a small p would give many.
		return cmp.Or(p.P, 0.5)
	}
	return cmp.Or(p.P, genome.MinP)
}

// limits returns the part of the benchmark's row in lpbound that says how a class can be searched.
func (p Problem) limits(class instance.Class) benchmark.SearchLimits {
	if equal := p.traits().EqualsIfDivisible; equal != "" && class.Regime == instance.Vanishing {
		return benchmark.Of(equal).Search
	}
	return p.traits().Search
}

// sizeAt returns the number of offline vertices at a rung of the benchmark's sizes, from 0, or at the last one.
// MaxOffline cuts it short.
func (p Problem) sizeAt(rung int) int {
	sizes := p.limits(p.Class).For(p.Class).Quick
	return min(sizes[min(rung, len(sizes)-1)], cmp.Or(p.MaxOffline, math.MaxInt))
}

// Largest returns the size of a champion in a class. The benchmark's late size opens in a long run, or if MaxOffline
// asks for it.
func (p Problem) Largest(class instance.Class, long bool) int {
	sizes := p.limits(class).For(class)
	largest := slices.Max(sizes.Quick)
	if long || p.MaxOffline > 0 {
		largest = max(largest, sizes.Late)
	}
	return min(largest, cmp.Or(p.MaxOffline, math.MaxInt))
}

// hasLimit reports whether the ratio at n = ∞ can guide the search. It cannot if the champion must stay small.
func (p Problem) hasLimit() bool {
	const leastSize = 200
	return p.Largest(p.Class, false) >= leastSize && limit.Applies(p.Algorithm, p.Class)
}
