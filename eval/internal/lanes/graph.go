package lanes

import "math"

// A link is an edge as the product kernels see it, which asm/product.go mirrors.
type link struct {
	factor, p float64
	// No score of this link, or of a later one in its batch, ties with a score above the ceiling.
	ceiling float64
	// position is the link's in its batch, and row the byte offset of its vertex's Floats. Read as one number,
	// the two sort as the vertices are listed.
	position, row uint32
}

const floatsBytes = 8 * Width

// MaxProductVertices keeps a worker's factors and loads within 64 MiB.
const MaxProductVertices = 1 << 17

// A Graph is an instance laid out for the product kernels.
type Graph struct {
	// links holds each batch's edges, and then one to a spare vertex, for the trials with no live neighbour.
	links             []link
	vertices, batches int
	// first is where the open batch begins.
	first   int
	scratch []link
}

// NewGraph returns a graph without edges, with room for the given numbers of them and of batches.
func NewGraph(vertices, edges, batches int) *Graph {
	return &Graph{links: make([]link, 0, edges+batches+maxAhead), vertices: vertices}
}

// Add appends an edge to the open batch.
func (g *Graph) Add(vertex int, factor, p float64) {
	// The kernels check no bounds.
	if uint(vertex) >= uint(min(g.vertices, MaxProductVertices)) {
		panic("lanes: vertex out of range")
	}
	position := uint32(len(g.links) - g.first)
	g.links = append(g.links, link{factor, p, math.Inf(1), position, uint32(vertex) * floatsBytes})
}

// checkEvery is the number of links that a kernel reads between two looks at a ceiling.
const checkEvery = 8

// EndBatch closes the open batch. If no vertex's factor can exceed a positive bound, the edges with high factors are
// put first, so that an arrival can stop once the rest cannot win. Pass +Inf if there is no such bound.
func (g *Graph) EndBatch(bound float64) {
	edges := g.links[g.first:]
	if len(edges) > 2*checkEvery && !math.IsInf(bound, 1) && g.sortRoughly(edges) {
		// The margin covers a tie, and the error of a table.
		const margin = 1 + 1e-8
		highest := 0.0
		for i := len(edges) - 1; i >= 0; i-- {
			if edges[i].factor > highest {
				highest = edges[i].factor
			}
			edges[i].position, edges[i].ceiling = uint32(i), highest*bound*margin
		}
	}
	g.links = append(g.links, link{p: math.Inf(1), position: uint32(len(edges)), row: uint32(g.vertices) * floatsBytes})
	g.first, g.batches = len(g.links), g.batches+1
}

// sortRoughly sorts the edges into buckets of falling factors, in linear time. It declines if one is negative.
func (g *Graph) sortRoughly(edges []link) bool {
	// The bits of a float are about its logarithm. There are sixteen buckets to an octave.
	const buckets, shift = 64, 48
	var top uint64
	for i := range edges {
		top = max(top, math.Float64bits(edges[i].factor))
	}
	if math.Signbit(math.Float64frombits(top)) {
		return false
	}
	bucket := func(edge *link) uint64 { return min((top-math.Float64bits(edge.factor))>>shift, buckets-1) }
	var starts [buckets + 1]int
	for i := range edges {
		starts[bucket(&edges[i])+1]++
	}
	for i := range buckets {
		starts[i+1] += starts[i]
	}
	g.scratch = append(g.scratch[:0], edges...)
	for i := range g.scratch {
		next := &starts[bucket(&g.scratch[i])]
		edges[*next] = g.scratch[i]
		*next++
	}
	return true
}

// maxAhead is the most links after a batch that a kernel may read.
const maxAhead = 6

// ahead returns how many links to fetch ahead. That pays where many vertices have few edges each.
func (g *Graph) ahead() int {
	const cachedVertices = 1000
	if g.vertices <= cachedVertices || g.batches == 0 || cap(g.links)-len(g.links) < maxAhead {
		return 0
	}
	return min(len(g.links)/g.batches-1, maxAhead)
}
