package genome

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/graph"
)

// MaxExplicitSize is the largest n at which editing edge by edge pays.
const MaxExplicitSize = 12

// An explicitEdit is a copy of an instance, with a vertex and a batch chosen
// at random for a move to work on. The copy shares its lists of edges with the
// original, so a move replaces a list and never writes to one.
type explicitEdit struct {
	*instance.Instance
	space         Space
	r             *rand.Rand
	vertex, batch int
	// topP is the largest value of an edge, and the only one if the class is equal.
	topP float64
}

func (s Space) editExplicit(in *instance.Instance, r *rand.Rand) explicitEdit {
	clone := &instance.Instance{Regime: in.Regime, Offline: slices.Clone(in.Offline), Batches: slices.Clone(in.Batches)}
	return explicitEdit{clone, s, r, r.IntN(len(in.Offline)), r.IntN(len(in.Batches)), TopP(in)}
}

// TopP returns the largest probability or rate of an edge.
func TopP(in *instance.Instance) float64 {
	top := 0.0
	for _, batch := range in.Batches {
		for _, edge := range batch.Edges {
			top = max(top, edge.P)
		}
	}
	return top
}

// TopWeight returns the largest weight of an offline vertex.
func TopWeight(in *instance.Instance) float64 {
	top := 0.0
	for _, vertex := range in.Offline {
		top = max(top, vertex.Weight)
	}
	return top
}

func (s Space) randomExplicit(p float64, r *rand.Rand) *instance.Instance {
	e := explicitEdit{Instance: &instance.Instance{Regime: s.Class.Regime}, space: s, r: r, topP: cmp.Or(p, 1)}
	for range s.Size - r.IntN((s.Size+1)/2) {
		e.addVertex(randomRatio(s.Class.Weighted, r))
	}
	for range 1 + r.IntN(len(e.Offline)+1) {
		e.Batches = append(e.Batches, e.randomBatch())
	}
	return e.Instance
}

// addVertex appends an offline vertex under a name that no other has.
func (e explicitEdit) addVertex(weight float64) {
	for i := len(e.Offline); ; i++ {
		name := "u" + strconv.Itoa(i)
		if !slices.ContainsFunc(e.Offline, func(v instance.Vertex) bool { return v.Name == name }) {
			e.Offline = append(e.Offline, instance.Vertex{Name: name, Weight: weight})
			return
		}
	}
}

func (e explicitEdit) randomBatch() instance.Batch {
	batch := instance.Batch{Size: e.batchSize(randomMass(e.r))}
	density, certain := e.r.Float64()*e.r.Float64(), e.r.IntN(len(e.Offline))
	for u := range e.Offline {
		if u == certain || e.r.Float64() < density {
			batch.Edges = append(batch.Edges, e.randomEdge(u))
		}
	}
	return batch
}

func (e explicitEdit) randomEdge(u int) instance.Edge {
	return instance.Edge{To: u, P: e.topP * randomRatio(!e.space.Class.Equal, e.r)}
}

// batchSize returns the size of a batch that carries a load, within bounds, on the best edge.
func (e explicitEdit) batchSize(load float64) float64 {
	size := clamp(load, minMass, maxMass) / e.topP
	if e.Regime == instance.Finite {
		return max(1, math.Round(size))
	}
	return size
}

// explicitMoves lists a move once for each share of the draws that it gets.
// A move reports whether it applied.
var explicitMoves = []func(explicitEdit) bool{
	explicitEdit.flipEdge, explicitEdit.flipEdge, explicitEdit.flipEdge, explicitEdit.flipEdge,
	explicitEdit.tuneSize, explicitEdit.tuneSize, explicitEdit.saturate, explicitEdit.saturate,
	explicitEdit.tuneEdge, explicitEdit.tuneEdge, explicitEdit.tuneWeight, explicitEdit.tuneP,
	explicitEdit.addBatch, explicitEdit.copyBatch, explicitEdit.dropBatch, explicitEdit.moveBatch,
	explicitEdit.copyVertex, explicitEdit.dropVertex, explicitEdit.swapVertices,
}

func (s Space) mutateExplicit(in *instance.Instance, r *rand.Rand) *instance.Instance {
	edit := s.editExplicit(in, r)
	for applied := false; !applied; {
		applied = explicitMoves[r.IntN(len(explicitMoves))](edit)
	}
	return edit.finish(in)
}

// finish returns the edited instance, or the original if the edit left no edge
// or took the instance out of bounds.
func (e explicitEdit) finish(original *instance.Instance) *instance.Instance {
	e.Batches = slices.DeleteFunc(e.Batches, func(b instance.Batch) bool { return len(b.Edges) == 0 })
	if len(e.Batches) == 0 || len(e.Batches) > max(3*e.space.Size, len(original.Batches)) {
		return original
	}
	// Other values are bounded relative to the largest, so those must not sink.
	if (TopP(e.Instance) < e.topP && !e.space.EvolvesP()) || TopWeight(e.Instance) < TopWeight(original) {
		return original
	}
	return e.Instance
}

func findEdge(edges []instance.Edge, u int) (int, bool) {
	return slices.BinarySearchFunc(edges, u, func(edge instance.Edge, u int) int { return edge.To - u })
}

