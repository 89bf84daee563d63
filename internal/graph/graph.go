// Package graph compares instances and takes them apart.
package graph

import (
	"slices"

	"github.com/stochmatch/stochmatch/instance"
)

// Equal reports whether two instances agree in everything, names included.
func Equal(a, b *instance.Instance) bool {
	return a.Regime == b.Regime && a.RandomOrder == b.RandomOrder && slices.Equal(a.Offline, b.Offline) &&
		slices.EqualFunc(a.Batches, b.Batches, func(x, y instance.Batch) bool {
			return x.Size == y.Size && slices.Equal(x.Edges, y.Edges)
		})
}

// Components returns a label for each vertex, shared by just those that batches
// connect, and the number of labels. They ascend with each component's first
// batch. A vertex without edges gets -1.
func Components(in *instance.Instance) (labels []int, count int) {
	sets, labels := NewForest(len(in.Offline)), slices.Repeat([]int{-1}, len(in.Offline))
	for _, batch := range in.Batches {
		if len(batch.Edges) > 0 {
			root := sets.Root(batch.Edges[0].To)
			for _, edge := range batch.Edges {
				sets[sets.Root(edge.To)] = root
			}
		}
	}
	for _, batch := range in.Batches {
		if len(batch.Edges) > 0 && labels[sets.Root(batch.Edges[0].To)] < 0 {
			labels[sets.Root(batch.Edges[0].To)] = count
			count++
		}
	}
	for u := range labels {
		labels[u] = labels[sets.Root(u)]
	}
	return labels, count
}

// Split returns an instance for each label, without empty batches. Both sides
// keep their order, so ties fall as before. The neighbours of a batch must
// share their label; -1 leaves them out.
func Split(in *instance.Instance, labels []int, count int) []instance.Instance {
	parts := make([]instance.Instance, count)
	renamed := make([]int, len(in.Offline))
	for u, label := range labels {
		if label >= 0 {
			part := &parts[label]
			part.Regime, part.RandomOrder = in.Regime, in.RandomOrder
			renamed[u], part.Offline = len(part.Offline), append(part.Offline, in.Offline[u])
		}
	}
	for _, batch := range in.Batches {
		if len(batch.Edges) > 0 && labels[batch.Edges[0].To] >= 0 {
			part := &parts[labels[batch.Edges[0].To]]
			part.Batches = append(part.Batches,
				instance.Batch{Size: batch.Size, Edges: renameEdges(batch.Edges, renamed)})
		}
	}
	return parts
}

func renameEdges(edges []instance.Edge, renamed []int) []instance.Edge {
	// Numbers only close up, so if the last is unchanged, all are.
	if last := edges[len(edges)-1].To; renamed[last] == last {
		return edges
	}
	result := make([]instance.Edge, len(edges))
	for i, edge := range edges {
		result[i] = instance.Edge{To: renamed[edge.To], P: edge.P}
	}
	return result
}

// ArrivalEdges counts each edge once for each arrival of its batch.
func ArrivalEdges(in *instance.Instance) float64 {
	total := 0.0
	for _, batch := range in.Batches {
		total += float64(len(batch.Edges)) * batch.Size
	}
	return total
}

// MapEdges changes a copy of every edge, since batches may share them. It drops those whose value becomes 0, and
// sorts the rest.
func MapEdges(in *instance.Instance, change func(*instance.Edge)) {
	for i, batch := range in.Batches {
		edges := slices.Clone(batch.Edges)
		for j := range edges {
			change(&edges[j])
		}
		edges = slices.DeleteFunc(edges, func(edge instance.Edge) bool { return edge.P == 0 })
		slices.SortFunc(edges, func(a, b instance.Edge) int { return a.To - b.To })
		in.Batches[i].Edges = edges
	}
}
