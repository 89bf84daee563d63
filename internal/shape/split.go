package shape

// A Split is a score written as the product of a part that belongs to the edge and never changes, and a part that
// belongs to the vertex and changes only when the vertex is matched. Either may be 0, negative or not finite.
type Split struct {
	// Edge ignores the load and the rank, and Vertex ignores p.
	Edge, Vertex func(w, p, load, rank float64) float64
	// These say what Vertex reads.
	ReadsWeight, ReadsLoad, ReadsRank bool
}

// A Splitter is a rule that may have a Split on a domain, up to rounding.
type Splitter interface {
	SplitOn(Domain) (Split, bool)
}
