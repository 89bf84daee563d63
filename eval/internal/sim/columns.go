// This engine plays any score on a finite instance, in column.Width trials at once. They share each step of a formula,
// and the search for the best score. Together they score the edges of a batch once, and compare them at each arrival.

package sim

import (
	"math"
	"math/bits"
	"sync"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval/internal/contract"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/column"
	"github.com/stochmatch/stochmatch/internal/formula"
	"github.com/stochmatch/stochmatch/internal/rng"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// A columnar rule is a formula.
type columnar interface {
	ColumnsOn(d shape.Domain, reads float64) *formula.Columns
}

const (
	// maxColumnRows keeps a worker's rows within 64 MiB, and maxEdgeValues what the workers share within 256 MiB.
	maxColumnRows, maxEdgeValues = 1 << 18, 1 << 25
	// inputsPerVertex counts a vertex's load and rank, which are its first rows.
	inputsPerVertex = 2
	// stepsPerEdge is how many steps cost a trial as much as reading an edge does in a scan.
	stepsPerEdge = 8
	// A match has no branch, and so costs less than an event. Updating its score for the next arrival costs more.
	matchEvents, updateEvents = 0.5, 1.5
)

// suitsColumns does not compile a formula if another engine needs less work than the shortest one would.
func (m *model) suitsColumns() bool {
	_, isFormula := m.algorithm.(columnar)
	return m.finite && (isFormula || m.Kind == shape.Opaque) &&
		tally{edges: 3 * float64(m.edges) / stepsPerEdge}.work() < m.toBeat
}

// planColumns returns nil if the rows would take too much memory.
func (m *model) planColumns() *plan {
	// A rule in Go has no steps, and is asked for every score.
	program := &formula.Columns{}
	rule, isFormula := m.algorithm.(columnar)
	if isFormula {
		program = rule.ColumnsOn(shape.DomainOf(m.Instance), float64(m.edges)/(m.arrivals()+float64(len(m.Offline))))
	}
	perVertex := inputsPerVertex + len(program.VertexRows)
	if perVertex*len(m.Offline)+m.maxDegree > maxColumnRows || m.edges*len(program.EdgeParts) > maxEdgeValues {
		return nil
	}
	edgeValues := sync.OnceValue(func() []float64 { return m.edgeValues(program) })
	return &plan{
		stride:  column.Width,
		predict: sync.OnceValue(func() tally { return m.predictColumns(program, isFormula) }),
		newSampler: func() sampler {
			return &columnSampler{
				model: m, Columns: program, edgeValues: edgeValues(), rows: program.NewRows(), perVertex: perVertex,
				vertices: make([]column.Row, perVertex*len(m.Offline)), matched: make([]column.Row, perVertex),
				live: padded[column.Mask](len(m.Offline)), ready: padded[bool](len(m.Offline)),
				scores: make([]column.Row, m.maxDegree), offers: padded[columnOffer](m.maxDegree),
			}
		},
	}
}

// edgeValues returns the values of a formula's edge parts, edge after edge.
func (m *model) edgeValues(program *formula.Columns) []float64 {
	values := make([]float64, 0, m.edges*len(program.EdgeParts))
	for _, batch := range m.Batches {
		for _, edge := range batch.Edges {
			for _, part := range program.EdgeParts {
				values = append(values, part(m.Offline[edge.To].Weight, edge.P, 0, 0))
			}
		}
	}
	return values
}

func (m *model) predictColumns(program *formula.Columns, isFormula bool) (t tally) {
	for f := range m.forecasts() {
		if f.degree == 1 && f.size > fewArrivals {
			t.events += f.live
			continue
		}
		// A batch goes on until the slowest trial has no live neighbour.
		rounds := min(f.size, 2*f.served)
		later := max(rounds-1, 0)
		steps := f.live*(float64(2+len(program.OnEdge))+rounds) +
			rounds*float64(len(program.Vertex)) + later*float64(len(program.Rest))
		t.edges, t.events = t.edges+steps/stepsPerEdge, t.events+rounds*matchEvents+later*updateEvents
		if !isFormula {
			t.scores += f.live + max(f.served-1, 0)
		}
	}
	return t
}

type columnSampler struct {
	*model
	*formula.Columns
	edgeValues []float64
	// rows are what the formula's steps work on. A rule in Go has none.
	rows []*column.Row
	// vertices has perVertex rows for each vertex: its load, its rank and the formula's VertexRows. matched has the
	// same for the vertex that each trial has just chosen.
	vertices, matched []column.Row
	perVertex         int
	live              []column.Mask
	// ready says that a vertex's rows are set, which waits for its first edge.
	ready []bool
	// offers are the edges of the batch that are live in some trial, and scores has a row for each.
	offers []columnOffer
	scores []column.Row

	// choices has the index of the offer that each trial takes.
	choices [column.Width]int64
	total   column.Row
	// Each batch has its own stream of coins, so that two rules toss the same ones wherever their trials part.
	ranks, coins rng.Stream
	tosses       column.Row
	// counted is the work of all trials so far.
	counted tally
}

type columnOffer struct {
	instance.Edge
	// firstRow and firstValue are where the offer's part of vertices and of edgeValues begins.
	firstRow, firstValue int
	// worth is what a failed match and a successful one add to a trial's value.
	worth [2]float64
}

func (s *columnSampler) sample(seed uint64, firstTrial int, values []float64) {
	s.ranks, s.total = rng.New(seed, uint64(firstTrial)), column.Row{}
	coinSeed := s.ranks.Uint64()
	for u := range s.live {
		s.live[u], s.ready[u] = math.MaxUint32>>(column.Width-len(values)), false
	}
	firstValue := 0
	for i, batch := range s.Batches {
		s.coins = rng.New(coinSeed + uint64(i))
		playing := column.Mask(math.MaxUint32)
		if batch.Size > fewArrivals {
			playing = s.serveUncontested(batch)
		}
		s.gather(batch.Edges, firstValue, playing)
		s.serve(batch.Size)
		firstValue += len(batch.Edges) * len(s.EdgeParts)
	}
	copy(values, s.total[:])
}

// successes returns in how many trials u succeeded, after a sample of the given size.
func (s *columnSampler) successes(u, trials int) int { return trials - bits.OnesCount32(s.live[u]) }

func firstOf(trials column.Mask) int { return bits.TrailingZeros32(trials) & (column.Width - 1) }

// drawRow gives each trial a uniform number, whether or not it needs one, so that no trial depends on another.
func drawRow(row *column.Row, stream *rng.Stream) {
	local := *stream
	for trial := range row {
		row[trial] = local.Float64()
	}
	*stream = local
}

func (s *columnSampler) rowsOf(u int) []column.Row { return s.vertices[u*s.perVertex:][:s.perVertex] }

// bind makes the formula's steps work on a vertex's rows.
func (s *columnSampler) bind(vertex []column.Row) {
	s.rows[formula.LoadRow], s.rows[formula.RankRow] = &vertex[formula.LoadRow], &vertex[formula.RankRow]
	for i, row := range s.VertexRows {
		s.rows[row] = &vertex[inputsPerVertex+i]
	}
}

func (s *columnSampler) run(steps []column.Step, scalars []float64) {
	s.counted.edges += float64(len(steps) * (column.Width / stepsPerEdge))
	column.Run(steps, s.rows, scalars)
}

// begin sets the rows of a fresh vertex.
func (s *columnSampler) begin(u int) {
	vertex := s.rowsOf(u)
	s.ready[u], vertex[formula.LoadRow] = true, column.Row{}
	if s.Kind.ReadsRank() && !s.IgnoresRank {
		drawRow(&vertex[formula.RankRow], &s.ranks)
	}
	s.refresh(u)
}

// refresh computes u's VertexRows.
func (s *columnSampler) refresh(u int) {
	if len(s.Vertex) > 0 {
		s.bind(s.rowsOf(u))
		s.run([]column.Step{{Op: column.Spread, To: formula.WeightRow}}, []float64{s.Offline[u].Weight})
		s.run(s.Vertex, nil)
	}
}

// serveUncontested gives the batch at once to a trial's only live neighbour, and returns the trials that have more.
func (s *columnSampler) serveUncontested(batch instance.Batch) (contested column.Mask) {
	var seen column.Mask
	for _, edge := range batch.Edges {
		if !s.ready[edge.To] {
			s.begin(edge.To)
		}
		seen, contested = seen|s.live[edge.To], contested|seen&s.live[edge.To]
	}
	drawRow(&s.tosses, &s.coins)
	for _, edge := range batch.Edges {
		u, trials := edge.To, s.live[edge.To]&^contested
		if trials == 0 {
			continue
		}
		s.counted.events += float64(bits.OnesCount32(trials))
		for hazard := s.hazard(edge.P); trials != 0; trials &= trials - 1 {
			trial := firstOf(trials)
			needed := s.untilSuccess(-math.Log1p(-s.tosses[trial]), hazard)
			load := float64(min(needed, batch.Size) * edge.P)
			s.rowsOf(u)[formula.LoadRow][trial] += load
			if s.total[trial] += float64(s.onLoad[u] * load); needed <= batch.Size {
				s.total[trial] += s.onSuccess[u]
				s.live[u] &^= 1 << trial
			}
		}
		s.refresh(u)
	}
	return contested
}

// gather lists and scores the edges that are live in some of the playing trials.
func (s *columnSampler) gather(edges []instance.Edge, firstValue int, playing column.Mask) {
	offers, count := s.offers[:len(edges)], 0
	for i, edge := range edges {
		live := s.live[edge.To] & playing
		if live == 0 {
			continue
		}
		if !s.ready[edge.To] {
			s.begin(edge.To)
		}
		o, scores, onFailure := &offers[count], &s.scores[count], float64(s.onLoad[edge.To]*edge.P)
		o.Edge, o.firstRow, o.firstValue = edge, edge.To*s.perVertex, firstValue+i*len(s.EdgeParts)
		o.worth[0], o.worth[1] = onFailure, onFailure+s.onSuccess[edge.To]
		count++
		if len(s.rows) == 0 {
			column.Admit(scores, scores, 0, 0) // No trial has a score yet.
			s.ask(scores, o, live)
			continue
		}
		s.bind(s.vertices[o.firstRow:])
		s.run(s.OnEdge, s.edgeValues[o.firstValue:])
		if unknown := column.Admit(scores, s.rows[s.ScoreRow], live, contract.HugeScore); unknown != 0 {
			s.ask(scores, o, unknown)
		}
	}
	s.offers = s.offers[:count]
	s.counted.edges += float64(2 * count * (column.Width / stepsPerEdge))
}

// ask gets an offer's scores in some trials from the algorithm itself.
func (s *columnSampler) ask(scores *column.Row, o *columnOffer, trials column.Mask) {
	s.counted.scores += float64(bits.OnesCount32(trials))
	loads, ranks := &s.vertices[o.firstRow+formula.LoadRow], &s.vertices[o.firstRow+formula.RankRow]
	algorithm, weight := s.algorithm, s.Offline[o.To].Weight
	for ; trials != 0; trials &= trials - 1 {
		trial := firstOf(trials)
		c := algos.Candidate{Weight: weight, P: o.P, Load: loads[trial], Rank: ranks[trial]}
		if scores[trial] = algorithm.Score(c); !(math.Abs(scores[trial]) <= contract.HugeScore) {
			scores[trial] = contract.Limit(scores[trial], c)
		}
	}
}

func (s *columnSampler) serve(left float64) {
	for ; left > 0 && len(s.offers) > 0 && !s.halted.Load(); left-- {
		s.counted.edges += float64(len(s.offers) * (column.Width / stepsPerEdge))
		served := column.Choose(&s.choices, s.scores[:len(s.offers)], shape.TieTolerance)
		if served == 0 {
			return
		}
		s.match(served)
		if len(s.Vertex) > 0 || len(s.rows) > 0 && left > 1 {
			s.updateVertices()
		}
		if left > 1 {
			s.updateScores(served)
		}
	}
}

// match tosses a coin for each trial's choice.
func (s *columnSampler) match(trials column.Mask) {
	s.counted.events += column.Width * matchEvents
	drawRow(&s.tosses, &s.coins)
	offers, vertices, live := s.offers, s.vertices, s.live
	for ; trials != 0; trials &= trials - 1 {
		trial := firstOf(trials)
		o := &offers[s.choices[trial]]
		success := math.Float64bits(s.tosses[trial]-o.P) >> 63
		vertices[o.firstRow+formula.LoadRow][trial] += o.P
		live[o.To] &^= column.Mask(success) << trial
		s.total[trial] += o.worth[success]
	}
}

// updateVertices computes the rows of the vertices that were just matched, and leaves them bound. A trial that was
// not served has the first offer as its choice, whose rows come out as they were.
func (s *columnSampler) updateVertices() {
	s.bind(s.matched)
	offers, vertices := s.offers, s.vertices
	weights, loads, ranks := s.rows[formula.WeightRow], s.rows[formula.LoadRow], s.rows[formula.RankRow]
	for trial, choice := range &s.choices {
		o := &offers[choice]
		vertex := vertices[o.firstRow:][:inputsPerVertex]
		weights[trial] = s.Offline[o.To].Weight
		loads[trial], ranks[trial] = vertex[formula.LoadRow][trial], vertex[formula.RankRow][trial]
	}
	s.run(s.Vertex, nil)
	for row := inputsPerVertex; row < s.perVertex; row++ {
		for trial, value := range &s.matched[row] {
			vertices[offers[s.choices[trial]].firstRow+row][trial] = value
		}
	}
}

// updateScores scores the offers that were just taken, for the next arrival of the batch.
func (s *columnSampler) updateScores(trials column.Mask) {
	s.counted.events += column.Width * updateEvents
	var computed *column.Row
	if len(s.rows) > 0 {
		for part, row := range s.EdgeRows {
			for trial, choice := range &s.choices {
				s.rows[row][trial] = s.edgeValues[s.offers[choice].firstValue+part]
			}
		}
		s.run(s.Rest, nil)
		computed = s.rows[s.ScoreRow]
	}
	for ; trials != 0; trials &= trials - 1 {
		trial := firstOf(trials)
		scores, o := &s.scores[s.choices[trial]], &s.offers[s.choices[trial]]
		switch {
		case s.live[o.To]>>trial&1 == 0:
			scores[trial] = gone
		case computed != nil && math.Abs(computed[trial]) <= contract.HugeScore:
			scores[trial] = computed[trial]
		default:
			s.ask(scores, o, 1<<trial)
		}
	}
}