func (e explicitEdit) flipEdge() bool {
	edges := slices.Clone(e.Batches[e.batch].Edges)
	if i, found := findEdge(edges, e.vertex); found {
		e.Batches[e.batch].Edges = slices.Delete(edges, i, i+1)
	} else {
		e.Batches[e.batch].Edges = slices.Insert(edges, i, e.randomEdge(e.vertex))
	}
	return true
}

func (e explicitEdit) tuneSize() bool {
	e.Batches[e.batch].Size = e.batchSize(retune(e.Batches[e.batch].Size*e.topP, e.r))
	return true
}

// saturate gives a batch the size that would just fill one of its neighbours.
func (e explicitEdit) saturate() bool {
	batch := &e.Batches[e.batch]
	if len(batch.Edges) == 0 {
		return false
	}
	batch.Size = e.batchSize(e.topP / batch.Edges[e.r.IntN(len(batch.Edges))].P)
	return true
}

func (e explicitEdit) tuneEdge() bool {
	if e.space.Class.Equal || len(e.Batches[e.batch].Edges) == 0 {
		return false
	}
	edges := slices.Clone(e.Batches[e.batch].Edges)
	edge := &edges[e.r.IntN(len(edges))]
	edge.P = e.topP * clamp(retune(edge.P/e.topP, e.r), minRatio, 1)
	e.Batches[e.batch].Edges = edges
	return true
}

func (e explicitEdit) tuneWeight() bool {
	top, vertex := TopWeight(e.Instance), &e.Offline[e.vertex]
	if !e.space.Class.Weighted || vertex.Weight == 0 {
		return false
	}
	vertex.Weight = top * clamp(retune(vertex.Weight/top, e.r), minRatio, 1)
	return true
}

// tuneP scales all probabilities, and keeps the loads as far as whole counts allow.
func (e explicitEdit) tuneP() bool {
	if !e.space.EvolvesP() {
		return false
	}
	old := e.topP
	e.topP = mutateP(old, e.r)
	graph.MapEdges(e.Instance, func(edge *instance.Edge) { edge.P = edge.P / old * e.topP })
	for i, batch := range e.Batches {
		e.Batches[i].Size = e.batchSize(batch.Size * old)
	}
	return true
}

func (e explicitEdit) addBatch() bool {
	e.Batches = slices.Insert(e.Batches, e.r.IntN(len(e.Batches)+1), e.randomBatch())
	return true
}

// copyBatch doubles a batch, and changes one edge of one of the two.
func (e explicitEdit) copyBatch() bool {
	e.Batches = slices.Insert(e.Batches, e.batch, e.Batches[e.batch])
	e.batch += e.r.IntN(2)
	return e.flipEdge()
}

// dropBatch empties a batch, which finish then removes.
func (e explicitEdit) dropBatch() bool {
	e.Batches[e.batch].Edges = nil
	return true
}

func (e explicitEdit) moveBatch() bool {
	to := e.r.IntN(len(e.Batches))
	relocate(e.Batches, e.batch, to)
	return to != e.batch
}

// copyVertex adds a twin of a vertex, and a twin of the last batch to reach
// it, so that the supply grows with the demand.
func (e explicitEdit) copyVertex() bool {
	twin := len(e.Offline)
	if twin >= e.space.Size {
		return false
	}
	e.addVertex(e.Offline[e.vertex].Weight)
	last := true
	for b := len(e.Batches) - 1; b >= 0; b-- {
		batch := e.Batches[b]
		i, found := findEdge(batch.Edges, e.vertex)
		if !found {
			continue
		}
		edges := append(slices.Clone(batch.Edges), instance.Edge{To: twin, P: batch.Edges[i].P})
		if last {
			batch.Edges, last = slices.Delete(edges, i, i+1), false
			e.Batches = slices.Insert(e.Batches, b+1, batch)
		} else {
			e.Batches[b].Edges = edges
		}
	}
	return true
}

func (e explicitEdit) dropVertex() bool {
	e.Offline = slices.Delete(e.Offline, e.vertex, e.vertex+1)
	graph.MapEdges(e.Instance, func(edge *instance.Edge) {
		if edge.To == e.vertex {
			edge.P = 0
		} else if edge.To > e.vertex {
			edge.To--
		}
	})
	return true
}

// swapVertices changes the order that breaks ties.
func (e explicitEdit) swapVertices() bool {
	a, b := e.vertex, e.r.IntN(len(e.Offline))
	e.Offline[a], e.Offline[b] = e.Offline[b], e.Offline[a]
	graph.MapEdges(e.Instance, func(edge *instance.Edge) {
		if edge.To == a || edge.To == b {
			edge.To = a + b - edge.To
		}
	})
	return a != b
}

// crossExplicit returns a's vertices and first batches, followed by b's last
// batches at a's scale of probabilities. Vertices correspond by their index.
func (s Space) crossExplicit(a, b *instance.Instance, r *rand.Rand) *instance.Instance {
	child, donor := s.editExplicit(a, r), s.editExplicit(b, r)
	graph.MapEdges(donor.Instance, func(edge *instance.Edge) {
		if edge.P = edge.P / donor.topP * child.topP; edge.To >= len(a.Offline) {
			edge.P = 0
		}
	})
	child.Batches = child.Batches[:child.batch+1]
	for _, batch := range donor.Batches[donor.batch:] {
		batch.Size = child.batchSize(batch.Size * donor.topP)
		child.Batches = append(child.Batches, batch)
	}
	return child.finish(a)
}
