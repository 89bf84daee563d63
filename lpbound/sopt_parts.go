package lpbound

import (
	"math"

	"github.com/stochmatch/stochmatch/instance"
)

// soptComponents returns a label for each vertex, shared by just those that
// batches connect, and the number of labels. A vertex without edges gets -1.
func soptComponents(in *instance.Instance) (labels []int, count int) {
	parent := make([]int, len(in.Offline))
	labels = make([]int, len(in.Offline))
	for u := range parent {
		parent[u], labels[u] = u, -1
	}
	root := func(u int) int {
		for parent[u] != u {
			parent[u] = parent[parent[u]]
			u = parent[u]
		}
		return u
	}
	for _, batch := range in.Batches {
		for _, edge := range batch.Edges {
			parent[root(edge.To)] = root(batch.Edges[0].To)
		}
	}
	for _, batch := range in.Batches {
		if len(batch.Edges) > 0 && labels[root(batch.Edges[0].To)] < 0 {
			labels[root(batch.Edges[0].To)] = count
			count++
		}
	}
	for u := range labels {
		labels[u] = labels[root(u)]
	}
	return labels, count
}

// soptSplit returns an instance for each label, without empty batches. The
// neighbours of a batch must share their label; -1 leaves them out.
func soptSplit(in *instance.Instance, labels []int, count int) []instance.Instance {
	parts := make([]instance.Instance, count)
	index := make([]int, len(in.Offline))
	for u, label := range labels {
		if label >= 0 {
			part := &parts[label]
			index[u], part.Regime, part.Offline = len(part.Offline), in.Regime, append(part.Offline, in.Offline[u])
		}
	}
	for _, batch := range in.Batches {
		if len(batch.Edges) == 0 || labels[batch.Edges[0].To] < 0 {
			continue
		}
		part := &parts[labels[batch.Edges[0].To]]
		if len(part.Offline) < len(in.Offline) {
			edges := make([]instance.Edge, len(batch.Edges))
			for i, edge := range batch.Edges {
				edges[i] = instance.Edge{To: index[edge.To], P: edge.P}
			}
			batch.Edges = edges
		}
		part.Batches = append(part.Batches, batch)
	}
	return parts
}

// soptPlainBracket takes linear time. Below is a policy that gives each batch to
// one vertex and ignores outcomes. Above is the lesser of the values if every
// vertex had all its batches to itself, and if no vertex ever left.
func soptPlainBracket(in *instance.Instance) (lower, upper float64) {
	hazards, live := make([]sum, len(in.Offline)), make([]float64, len(in.Offline))
	for u, vertex := range in.Offline {
		live[u] = vertex.Weight
	}
	var blind, alone, undying sum
	for _, batch := range in.Batches {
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
			hazards[edge.To].add(hazard)
			topBid = max(topBid, p*in.Offline[edge.To].Weight)
			if gain := live[edge.To] * chance; gain > topGain {
				top, topGain, topHazard = edge.To, gain, hazard
			}
		}
		live[top] *= math.Exp(-topHazard)
		blind.add(topGain)
		undying.add(topBid * batch.Size)
	}
	for u, vertex := range in.Offline {
		alone.add(-vertex.Weight * math.Expm1(-hazards[u].total))
	}
	upper = min(alone.total, undying.total)
	return min(blind.total, upper), upper
}
