package search

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/benchmark"
	"github.com/stochmatch/stochmatch/internal/ga"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// lateRungs returns the rungs above the ladder of a class, ascending and cut off at MaxOffline.
func (s *Settings) lateRungs(class instance.Class) []benchmark.LateSize {
	if shape.OnClass(s.Algorithm, class).Kind == shape.Opaque {
		return nil
	}
	candidates := s.limits(class).For(class).Late
	var rungs []benchmark.LateSize
	below := slices.Max(s.sizes(class))
	for _, rung := range candidates {
		if rung.N = min(rung.N, cmp.Or(s.MaxOffline, math.MaxInt)); rung.N > below {
			rungs, below = append(rungs, rung), rung.N
		}
	}
	return rungs
}

// addLateKeepers adds the first islands, the largest first.
func (a *archipelago) addLateKeepers(s *Settings) {
	var above []int
	for _, rung := range slices.Backward(s.lateRungs(s.Class)) {
		island := ga.Island[genome]{Elites: 1, Children: 2, Period: rung.Period, Opens: rung.Opens, SendsTo: above}
		above = []int{a.add(habitat{Settings: s, size: rung.N, work: playoffWork}, island)}
	}
}

const (
	// maxGrownEdges keeps an instance of a late rung to about 80 MB of memory.
	maxGrownEdges = 5_000_000
	// sureSize is the largest size at which every blueprint is taken.
	sureSize = 1000
)

// fits predicts from a small expansion whether g has few enough edges at size n.
func (g genome) fits(n int) bool {
	if g.Blueprint == nil || n <= sureSize {
		return true
	}
	const shrink = 10
	small, err := g.expand(n / shrink)
	return err == nil && small.NumEdges()*shrink*shrink <= maxGrownEdges
}

// withLargest returns c and, for a blueprint, the same at the largest size that has opened for its own class.
func (c contender) withLargest(s *Settings, generation int) ([]contender, error) {
	if c.genome.Blueprint == nil {
		return []contender{c}, nil
	}
	in, err := c.genome.expand(c.size)
	if err != nil {
		return nil, err
	}
	class := in.Class()
	size := slices.Max(s.sizes(class))
	for _, rung := range s.lateRungs(class) {
		if rung.Opens < generation && c.genome.fits(rung.N) {
			size = rung.N
		}
	}
	return []contender{c, {c.genome, max(size, c.size)}}, nil
}

// enlarged returns the best of a winner, the same at the largest size that has
// opened for its own class, and the leader of the largest keeper that has one.
func (a *archipelago) enlarged(ctx context.Context, s *Settings, state ga.State[genome], winner contender, seed uint64) (contender, error) {
	field, err := winner.withLargest(s, state.Generation)
	if err != nil {
		return contender{}, err
	}
	for i, population := range state.Populations[:a.top+1] {
		if len(population.Elites) > 0 {
			field = append(field, contender{population.Elites[0].Genome, a.habitats[i].size})
			break
		}
	}
	return final(ctx, s, field, state.Generation, seed)
}
