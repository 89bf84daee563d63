package sopt

import (
	"iter"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/lpbound/internal/solver"
)

// plainBracket takes linear time. Below is a policy that gives each batch to
// one vertex and ignores outcomes. Above is the lesser of the values if every
// vertex had all its batches to itself, and if no vertex ever left.
func plainBracket(in *instance.Instance) (lower, upper float64) {
	lower, upper = plainPass(in, slices.All(in.Batches))
	if lower < upper*(1-solver.Roundoff) {
		backward, _ := plainPass(in, slices.Backward(in.Batches))
		lower = min(max(lower, backward), upper)
	}
	return lower, upper
}

// plainPass gives out the batches greedily in any order, as the value of such a policy does not depend on it.
func plainPass(in *instance.Instance, batches iter.Seq2[int, instance.Batch]) (lower, upper float64) {
	hazards, live := make([]solver.Sum, len(in.Offline)), make([]float64, len(in.Offline))
	for u, vertex := range in.Offline {
		live[u] = vertex.Weight
	}
	var blind, alone, neverLeaving solver.Sum
	for _, batch := range batches {
		var p, hazard, chance, topGain, topHazard, topBid float64
		top := 0
		for _, edge := range batch.Edges {
			if edge.P != p {
				p, hazard = edge.P, edge.P*batch.Size
				if in.Regime == instance.Finite {
					// The cap keeps p = 1 finite, and is beyond rounding.
					hazard = min(-math.Log1p(-p)*batch.Size, 1e3)
				}
				chance = -math.Expm1(-hazard)
			}
			hazards[edge.To].Add(hazard)
			topBid = max(topBid, p*in.Offline[edge.To].Weight)
			if gain := live[edge.To] * chance; gain > topGain {
				top, topGain, topHazard = edge.To, gain, hazard
			}
		}
		live[top] *= math.Exp(-topHazard)
		blind.Add(topGain)
		neverLeaving.Add(topBid * batch.Size)
	}
	for u, vertex := range in.Offline {
		alone.Add(-vertex.Weight * math.Expm1(-hazards[u].Total))
	}
	upper = min(alone.Total, neverLeaving.Total)
	return min(blind.Total, upper), upper
}
