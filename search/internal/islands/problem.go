package islands

import (
	"cmp"
	"math"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/benchmark"
	"github.com/stochmatch/stochmatch/internal/shape"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/search/internal/genome"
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
}

// CheckInstance returns the reason, if any, why the search cannot start from an instance.
func (p Problem) CheckInstance(in *instance.Instance) error {
	if err := in.Validate(); err != nil {
		return err
	}
	class := in.Class()
	switch n := len(in.Offline); {
	case in.NumEdges() == 0 || genome.TopWeight(in) == 0:
		return badinput.Errorf("the starting instance has nothing to gain")
	case !p.Class.Contains(class):
		return badinput.Errorf("the starting instance is %v, outside the searched class: %v", class, p.Class)
	case p.P > 0 && genome.TopP(in) != p.P:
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

// maxOpaqueSize is the largest size for an algorithm that can only be asked for scores, since its trials cost hundreds
// of times more than those of the built-in ones.
const maxOpaqueSize = 50

// sizes returns the numbers of offline vertices at which a class is searched, ascending: those of every run, and those
// that only a long run gets to. They come from the benchmark's row in lpbound, and MaxOffline cuts them short.
func (p Problem) sizes(class instance.Class) (quick []int, late []benchmark.LateSize) {
	limits, limit := p.traits().Search, cmp.Or(p.MaxOffline, math.MaxInt)
	if equal := p.traits().EqualsIfDivisible; equal != "" && class.Regime == instance.Vanishing {
		limits = benchmark.Of(equal).Search
	}
	sizes := limits.For(class)
	if shape.OnClass(p.Algorithm, class).Kind == shape.Opaque {
		sizes, limit = benchmark.Sizes{Quick: limits.General.Quick}, min(limit, maxOpaqueSize)
	}
	for _, n := range sizes.Quick {
		if quick = append(quick, min(n, limit)); n >= limit {
			return quick, nil
		}
	}
	for _, size := range sizes.Late {
		size.N = min(size.N, limit)
		if late = append(late, size); size.N == limit {
			break
		}
	}
	return quick, late
}
