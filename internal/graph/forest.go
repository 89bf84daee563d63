package graph

// A Forest is a union-find structure: each element names its parent.
type Forest []int

// NewForest returns n sets of one element.
func NewForest(n int) Forest {
	f := make(Forest, n)
	for i := range f {
		f[i] = i
	}
	return f
}

// Root returns the element that stands for the set of i.
func (f Forest) Root(i int) int {
	for f[i] != i {
		f[i] = f[f[i]]
		i = f[i]
	}
	return i
}
