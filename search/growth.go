package search

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/ga"
	"github.com/stochmatch/stochmatch/internal/shape"
	"github.com/stochmatch/stochmatch/lpbound"
)

// A lateRung extends a ladder from a generation on. Ratios keep falling with
// n, but only a long run can afford these sizes.
type lateRung struct{ size, opens, period int }

var lateRungs = map[lpbound.Benchmark]struct{ plain, general []lateRung }{
	lpbound.Matching: {plain: []lateRung{{3000, 3000, 100}}},
	lpbound.SOpt: {
		plain:   []lateRung{{2400, 2000, 400}},
		general: []lateRung{{400, 500, 60}, {1200, 2000, 400}},
	},
}

// lateRungs returns the rungs above the ladder of a class, ascending and cut off at MaxOffline.
func (s *Settings) lateRungs(class instance.Class) []lateRung {
	if shape.OnClass(s.Algorithm, class).Kind == shape.Opaque {
		return nil
	}
	row := lateRungs[s.ladderBenchmark(class)]
	candidates := row.general
	if class.Equal && !class.Weighted {
		candidates = row.plain
	}
	var rungs []lateRung
	below := slices.Max(s.sizes(class))
	for _, rung := range candidates {
		if rung.size = min(rung.size, cmp.Or(s.MaxOffline, math.MaxInt)); rung.size > below {
			rungs, below = append(rungs, rung), rung.size
		}
	}
	return rungs
}

// addLateKeepers adds the first islands, the largest first.
func (a *archipelago) addLateKeepers(s *Settings) {
	var above []int
	for _, rung := range slices.Backward(s.lateRungs(s.Class)) {
		island := ga.Island[genome]{Elites: 1, Children: 2, Period: rung.period, Opens: rung.opens, SendsTo: above}
		above = []int{a.add(habitat{Settings: s, size: rung.size, work: playoffWork}, island)}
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
		if rung.opens < generation && c.genome.fits(rung.size) {
			size = rung.size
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
