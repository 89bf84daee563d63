// Package check recomputes the bound of a proof from its instance, by the methods of docs/proofs.md. It imports only
// the standard library, so it shares no code with the evaluators or the solvers.
//
// Numbers are exact rationals. Chances are integer multiples of a power of 1/2, and are always rounded down. So each
// vertex's chance of staying live is too low, and the algorithm's value too high.
//
// proofs/check.py is its twin in Python. The two round and count their work alike, so they accept the same files.
package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
)

// The limits of a proof. A unit of work takes the Python checker about a microsecond.
const (
	MaxBytes   = 1 << 26
	MaxOffline = 20_000
	MaxEdges   = 10_000_000
	MaxShares  = 200_000
	MaxWork    = 50_000_000
	// MaxSmall is the most vertices with edges in an instance that is no tree, and MaxRanked the most for Ranking.
	MaxSmall  = 16
	MaxRanked = 8
)

// An error wraps one of these, unless the file is damaged or the context has ended.
var (
	ErrNotShown = errors.New("the proof does not show its claim")
	ErrNoMethod = fmt.Errorf("%w: no method covers this algorithm on this instance", ErrNotShown)
	ErrTooLarge = errors.New("beyond the limits of a proof")
)

// An Algorithm is one whose value a proof can bound.
type Algorithm string

// Any stands for every online algorithm, once the offline side is relabelled at random.
const (
	Any         Algorithm = "any"
	Ranking     Algorithm = "ranking"
	Greedy      Algorithm = "greedy"
	Random      Algorithm = "random"
	Balance     Algorithm = "balance"
	NonAdaptive Algorithm = "non-adaptive"
)

// Named lists the algorithms other than Any.
var Named = []Algorithm{Ranking, Greedy, Random, Balance, NonAdaptive}

// Verify returns nil if the file shows its claim. progress, if set, is told the share of MaxWork that is spent.
func (f *File) Verify(ctx context.Context, progress func(float64)) error {
	claim, err := f.Claim.Rat()
	if err != nil {
		return err
	}
	bound, _, err := f.Bound(ctx, progress)
	if err == nil && bound.Cmp(claim) > 0 {
		err = fmt.Errorf("%w: the bound is %.40s, above %.40s", ErrNotShown, RoundUp(bound), f.Claim)
	}
	return err
}

// Admit returns the error that Bound would give for the algorithm and the instance, short of too much work.
func (f *File) Admit() error {
	in, err := f.parse()
	if err == nil {
		_, err = in.methodFor(f.Algo)
	}
	return err
}

// Bound returns an upper bound on the algorithm's value over the Matching LP, and the value of the file's solution
// of that LP. The bound is within 1e-14 of the algorithm's value over the solution's.
func (f *File) Bound(ctx context.Context, progress func(float64)) (ratio, benchmark *big.Rat, err error) {
	in, err := f.parse()
	if err != nil {
		return nil, nil, err
	}
	if benchmark, err = in.valueOf(ctx, f.Solution); err != nil {
		return nil, nil, err
	}
	method, err := in.methodFor(f.Algo)
	if err != nil {
		return nil, nil, err
	}
	// A rounding costs at most the whole weight times the unit, and there are fewer than 2^30 of them.
	whole := new(big.Rat)
	for _, weight := range in.weights {
		whole.Add(whole, weight)
	}
	bits := min(80+ceil(whole.Quo(whole, benchmark)).BitLen(), 2048)
	c := &calculation{
		graph: in, algo: f.Algo, one: new(big.Int).Lsh(big.NewInt(1), uint(bits)), ctx: ctx, progress: progress,
	}
	staying := method(c)
	if c.err != nil {
		return nil, nil, c.err
	}
	value := new(big.Rat)
	for u, chance := range staying {
		gone := new(big.Rat).SetFrac(new(big.Int).Sub(c.one, chance), c.one)
		value.Add(value, gone.Mul(gone, in.weights[u]))
	}
	return value.Quo(value, benchmark), benchmark, nil
}

// A method returns the chance of staying live, for each vertex that has an edge.
type method func(*calculation) map[int]*big.Int

func (g *graph) methodFor(algo Algorithm) (method, error) {
	parents, ignoresLoads := g.parents(), slices.Contains([]Algorithm{Ranking, Greedy, Random}, algo)
	switch {
	case parents != nil && (!g.finite || ignoresLoads || algo == Any):
		return func(c *calculation) map[int]*big.Int { return c.tree(parents) }, nil
	case !ignoresLoads && (!g.finite || algo != Balance):
		return nil, ErrNoMethod
	case algo == Ranking && len(g.last) > MaxRanked || len(g.last) > MaxSmall:
		return nil, fmt.Errorf("%d offline vertices are %w", len(g.last), ErrTooLarge)
	}
	return (*calculation).small, nil
}

// valueOf returns the value of a feasible solution of the Matching LP, which is at most the optimum.
func (g *graph) valueOf(ctx context.Context, solution []Share) (*big.Rat, error) {
	amounts := make([]*big.Rat, len(solution))
	for i, share := range solution {
		var err error
		if amounts[i], err = share.Amount.Rat(); err != nil || ctx.Err() != nil {
			return nil, cmp.Or(err, ctx.Err())
		}
	}
	used, loads := make([]big.Rat, len(g.batches)), make([]big.Rat, len(g.weights))
	for i, share := range solution {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		b, u := share.Batch, share.Vertex
		if b < 0 || b >= len(used) || g.batches[b].edgeTo(u) == nil || amounts[i].Sign() < 0 {
			return nil, fmt.Errorf("%w: solution[%d] is negative or has no edge", ErrNotShown, i)
		}
		used[b].Add(&used[b], amounts[i])
		loads[u].Add(&loads[u], new(big.Rat).Mul(amounts[i], g.batches[b].edgeTo(u)))
	}
	for b, batch := range g.batches {
		if used[b].Cmp(batch.size) > 0 {
			return nil, fmt.Errorf("%w: the solution overdraws batch %d", ErrNotShown, b)
		}
	}
	value := new(big.Rat)
	for u, weight := range g.weights {
		if loads[u].Cmp(unit) > 0 {
			return nil, fmt.Errorf("%w: the solution loads vertex %d beyond 1", ErrNotShown, u)
		}
		value.Add(value, new(big.Rat).Mul(weight, &loads[u]))
	}
	if value.Sign() == 0 {
		return nil, fmt.Errorf("%w: the solution gains nothing", ErrNotShown)
	}
	return value, nil
}
