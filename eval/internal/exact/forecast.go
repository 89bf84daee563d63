package exact

import (
	"math"
	"math/bits"

	"github.com/stochmatch/stochmatch/instance"
)

// A vertex counts as sure to succeed if the logarithm of its chance of staying live is below
// sureSuccess.
const sureSuccess = -30

// forecast refuses a hopeless subset or load chain before it starts. It follows
// the one history in which every match fails. Each vertex tried on the way could
// have succeeded instead, so k of them in scope make about 2^k states or more.
func (stages plan) forecast(p problem, stateWidth int) error {
	h := failures{problem: p, loads: make([]float64, len(p.Offline)), tried: make(vertexSet, setWidth(len(p.Offline)))}
	work := 0.0
	for t, batch := range p.Batches {
		if err := h.serve(batch); err != nil {
			return err
		}
		open := 0
		for i, word := range stages[t].scope {
			open += bits.OnesCount64(word & h.tried[i])
		}
		count := math.Ldexp(1, open)
		work += count * float64(40+8*stateWidth)
		if err := p.meter.reserve(count*stateBytes(stateWidth), work); err != nil {
			return err
		}
	}
	return nil
}

// failures follows the history in which every match fails, except those that are sure to succeed.
type failures struct {
	problem
	// loads is +Inf for a vertex that has surely succeeded.
	loads  []float64
	tried  vertexSet
	live   []instance.Edge
	scores []float64
}

// serve marks the vertices that a batch tries.
func (h *failures) serve(batch instance.Batch) error {
	// More than 32 vertices tried at once are already too many.
	arrivals := min(h.mostSuccesses(batch), 32)
	if h.kind.IsStatic() {
		// While its matches fail, a static rule keeps to one vertex.
		arrivals = 1
	}
	for range arrivals {
		h.arrive(batch)
	}
	for _, edge := range batch.Edges {
		if h.tried.has(edge.To) && logSurvival(h.Regime, batch.Size, edge.P) < sureSuccess {
			h.tried.remove(edge.To)
			h.loads[edge.To] = math.Inf(1)
		}
	}
	return h.meter.spend(float64((arrivals + 1) * len(batch.Edges) * scoreCost / 2))
}

// arrive sends one arrival to the rule's choice, where it fails.
func (h *failures) arrive(batch instance.Batch) {
	h.live, h.scores = h.live[:0], h.scores[:0]
	for _, edge := range batch.Edges {
		load := h.loads[edge.To]
		if math.IsInf(load, 1) {
			continue
		}
		// A rule that draws anew may choose any vertex, so let it choose a new one.
		score := -load
		if !h.kind.DrawsAnew() {
			score = h.score(edge, load)
		}
		h.live, h.scores = append(h.live, edge), append(h.scores, score)
	}
	if len(h.live) > 0 {
		edge := h.live[firstBest(h.scores)]
		h.tried.insert(edge.To)
		h.loads[edge.To] += edge.P
	}
}
