// This engine plays finite instances with short batches, if a score is an edge's factor times a vertex's. Trials
// share each vector instruction, and together read the edges of a batch twice for each arrival. A vertex's factor is
// computed only when it is matched.

package sim

import (
	"math"
	"math/bits"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval/internal/contract"
	"github.com/stochmatch/stochmatch/eval/internal/lanes"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/rng"
	"github.com/stochmatch/stochmatch/internal/shape"
)

func (m *model) suitsProducts() bool { return m.finite && len(m.Offline) <= lanes.MaxProductVertices }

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

type productSampler struct {
	*productRule
	trials *lanes.Products
	table  factorTable
	// ranks has a row for each vertex if the score reads the rank.
	ranks []lanes.Floats
	// useTable is off for the first trials of a small instance, since a short run would not repay the table.
	useTable bool
	// suspect is set once a score may be NaN. The algorithm itself is then asked, so that it is reported.
	suspect bool
}

const (
	// highLoad is a load that few vertices live to see.
	highLoad = 10
	// tableAfter is the number of factors that a run computes before it fills a table of cubics.
	tableAfter = 20_000
)

func (r *productRule) newSampler() *productSampler {
	mode := lanes.Steady
	if r.Kind == shape.Uniform {
		mode = lanes.Uniform
	} else if r.ReadsLoad {
		mode = lanes.Tabled
	}
	s := &productSampler{productRule: r, trials: r.graph.NewProducts(mode)}
	if r.ReadsRank {
		s.ranks = make([]lanes.Floats, len(r.Offline))
	}
	s.table = factorTable{Table: &s.trials.Table, monotone: r.isMonotone, function: r.function}
	if r.ReadsLoad && r.equal() && isModerate(r.maxP) && min(r.arrivals(), highLoad/r.maxP) < maxCells {
		s.table.start(r.maxP)
	} else {
		s.table.start(0)
	}
	return s
}

func (s *productSampler) sample(seed uint64, firstTrial int, values []float64) {
	s.begin(seed, firstTrial)
	s.play(s.serve)
	copy(values, s.trials.Total[:])
}

// play calls serve for each arrival that has an edge, and adds up the trials.
func (s *productSampler) play(serve func(first int, edges []instance.Edge)) {
	first := 0
	for _, batch := range s.Batches {
		for left := batch.Size; left > 0 && len(batch.Edges) > 0 && !s.halted.Load(); left-- {
			serve(first, batch.Edges)
		}
		first += len(batch.Edges) + 1
	}
	s.kernel.Collect(s.trials, s.onLoad, s.onSuccess)
}

// serve plays one arrival.
func (s *productSampler) serve(first int, edges []instance.Edge) {
	if s.suspect {
		s.checkScores(edges)
	}
	for missing := s.kernel.Serve(s.trials, first, len(edges)); missing != 0; missing &= missing - 1 {
		lane := bits.TrailingZeros32(missing)
		u, _ := s.trials.Chosen(first, lane)
		s.trials.Factor[u][lane] = s.factor(u, s.trials.Load[u][lane], s.rank(u, lane))
	}
}

func (s *productSampler) begin(seed uint64, firstTrial int) {
	random, t := rng.New(seed, uint64(firstTrial)), s.trials
	for lane := range lanes.Width {
		t.Start(lane, random.Uint64(), random.Uint64())
	}
	s.suspect = false
	s.useTable = s.tabled() && (s.table.sums != nil || float64(firstTrial+lanes.Width)*s.workload >= tableAfter)
	if !s.useTable && len(s.table.tried) > 0 {
		s.table.start(0)
	}
	for u := range t.Factor {
		switch row := &t.Factor[u]; {
		case s.ReadsRank:
			for missing := s.kernel.DrawRanks(t, &s.ranks[u], row); missing != 0; missing &= missing - 1 {
				lane := bits.TrailingZeros32(missing)
				row[lane] = s.factor(u, 0, s.ranks[u][lane])
			}
		case u > 0 && !s.ReadsWeight:
			*row = t.Factor[0]
		default:
			fresh := s.factor(u, 0, 0)
			for lane := range row {
				row[lane] = fresh
			}
		}
	}
}

func (s *productSampler) rank(u, lane int) float64 {
	if s.ranks == nil {
		return 0
	}
	return s.ranks[u][lane]
}

// factor returns a vertex's factor where the table has none.
func (s *productSampler) factor(u int, load, rank float64) (factor float64) {
	switch {
	case !s.useTable:
		factor = s.Vertex(s.Offline[u].Weight, 1, load, rank)
	case s.ReadsLoad:
		factor = s.table.learn(load)
	default:
		factor = s.table.learn(rank)
	}
	if math.IsNaN(factor) {
		s.suspect = true
		return 0 // If it is ever needed, checkScores ends the run first.
	}
	s.suspect = s.suspect || s.hasZero && math.IsInf(factor, 0)
	return factor
}

// checkScores asks for the scores of the live neighbours whose factors may give a NaN.
func (s *productSampler) checkScores(edges []instance.Edge) {
	for _, edge := range edges {
		for lane, factor := range &s.trials.Factor[edge.To] {
			if factor == 0 || math.IsInf(factor, 0) {
				s.score(edge.To, edge.P, s.trials.Load[edge.To][lane], s.rank(edge.To, lane))
			}
		}
	}
}

func (s *productSampler) successes(u, trials int) (count int) {
	for _, factor := range s.trials.Factor[u][:trials] {
		if lanes.IsGone(factor) {
			count++
		}
	}
	return count
}
