// This engine is chosen for scores that ignore the load, where neighbourhoods change slowly. A trial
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
//
// A formula of the rank may have any sign, and steps on which many vertices tie. Its nodes are whole scores, by
// toNode, and the first vertex that ties with the root is found by a walk down.
type tournament struct {
	*state
	steps []step
	// A vertex's score is its factor times its edge's key.
	factor []float64
	edge   []struct{ p, hazard float64 }
	tree   []uint64
	// rank is nil unless the rule is a formula of the rank.
	rank    []float64
	product rankProduct
}

const (
	vertexBits = 20
	vertexMask = 1<<vertexBits - 1
)

func (m *model) suitsTournament() bool {
	return !m.Kind.ReadsLoad() && !m.isUniform()
}

// planTournament returns nil if the tree's nodes cannot express the rule's order.
func planTournament(m *model, steps []step) func(*state) engine {
	if len(m.Offline) > 1<<vertexBits {
		return nil
	}
	var product rankProduct
	switch m.Kind {
	case shape.Ranked:
		product, _ = m.rankProduct()
		keyOf := product.keyFunc(m)
		setKeys(steps, func(edge entry) float64 { return keyOf(edge.to, edge.p) })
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
		t := &tournament{state: s, steps: steps, product: product, factor: padded[float64](n),
			edge: padded[struct{ p, hazard float64 }](n)}
		t.tree = padded[uint64](2 << bits.Len(uint(n-1)))
		if m.Kind == shape.Ranked {
			t.rank = padded[float64](n)
		}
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
	if t.rank != nil {
		t.product.draw(t.state, t.rank, t.factor)
	} else {
		t.drawFactors(t.factor)
	}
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
			if t.rank != nil {
				u = t.firstTied()
			}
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
		if t.rank != nil && t.live(u) {
			node = toNode(t.scoreOf(edge))
		}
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

func (t *tournament) scoreOf(edge *entry) float64 {
	if score := t.factor[edge.to] * edge.key; !math.IsNaN(score) {
		return score
	}
	t.counted.scores++
	return t.score(edge.to, edge.p, 0, t.rank[edge.to])
}

// firstTied returns the first vertex that ties with the root.
func (t *tournament) firstTied() int {
	t.counted.events++
	tree, floor, i := t.tree, toNode(shape.TieFloor(fromNode(t.tree[1]))), 1
	for 2*i < len(tree) {
		// The borrow spares a branch that no processor could predict.
		_, below := bits.Sub64(tree[2*i], floor, 0)
		i = 2*i + int(below)
	}
	return i - len(tree)/2
}

const signBit = 1 << 63

// toNode turns a score into a positive integer of the same order. The two zeros become one.
func toNode(score float64) uint64 {
	bits := math.Float64bits(score)
	negative := uint64(int64(bits) >> 63)
	return signBit + (bits&^signBit ^ negative) - negative
}

func fromNode(node uint64) float64 {
	if node < signBit {
		return -math.Float64frombits(signBit - node)
	}
	return math.Float64frombits(node - signBit)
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
