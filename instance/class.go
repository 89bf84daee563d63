package instance

// A Class holds the conditions under which results on competitive ratios are stated.
type Class struct {
	Regime Regime `json:"regime"`
	// Equal means that all edges have one value.
	Equal bool `json:"equal"`
	// Weighted means that the offline vertices do not all have one weight.
	Weighted bool `json:"weighted"`
	// RandomOrder narrows the class to random arrival order. Without it any order may be given, so a ratio that is
	// proved without it also holds with it.
	RandomOrder bool `json:"random_order,omitempty"`
}

// String returns, for example, "vanishing, equal, unweighted" or "finite, equal, unweighted, random order".
func (c Class) String() string {
	values, weights := "unequal", "unweighted"
	if c.Equal {
		values = "equal"
	}
	if c.Weighted {
		weights = "weighted"
	}
	words := string(c.Regime) + ", " + values + ", " + weights
	if c.RandomOrder {
		words += ", random order"
	}
	return words
}

// Class returns the narrowest class that holds the instance.
func (in *Instance) Class() Class {
	_, equal := in.CommonP()
	class := Class{Regime: in.Regime, Equal: equal, RandomOrder: in.RandomOrder}
	for _, vertex := range in.Offline {
		class.Weighted = class.Weighted || vertex.Weight != in.Offline[0].Weight
	}
	return class
}

// CommonP returns the value that all edges have, if they have one. An instance
// without edges is equal, with value 0.
func (in *Instance) CommonP() (p float64, equal bool) {
	for _, batch := range in.Batches {
		for _, edge := range batch.Edges {
			if p == 0 {
				p = edge.P
			} else if edge.P != p {
				return 0, false
			}
		}
	}
	return p, true
}

// IsTree reports whether the instance is vanishing, equal and unweighted, and
// each batch's neighbourhood is inside or disjoint from that of every earlier
// batch. After a random relabelling of its offline side no online algorithm
// does better on a tree than Balance, so its ratio caps every algorithm.
// The cost is linear in the edges.
func (in *Instance) IsTree() bool {
	if in.Class() != (Class{Regime: Vanishing, Equal: true}) {
		return false
	}
	// The condition holds exactly if a batch's neighbours were all last
	// reached by the same batch, or by none.
	lastBatch := make([]int, len(in.Offline))
	for i, batch := range in.Batches {
		for _, edge := range batch.Edges {
			if lastBatch[edge.To] != lastBatch[batch.Edges[0].To] {
				return false
			}
		}
		for _, edge := range batch.Edges {
			lastBatch[edge.To] = i + 1
		}
	}
	return true
}

// Contains reports whether every instance of the class inner is also one of c. If c has no regime, it holds both.
func (c Class) Contains(inner Class) bool {
	return (c.Regime == "" || c.Regime == inner.Regime) && (inner.Equal || !c.Equal) &&
		(c.Weighted || !inner.Weighted) && (inner.RandomOrder || !c.RandomOrder)
}
