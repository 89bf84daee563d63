package proofs

import (
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/proofs/internal/check"
)

func withoutEmptyBatches(in *instance.Instance) *instance.Instance {
	kept := *in
	kept.Batches = slices.DeleteFunc(slices.Clone(in.Batches), func(b instance.Batch) bool { return len(b.Edges) == 0 })
	return &kept
}

// decimal returns the shortest decimal that rounds to x, which is what a user wrote unless that had over 15 digits.
func decimal(x float64) check.Decimal { return check.Decimal(strconv.FormatFloat(x, 'g', -1, 64)) }

// rational returns the value of decimal(x), for a finite x.
func rational(x float64) *big.Rat {
	r, _ := new(big.Rat).SetString(string(decimal(x)))
	return r
}

// exactly returns the instance as a proof holds it.
func exactly(in *instance.Instance) check.Instance {
	exact := check.Instance{Regime: string(in.Regime)}
	for _, vertex := range in.Offline {
		exact.Weights = append(exact.Weights, decimal(vertex.Weight))
	}
	for _, batch := range in.Batches {
		var runs []check.Run
		for i, edge := range batch.Edges {
			if i > 0 && batch.Edges[i-1] == (instance.Edge{To: edge.To - 1, P: edge.P}) {
				runs[len(runs)-1].Last++
			} else {
				runs = append(runs, check.Run{First: edge.To, Last: edge.To, P: decimal(edge.P)})
			}
		}
		exact.Batches = append(exact.Batches, check.Batch{Size: decimal(batch.Size), Edges: runs})
	}
	return exact
}

// feasible returns the solver's shares, shrunk where its rounding has overdrawn a batch or overloaded a vertex.
func feasible(in *instance.Instance, shares []lpbound.Share) (solution []check.Share) {
	// used is the part of each batch that is given out, so like a load it must not pass 1.
	used, loads := make([]big.Rat, len(in.Batches)), make([]big.Rat, len(in.Offline))
	for _, s := range shares {
		batch, amount := in.Batches[s.Batch], rational(s.Amount)
		at, _ := slices.BinarySearchFunc(batch.Edges, s.Vertex, func(e instance.Edge, u int) int { return e.To - u })
		used[s.Batch].Add(&used[s.Batch], new(big.Rat).Quo(amount, rational(batch.Size)))
		loads[s.Vertex].Add(&loads[s.Vertex], amount.Mul(amount, rational(batch.Edges[at].P)))
	}
	for _, s := range shares {
		excess := slices.MaxFunc([]*big.Rat{big.NewRat(1, 1), &used[s.Batch], &loads[s.Vertex]}, (*big.Rat).Cmp)
		if s.Amount > 0 {
			amount := roundDown(new(big.Rat).Quo(rational(s.Amount), excess))
			solution = append(solution, check.Share{Batch: s.Batch, Vertex: s.Vertex, Amount: amount})
		}
	}
	return solution
}

// roundDown returns a short decimal that is at most the positive x, and within a few parts in 1e16 of it.
func roundDown(x *big.Rat) check.Decimal {
	below := toFloat(x)
	for rational(below).Cmp(x) > 0 {
		below = math.Nextafter(below, 0)
	}
	return decimal(below)
}
