// Package instance defines an instance of online matching with stochastic
// rewards, and validates, classifies, reads and writes it.
//
// Offline vertices are known from the start. Arrivals come in order, in
// batches of identical arrivals. A match succeeds with its edge's probability;
// the offline vertex then pays its weight and is gone.
//
// All that is known of a file format stands in one row of the table in format.go. Read tells the format from the
// content, and gives the text to that row's parser. JSON is read here, since it holds any instance. The other parsers
// are packages under internal, which hand their edges to a builder: market for Matrix Market, and sheet for tables,
// edge lists and dense matrices. A file that could mean several things is refused with the options for each meaning.
package instance

// A Regime says how to read the sizes of batches and the values of edges.
type Regime string

const (
	// Finite batches hold a whole number of arrivals, and edges are probabilities.
	Finite Regime = "finite"
	// Vanishing batches have a mass and edges are rates: the limit, as ε → 0,
	// of mass/ε arrivals with probabilities rate·ε.
	Vanishing Regime = "vanishing"
)

// An Instance is a bipartite graph with an arrival order. No function of this
// module changes an instance that it is given, so one may be shared freely.
type Instance struct {
	Regime Regime
	// Offline is in the order that breaks ties.
	Offline []Vertex
	// Batches is in the order of arrival, unless RandomOrder is set.
	Batches []Batch
	// RandomOrder makes the single arrivals of a finite instance come in a uniformly random order, which is drawn
	// anew in each trial. No file holds it.
	RandomOrder bool
}

// A Vertex is an offline vertex.
type Vertex struct {
	Name   string
	Weight float64
}

// A Batch is a run of identical arrivals.
type Batch struct {
	// Size is the count of arrivals if the regime is Finite, else their mass.
	Size float64
	// Edges ascend strictly by To.
	Edges []Edge
}

// An Edge joins a batch to an offline vertex.
type Edge struct {
	// To is an index into Instance.Offline.
	To int
	// P is the probability or the rate, and is positive: 0 is no edge.
	P float64
}

// NumEdges returns the number of edges, counting each batch once.
func (in *Instance) NumEdges() int {
	total := 0
	for _, batch := range in.Batches {
		total += len(batch.Edges)
	}
	return total
}
