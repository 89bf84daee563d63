package exact

import "github.com/stochmatch/stochmatch/instance"

// A forest is a union-find structure: each element names its parent.
type forest []int

func newForest(n int) forest {
	f := make(forest, n)
	for i := range f {
		f[i] = i
	}
	return f
}

func (f forest) root(i int) int {
	for f[i] != i {
		f[i] = f[f[i]]
		i = f[i]
	}
	return i
}

// components returns the connected components, without idle vertices and empty
// batches. Both sides keep their order, so ties fall as before.
func components(in *instance.Instance) []*instance.Instance {
	sets := newForest(len(in.Offline))
	reached := make([]bool, len(in.Offline))
	for _, batch := range in.Batches {
		if len(batch.Edges) == 0 {
			continue
		}
		root := sets.root(batch.Edges[0].To)
		for _, edge := range batch.Edges {
			sets[sets.root(edge.To)] = root
			reached[edge.To] = true
		}
	}
	var parts []*instance.Instance
	partOf := make([]*instance.Instance, len(in.Offline))
	renamed := make([]int, len(in.Offline))
	for u, vertex := range in.Offline {
		if !reached[u] {
			continue
		}
		root := sets.root(u)
		if partOf[root] == nil {
			partOf[root] = &instance.Instance{Regime: in.Regime}
			parts = append(parts, partOf[root])
		}
		renamed[u] = len(partOf[root].Offline)
		partOf[root].Offline = append(partOf[root].Offline, vertex)
	}
	for _, batch := range in.Batches {
		if len(batch.Edges) > 0 {
			part := partOf[sets.root(batch.Edges[0].To)]
			part.Batches = append(part.Batches, instance.Batch{Size: batch.Size, Edges: renameEdges(batch.Edges, renamed)})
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
