// Package duals runs Ranking and Balance with gain splitting, and finds the dual constraint that they come closest to
// breaking. A constraint belongs to an offline vertex u and a set S of its arrivals. It says that α(u) plus the β of
// S is at least Γ times a target, which is what u could earn from S.
//
// An audit has three steps.
//
//  1. It cuts the batches into pieces, and estimates α and the β of each piece on a first sample (choose.go).
//  2. For each vertex it finds the set of pieces with the least ratio of the two sides (minimise.go).
//  3. It measures the tightest of those constraints on a fresh sample (measure.go).
//
// The least of many noisy estimates is too low, so the figure of step 2 errs below the least ratio. That of step 3 is
// unbiased for one real constraint, and so errs above it, by as much as the choice was wrong.
package duals

import (
	"context"
	"math"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/gain"
	"github.com/stochmatch/stochmatch/internal/rng"
)

// A Rule is an algorithm with its gain splitting. Set Split or Curve.
type Rule struct {
	// Split is the g of a rule that goes by ranks. The instance must be equal.
	Split func(rank float64) float64
	// Perturbed prefers the largest w·(1 − g(rank)) to the smallest rank.
	Perturbed bool
	// Curve is the 1 − g of Balance. The instance must be vanishing.
	Curve gain.Curve
}

// A Span is the part of a batch between two counts or masses.
type Span struct {
	Batch    int
	From, To float64
}

// infiniteBudget stands for an infinite budget: a real one is larger with probability 1e-13.
const infiniteBudget = 30

// A draw is the randomness of a trial. A vertex succeeds once the hazard of
// its matches reaches its budget.
type draw struct{ ranks, budgets []float64 }

func newDraw(n int) draw { return draw{make([]float64, n), make([]float64, n)} }

func (d draw) fill(stream *rng.Stream) {
	for u := range d.ranks {
		d.ranks[u], d.budgets[u] = stream.Float64(), min(stream.Exp(), infiniteBudget)
	}
}

// An engine runs one trial at a time. Each worker has its own.
type engine interface {
	// reset begins a trial.
	reset(draw)
	// open begins the next batch.
	open(batch int)
	// pour matches so much more of the open batch, and returns the sum of its β.
	pour(amount float64) float64
	// alpha returns the share of the gains that u has kept so far.
	alpha(u int) float64
}

// play runs the first batches of a trial, and adds each span's β to its entry
// in beta. The spans are in order of arrival and do not overlap. If ctx ends it
// stops in the middle, and the caller must discard the trial.
func play(ctx context.Context, e engine, d draw, batches []instance.Batch, spans []Span, beta []float64) {
	e.reset(d)
	i := 0
	for b, batch := range batches {
		if ctx.Err() != nil {
			return
		}
		e.open(b)
		at := 0.0
		for ; i < len(spans) && spans[i].Batch == b && ctx.Err() == nil; i++ {
			if spans[i].From > at {
				e.pour(spans[i].From - at)
			}
			at = spans[i].To
			beta[i] += e.pour(at - spans[i].From)
		}
		if at < batch.Size {
			e.pour(batch.Size - at)
		}
	}
}

// hazard returns −ln of the chance to outlive one unit of a batch.
func hazard(regime instance.Regime, p float64) float64 {
	if regime == instance.Finite {
		return -math.Log1p(-p)
	}
	return p
}

// lifetime returns the count or mass that uses up a budget.
func lifetime(regime instance.Regime, budget, hazard float64) float64 {
	if regime == instance.Finite {
		return max(1, math.Ceil(budget/hazard))
	}
	return budget / hazard
}

// A batch is cut into piecesPerLoad pieces for each unit of load that it can
// give one vertex, within these limits, and never through an arrival. β
// falls along a batch, so the tightest small sets are at its end: the last
// quarter of the last piece is cut off too, tailCuts times over.
const (
	piecesPerLoad = 16
	fewestPieces  = 2
	mostPieces    = 256
	tailCuts      = 3
)

// appendPieces appends the pieces of batch b, in order.
func appendPieces(spans []Span, in *instance.Instance, b int) []Span {
	batch, load := in.Batches[b], 0.0
	for _, edge := range batch.Edges {
		load = max(load, edge.P*batch.Size)
	}
	count := min(max(math.Ceil(piecesPerLoad*load), fewestPieces), mostPieces)
	from := 0.0
	cut := func(share float64) {
		to := batch.Size * share
		if in.Regime == instance.Finite {
			to = math.Round(to)
		}
		if to > from {
			spans, from = append(spans, Span{b, from, to}), to
		}
	}
	for i := 1.0; i < count; i++ {
		cut(i / count)
	}
	for i := 1; i <= tailCuts; i++ {
		cut(1 - math.Ldexp(1/count, -2*i))
	}
	cut(1)
	return spans
}
