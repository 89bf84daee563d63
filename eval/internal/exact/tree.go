package exact

// The tree method is chosen when a batch's neighbours are exchangeable (see isSymmetricTree). Its cost
// is polynomial, and thousands of vertices are affordable.
//
// It is then enough to know how many neighbours are live. The successes of a batch are Poisson or
// binomial, capped at that number, and the number live in a smaller neighbourhood is hypergeometric.

import (
	"math"

	"github.com/stochmatch/stochmatch/instance"
)

// isSymmetricTree reports whether each batch has one value on all its edges, each neighbourhood is
// inside or disjoint from every earlier one, and the rule treats the vertices of each alike. All
// earlier batches then treated them alike too, so they are exchangeable. The order must be given.
func (p problem) isSymmetricTree() bool {
	if p.RandomOrder {
		return false
	}
	// lastBatch holds one more than the index of the latest batch at each vertex, or 0.
	lastBatch := make([]int, len(p.Offline))
	for i, batch := range p.Batches {
		if len(batch.Edges) == 0 {
			continue
		}
		parent, rate := lastBatch[batch.Edges[0].To], batch.Edges[0].P
		for _, edge := range batch.Edges {
			if lastBatch[edge.To] != parent || edge.P != rate {
				return false
			}
			lastBatch[edge.To] = i + 1
		}
		if len(batch.Edges) > 1 && !p.treatsAlike(batch) {
			return false
		}
	}
	return true
}

// treatsAlike reports whether the rule favours no vertex of a batch whose edges are equal. Ranks never
// tie. Equal loads do, and the first vertex wins the tie, except in the vanishing regime, where tied
// vertices share the mass.
func (p problem) treatsAlike(batch instance.Batch) bool {
	if !p.kind.IsMonotone() {
		return p.kind.DrawsAnew()
	}
	return (p.kind.ReadsRank() || p.Regime == instance.Vanishing) && (!p.kind.IsProduct() || p.isLevel(batch))
}

// isLevel reports whether w·p is the same on all edges of a batch, up to
// rounding. It must not be 0, since all scores would then tie whatever the loads and ranks.
func (p problem) isLevel(batch instance.Batch) bool {
	first := p.weight(batch.Edges[0]) * batch.Edges[0].P
	for _, edge := range batch.Edges {
		if !(math.Abs(p.weight(edge)*edge.P-first) < 1e-15*first) {
			return false
		}
	}
	return true
}

// A treeNode describes the neighbours of a batch after it: how many there are, and the distribution of
// the number that are live.
type treeNode struct {
	size int
	live counts
	// liveShare is the chance that any one of them is live.
	liveShare float64
}

// A treeSolver holds the scratch space of the tree method.
type treeSolver struct {
	problem
	sample, events counts
	before         []float64
}

// treeValue solves a symmetric tree. A batch on k vertices costs the product of
// two spreads of counts, each O(√k) for a mass of O(k); a singleton costs O(1).
func treeValue(p problem) (float64, error) {
	solver := treeSolver{problem: p}
	nodes := make([]treeNode, len(p.Batches))
	nodeOf := make([]*treeNode, len(p.Offline))
	value := 0.0
	for i, batch := range p.Batches {
		if len(batch.Edges) == 0 {
			continue
		}
		size, parent := len(batch.Edges), nodeOf[batch.Edges[0].To]
		if parent == nil {
			// No batch has reached these vertices yet, so all are live.
			parent = &treeNode{size, counts{size, []float64{1}}, 1}
		}
		successes, err := solver.serve(batch, parent, &nodes[i])
		if err != nil {
			return 0, err
		}
		weight := 0.0
		for _, edge := range batch.Edges {
			weight += p.weight(edge)
			nodeOf[edge.To] = &nodes[i]
		}
		// The vertices are exchangeable, so each has an equal share of the successes.
		value += weight * (successes / float64(size))
	}
	return value, nil
}

// serve fills in a batch's node and returns its expected number of successes.
func (s *treeSolver) serve(batch instance.Batch, parent, node *treeNode) (float64, error) {
	size, rate := len(batch.Edges), batch.Edges[0].P
	node.size = size
	if size == 1 {
		survival := logSurvival(s.Regime, batch.Size, rate)
		node.liveShare = parent.liveShare * math.Exp(survival)
		return parent.liveShare * -math.Expm1(survival), s.meter.spend(40)
	}
	live, err := s.liveAmong(size, parent)
	if err != nil {
		return 0, err
	}
	if batch.Size*rate >= saturating(size) {
		s.events.setCertain(size)
	} else {
		s.events.setEvents(s.Regime, batch.Size, rate)
	}
	if err := s.meter.spend(300 + 1.5*float64((len(live.prob)+5)*len(s.events.prob))); err != nil {
		return 0, err
	}
	after, successes := subtract(live, s.events)
	node.live = after.trimmed()
	for i, prob := range node.live.prob {
		node.liveShare += prob * float64(node.live.first+i)
	}
	node.liveShare /= float64(size)
	return successes, nil
}

// liveAmong returns the number live among size of the parent's vertices. The
// result is valid until the next call.
func (s *treeSolver) liveAmong(size int, parent *treeNode) (counts, error) {
	if size == parent.size {
		return parent.live, nil
	}
	first := max(0, parent.live.first-(parent.size-size))
	width := min(size, parent.live.last()) - first + 1
	s.before = zeroed(s.before, width)
	for i, prob := range parent.live.prob {
		s.sample.setHypergeometric(parent.size, parent.live.first+i, size)
		for j, share := range s.sample.prob {
			s.before[s.sample.first+j-first] += prob * share
		}
		if err := s.meter.spend(20 + 6*float64(len(s.sample.prob))); err != nil {
			return counts{}, err
		}
	}
	return counts{first, s.before}.trimmed(), nil
}

// subtract returns the distribution of max(0, live − events) and the mean of
// min(live, events), which is summed directly to avoid cancellation.
func subtract(live, events counts) (after counts, taken float64) {
	after.first = max(0, live.first-events.last())
	after.prob = make([]float64, max(0, live.last()-events.first)-after.first+1)
	for i, liveProb := range live.prob {
		k, mean := live.first+i, 0.0
		for j, eventProb := range events.prob {
			successes := min(k, events.first+j)
			after.prob[k-successes-after.first] += liveProb * eventProb
			mean += eventProb * float64(successes)
		}
		taken += liveProb * mean
	}
	return after, taken
}
