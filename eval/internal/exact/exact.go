// Package exact computes an algorithm's expected value without sampling.
//
// Each connected component takes the first row of the table of methods that suits it: the polynomial
// tree method (tree.go), or else a Markov chain whose states hold what the rule reads. That is the set
// of live vertices (subset.go), their order by rank (ranking.go), or their loads (loads.go). The
// chains share a plan that splits the instance as it goes (plan.go), a table of states (states.go),
// and two ways to run a batch (process.go and squaring.go). In random order, one chain serves all these
// rules (randomorder.go).
//
// Work is counted in steps of roughly a nanosecond and is never timed (meter.go), so an instance is
// accepted or refused alike on every machine. The number of states is forecast before a chain starts
// and again at each batch, so most refusals come at once. Forecasts are estimates, and an instance
// near the limit may be refused early.
package exact

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval/internal/contract"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/graph"
	"github.com/stochmatch/stochmatch/internal/shape"
)

var (
	// ErrNoMethod means that no limit would make the value computable.
	ErrNoMethod = errors.New("no exact method")
	// ErrTooLarge means that a method exists but needs too much work or memory.
	ErrTooLarge = errors.New("too large for an exact value")
)

// Value returns the expected weight that algorithm gains on a valid instance,
// to a relative error of about 1e-12.
//
// Beyond a few passes over the edges it does at most limit units of work, each
// about a nanosecond. Work is counted and not timed, so the outcome depends on
// the arguments alone. The error wraps ErrNoMethod, or ErrTooLarge as soon as
// the work or memory is forecast to run out, or is that of ctx.
func Value(
	ctx context.Context, in *instance.Instance, algorithm algos.Algorithm, limit float64,
) (_ float64, err error) {
	defer contract.Recover(&err)
	if err := ctx.Err(); err != nil {
		return 0, err
	}
	rule := shape.Of(algorithm, in)
	kind := rule.Kind
	if kind == shape.Stateful {
		return policyValue(problem{in, algorithm, kind, &meter{ctx: ctx, limit: limit}})
	}
	// Without a known structure only the load chain applies, which needs scores that ignore the rank.
	if kind.ReadsRank() && !kind.IsMonotone() && (!rule.IgnoresRank || in.Regime != instance.Finite) {
		return 0, fmt.Errorf("%w for %s: only its scores are known, not its structure", ErrNoMethod, algorithm.Name())
	}
	whole := problem{in, algorithm, kind, &meter{ctx: ctx, limit: limit}}
	if whole.isSymmetricTree() {
		return treeValue(whole)
	}
	return whole.sumOverComponents()
}

// A problem is what every method is given.
type problem struct {
	*instance.Instance
	algorithm algos.Algorithm
	kind      shape.Kind
	meter     *meter
}

// A method computes the value of a connected instance.
type method struct {
	suits func(problem) bool
	value func(problem) (float64, error)
}

// methods lists the exact methods. Those for a given order come cheapest first.
var methods = []method{
	// In random order, each rule that a later row would suit stops here.
	{problem.suitsRandomOrder, randomOrderValue},
	{problem.isSymmetricTree, treeValue},
	{func(p problem) bool { return p.kind.IsStatic() || p.kind.DrawsAnew() }, subsetValue},
	{problem.takesLowestRank, rankingValue},
	{func(p problem) bool { return p.kind.ReadsLoad() && p.Regime == instance.Finite }, loadValue},
}

// sumOverComponents solves each connected component by the first method that suits it.
func (p problem) sumOverComponents() (float64, error) {
	labels, count := graph.Components(p.Instance)
	parts := graph.Split(p.Instance, labels, count)
	// Choose all methods first, so that no work is spent before ErrNoMethod.
	chosen := make([]int, len(parts))
	for i := range parts {
		p.Instance = &parts[i]
		p.RandomOrder = p.RandomOrder && !p.ignoresOrder()
		if chosen[i] = slices.IndexFunc(methods, func(m method) bool { return m.suits(p) }); chosen[i] < 0 {
			obstacle := "where weight × p differs within a batch"
			if p.kind.ReadsLoad() {
				obstacle = "on a vanishing instance that is not a tree"
			}
			return 0, fmt.Errorf("%w for %s %s", ErrNoMethod, p.algorithm.Name(), obstacle)
		}
	}
	total := 0.0
	for i := range parts {
		p.Instance = &parts[i]
		value, err := methods[chosen[i]].value(p)
		if err != nil {
			return 0, err
		}
		total += value
	}
	return total, nil
}

func (p problem) weight(edge instance.Edge) float64 { return p.Offline[edge.To].Weight }

// mostSuccesses returns how many of a batch's neighbours can succeed within it.
func (p problem) mostSuccesses(batch instance.Batch) int {
	if p.Regime == instance.Finite {
		return int(min(float64(len(batch.Edges)), batch.Size))
	}
	return len(batch.Edges)
}

// score returns the score of an edge for a rule that reads no rank.
func (p problem) score(edge instance.Edge, load float64) float64 {
	// This only saves a call. A formula of Balance's shape is asked, since it may tie loads that differ.
	if p.algorithm == algos.Balance {
		return -load
	}
	return contract.Score(p.algorithm, algos.Candidate{Weight: p.weight(edge), P: edge.P, Load: load})
}

// firstBest returns the index of the first score that ties with the highest.
func firstBest(scores []float64) int {
	best := scores[0]
	for _, score := range scores {
		if score > best {
			best = score
		}
	}
	floor, first := shape.TieFloor(best), 0
	for scores[first] < floor {
		first++
	}
	return first
}
