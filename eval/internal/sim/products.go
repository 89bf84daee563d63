// This engine plays finite instances with short batches, if a score is an edge's factor times a vertex's. Trials
// share each vector instruction, and together read the edges of a batch twice for each arrival. A vertex's factor is
// computed only when it is matched.

package sim

import (
	"math"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval/internal/contract"
	"github.com/stochmatch/stochmatch/eval/internal/lanes"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/shape"
)

func (m *model) suitsProducts() bool {
	// The uniform rule's own engines spread a long batch by its expected shares. Where a vertex counts by its load
	// alone, that takes away nearly all the noise, which is worth more than any speed.
	if m.isUniform() && m.longBatches() {
		for u, onLoad := range m.onLoad {
			if onLoad > 0 && m.onSuccess[u] == 0 {
				return false
			}
		}
	}
	return m.finite && len(m.Offline) <= lanes.MaxProductVertices
}

// splitScore returns the factors of a score that makes the rule's choices.
func (m *model) splitScore() (split shape.Split, ok bool) {
	split.Edge = func(w, p, _, _ float64) float64 { return w * p }
	one := func(_, _, _, _ float64) float64 { return 1 }
	switch m.Kind {
	case shape.Uniform:
		split.Edge, split.Vertex = one, func(_, _, _, _ float64) float64 { return 0 }
	case shape.Fixed:
		split.Vertex = one
		split.Edge = func(w, p, _, _ float64) float64 {
			return contract.Score(m.algorithm, algos.Candidate{Weight: w, P: p})
		}
	case shape.LowestRank:
		split.Edge, split.ReadsRank = one, true
		split.Vertex = func(_, _, _, rank float64) float64 { return -rank }
	case shape.Perturbed:
		split.Vertex, split.ReadsRank = func(_, _, _, rank float64) float64 { return -math.Expm1(rank - 1) }, true
	case shape.LowestLoad:
		split.Edge, split.ReadsLoad = one, true
		split.Vertex = func(_, _, load, _ float64) float64 { return -load }
	case shape.Discounted:
		split.Vertex, split.ReadsLoad = func(_, _, load, _ float64) float64 { return m.Curve.At(load) }, true
	default:
		splitter, ok := m.algorithm.(shape.Splitter)
		if !ok {
			return split, false
		}
		return splitter.SplitOn(shape.DomainOf(m.Instance))
	}
	return split, true
}

// A productRule is a split score, laid out for one instance.
type productRule struct {
	*model
	shape.Split
	kernel lanes.Kernel
	graph  *lanes.Graph
	// witness is an edge whose factor is not 0, if there is one.
	witness instance.Edge
	// workload is about how many vertex factors a trial needs.
	workload float64
	// hasZero says that some edge's factor is 0.
	hasZero bool
}

func planProducts(m *model) *plan { return m.productPlan(lanes.Kernels()[0]) }

func (m *model) productPlan(kernel lanes.Kernel) *plan {
	split, ok := m.splitScore()
	if !ok {
		return nil
	}
	r := &productRule{model: m, Split: split, kernel: kernel}
	if r.ReadsRank {
		r.workload += float64(len(m.Offline))
	}
	if r.ReadsLoad {
		r.workload += m.matches()
	}
	if p := r.rarePlan(); p != nil {
		return p
	}
	return &plan{stride: lanes.Width, predict: r.predict, compile: r.compile,
		newSampler: func() sampler { return r.newSampler() }}
}

// tabled reports whether the vertex's factor is a function of one number, which a table can hold.
func (r *productRule) tabled() bool { return r.ReadsLoad != r.ReadsRank && !r.ReadsWeight }

func (r *productRule) predict() tally {
	t := r.predictLanes(productPace)
	if !r.tabled() {
		t.scores = r.workload / 2
	}
	return t
}

// isModerate reports whether the product of two such factors is far from overflow and underflow.
func isModerate(factor float64) bool {
	size := math.Abs(factor)
	return size < 1e150 && (size > 1e-150 || size == 0)
}

// compile declines a formula in which an edge's factor is extreme, since the order of its operations then matters.
func (r *productRule) compile() bool {
	r.graph = lanes.NewGraph(len(r.Offline), r.edges, len(r.Batches))
	r.findWitness()
	derived := r.Kind == shape.Opaque || r.Kind == shape.Ranked
	bound := r.bound()
	lastWeight, lastP, factor := 0.0, 0.0, 0.0
	for _, batch := range r.Batches {
		for _, edge := range batch.Edges {
			if w := r.Offline[edge.To].Weight; w != lastWeight || edge.P != lastP {
				lastWeight, lastP, factor = w, edge.P, r.Edge(w, edge.P, 0, 0)
				if derived && !isModerate(factor) {
					return false
				}
				r.hasZero = r.hasZero || factor == 0
			}
			r.graph.Add(edge.To, factor, edge.P)
		}
		r.graph.EndBatch(bound)
	}
	return true
}

func (r *productRule) findWitness() {
	for _, batch := range r.Batches {
		for _, edge := range batch.Edges {
			if r.Edge(r.Offline[edge.To].Weight, edge.P, 0, 0) != 0 {
				r.witness = edge
				return
			}
		}
	}
}

// bound returns a positive number that no vertex's factor exceeds, which may be +Inf.
func (r *productRule) bound() float64 {
	inputs := shape.Range{High: 1}
	if r.ReadsLoad {
		inputs.High = shape.MaxLoad
	}
	if r.Kind == shape.Fixed || r.tabled() && r.isMonotone(inputs) {
		if bound := max(r.function(inputs.Low), r.function(inputs.High)); bound > 0 {
			return bound
		}
	}
	return math.Inf(1)
}

// function is the vertex's factor, if that reads one input.
func (r *productRule) function(x float64) float64 { return r.Vertex(1, 1, x, x) }

// isMonotone reports whether the vertex's factor provably goes one way on a range of its one input.
func (r *productRule) isMonotone(x shape.Range) bool {
	formula, ok := r.algorithm.(interface {
		IsMonotone(w, p float64, load, rank shape.Range) bool
	})
	return r.Kind.IsMonotone() ||
		ok && r.witness.P > 0 && formula.IsMonotone(r.Offline[r.witness.To].Weight, r.witness.P, x, x)
}
