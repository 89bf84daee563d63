// This engine is chosen for fixed scores, Ranking and Perturbed Greedy where neighbourhoods change slowly. A trial
// costs a walk up a tree, about log n steps, for each change of the window and each success.

package sim

import (
	"math"
	"math/bits"

	"github.com/stochmatch/stochmatch/internal/shape"
)

// A tournament is the window engine for scores that ignore the load. It keeps
// the window's live vertices at the leaves of a tree of maxima.
//
// A node is a positive score's bits with the last 20 replaced by the vertex,
// inverted so that the first listed wins a tie. The 32 bits of mantissa that
// remain are finer than the tolerance for ties.
type tournament struct {
	*state
	steps []step
	// A vertex's score is its factor times its edge's key.
	factor []float64
	edge   []struct{ p, hazard float64 }
	tree   []uint64
}

const (
	vertexBits = 20
	vertexMask = 1<<vertexBits - 1
)

func (m *model) suitsTournament() bool {
	return m.Kind == shape.Fixed || m.Kind == shape.LowestRank || m.Kind == shape.Perturbed
}

// planTournament returns nil if the tree's nodes cannot express the rule's order.
func planTournament(m *model, steps []step) func(*state) engine {
	if len(m.Offline) > 1<<vertexBits {
		return nil
	}
	switch m.Kind {
	case shape.LowestRank:
		setKeys(steps, func(entry) float64 { return 1 })
	case shape.Perturbed:
		setKeys(steps, func(edge entry) float64 { return m.Offline[edge.to].Weight * edge.p })
	default:
		setKeys(steps, func(edge entry) float64 { return m.score(edge.to, edge.p, 0, 0) })
		if !numberTies(steps) {
			return nil
		}
	}
	return func(s *state) engine {
		n := len(m.Offline)
		t := &tournament{state: s, steps: steps, factor: padded[float64](n),
			edge: padded[struct{ p, hazard float64 }](n)}
		t.tree = padded[uint64](2 << bits.Len(uint(n-1)))
		for u := range t.factor {
			t.factor[u] = 1
		}
		return t
	}
}

// numberTies replaces the keys by 1, 2, … in their order, with one number for
// keys that tie, if that can be done.
func numberTies(steps []step) bool {
	var scores quantizer
	for _, step := range steps {
		for _, edge := range step.enter {
			scores.values = append(scores.values, edge.key)
		}
	}
	if !scores.number() {
		return false
	}
	setKeys(steps, func(edge entry) float64 { return float64(scores.code(edge.key) + 1) })
	return true
}

func (t *tournament) play() {
	t.drawFactors(t.factor)
	clear(t.tree)
	for i := range t.steps {
		step := &t.steps[i]
		if step.alone {
			t.sendAlone(step.first.to, step.first.p, step.first.hazard, step.size)
			continue
		}
		t.counted.events += step.changes()
		t.move(step)
		for left := step.size; left > 0 && t.tree[1] != 0; {
			u := int(^t.tree[1] & vertexMask)
			edge := t.edge[u]
			if t.survives(u, edge.p, edge.hazard, left) {
				break
			}
			t.set(u, 0)
			left = t.succeed(u, edge.p, edge.hazard, left)
		}
	}
}

func (t *tournament) move(step *step) {
	if step.reset {
		clear(t.tree)
	}
	for _, u := range step.leave {
		t.set(int(u), 0)
	}
	leaves := len(t.tree) / 2
	rebuild := 4*len(step.enter) > leaves
	for i := range step.enter {
		edge := &step.enter[i]
		u := edge.to
		t.edge[u].p, t.edge[u].hazard = edge.p, edge.hazard
		node := (math.Float64bits(t.factor[u]*edge.key) | vertexMask) ^ uint64(u)
		if math.Float64bits(t.budget[u]) == 0 {
			node = 0
		}
		if rebuild {
			t.tree[leaves+u] = node
		} else {
			t.set(u, node)
		}
	}
	if rebuild {
		for tree, i := t.tree, leaves-1; i > 0; i-- {
			tree[i] = max(tree[2*i], tree[2*i+1])
		}
	}
}

func (t *tournament) set(u int, node uint64) {
	tree := t.tree
	i := len(tree)/2 + u
	for ; i > 1; i >>= 1 {
		tree[i] = node
		node = max(node, tree[i^1])
	}
	tree[i] = node
}

// drawFactors draws the ranks, if the rule reads them, and stores the positive
// factor by which each scales its vertex's scores.
func (s *state) drawFactors(factor []float64) {
	random := s.random
	switch s.Kind {
	case shape.LowestRank:
		for u := range factor {
			factor[u] = 1 - random.Float64()
		}
	case shape.Perturbed:
		for u := range factor {
			factor[u] = -math.Expm1(random.Float64() - 1)
		}
	}
	s.random = random
}
