// Package exact computes an algorithm's expected value without sampling.
//
// It chooses a method for each connected component: the polynomial tree method
// if the component has the symmetry for it, or else a Markov chain whose states
// hold what the rule reads (the live set, its order, or its loads).
package exact

import (
	"context"
	"errors"
	"fmt"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval/internal/contract"
	"github.com/stochmatch/stochmatch/instance"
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
	// The chain of loads asks for scores, and needs only that they ignore the rank.
	if kind == shape.Ranked || kind == shape.Opaque && (!rule.IgnoresRank || in.Regime != instance.Finite) {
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

type method func(problem) (float64, error)

func (p problem) sumOverComponents() (float64, error) {
	parts := components(p.Instance)
	// Choose all methods first, so that no work is spent before ErrNoMethod.
	methods := make([]method, len(parts))
	for i, part := range parts {
		p.Instance = part
		var err error
		if methods[i], err = p.cheapestMethod(); err != nil {
			return 0, err
		}
	}
	total := 0.0
	for i, part := range parts {
		p.Instance = part
		value, err := methods[i](p)
		if err != nil {
			return 0, err
		}
		total += value
	}
	return total, nil
}

func (p problem) cheapestMethod() (method, error) {
	switch {
	case p.isSymmetricTree():
		return treeValue, nil
	case p.kind == shape.Fixed || p.kind == shape.Uniform:
		return subsetValue, nil
	case p.kind == shape.LowestRank || p.kind == shape.Perturbed && p.hasLevelGains():
		return rankingValue, nil
	case p.kind == shape.Perturbed:
		return nil, fmt.Errorf("%w for %s where weight × p differs within a batch", ErrNoMethod, p.algorithm.Name())
	case p.Regime == instance.Finite:
		return loadValue, nil
	default:
		return nil, fmt.Errorf("%w for %s on a vanishing instance that is not a tree", ErrNoMethod, p.algorithm.Name())
	}
}

func (p problem) weight(edge instance.Edge) float64 { return p.Offline[edge.To].Weight }

// score returns the score of an edge for a rule that reads no rank.
func (p problem) score(edge instance.Edge, load float64) float64 {
	switch p.kind {
	case shape.LowestLoad:
		// A formula of this shape may tie loads that Balance tells apart.
		if p.algorithm == algos.Balance {
			return -load
		}
	case shape.LowestRank, shape.Perturbed:
		return 0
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
