package exact

// The subset chain is chosen for rules that read neither load nor rank, such as Greedy and Random, on
// any instance. A failed match then changes nothing, so the set of live vertices is the whole state. A
// batch costs in proportion to the reachable sets, at most 2^n for n vertices.

import (
	"math"

	"github.com/stochmatch/stochmatch/instance"
)

// moveBytes is the size of a move in memory.
const moveBytes = 24

// A subsetChain has the live sets as its states.
type subsetChain struct {
	problem
	plan    plan
	process process
	// scores has an entry for each edge of the current batch.
	scores []float64

	live       []instance.Edge
	liveScores []float64
}

// subsetValue solves a connected instance for a rule that reads neither load nor rank.
func subsetValue(p problem) (float64, error) {
	stages, err := newPlan(p, 2)
	if err != nil {
		return 0, err
	}
	c := &subsetChain{problem: p, plan: stages, process: process{regime: p.Regime, meter: p.meter}}
	return stages.runFrom(stages[0].scope, c, p)
}

func (c *subsetChain) restrict(t int) func(dst, key []uint64) {
	return func(dst, key []uint64) {
		for i, word := range c.plan[t].scope {
			dst[i] = key[i] & word
		}
	}
}

func (c *subsetChain) serve(t int, sets *states) (*states, float64, error) {
	batch := c.Batches[t]
	c.scores = c.scores[:0]
	for _, edge := range batch.Edges {
		c.scores = append(c.scores, c.score(edge, 0))
	}
	depth := c.mostSuccesses(batch)
	if err := c.checkBranching(batch, sets, depth); err != nil {
		return nil, 0, err
	}
	if err := c.explore(batch, sets, depth); err != nil {
		return nil, 0, err
	}
	gain, err := c.process.advance(sets.prob, batch.Size, depth)
	return sets, gain, err
}

// checkBranching refuses a batch in which the first live set alone has too many successors. Under a
// rule that draws anew, any set of up to depth live neighbours can succeed.
func (c *subsetChain) checkBranching(batch instance.Batch, sets *states, depth int) error {
	if !c.kind.DrawsAnew() {
		return nil
	}
	live := len(c.choices(batch, sets.key(0)))
	successors, moves := 1.0, 0.0
	for taken := 0; taken < min(live, depth) && !math.IsInf(moves, 1); taken++ {
		moves += successors * float64(live-taken)
		successors *= float64(live-taken) / float64(taken+1)
	}
	return c.meter.reserve(moves*moveBytes, moves*sets.addCost())
}

// explore adds the sets within depth successes, breadth first, and lists the
// moves between them.
func (c *subsetChain) explore(batch instance.Batch, sets *states, depth int) error {
	moves, key := c.process.moves[:0], make(vertexSet, sets.width)
	for from := 0; depth > 0; depth-- {
		for end := sets.len(); from < end; from++ {
			choices := c.choices(batch, sets.key(from))
			for _, edge := range choices {
				copy(key, sets.key(from))
				key.remove(edge.To)
				moves = append(moves, move{int32(from), int32(sets.add(key, 0)), edge.P / float64(len(choices)),
					c.weight(edge)})
			}
			if len(moves) > maxBytes/moveBytes {
				return errMemory
			}
			if err := c.meter.charge(sets, 2*len(choices), float64(10+4*len(batch.Edges))); err != nil {
				return err
			}
		}
	}
	c.process.moves = moves
	return nil
}

// choices returns the edges among which an arrival chooses uniformly. The
// result is valid until the next call.
func (c *subsetChain) choices(batch instance.Batch, live vertexSet) []instance.Edge {
	c.live, c.liveScores = c.live[:0], c.liveScores[:0]
	for i, edge := range batch.Edges {
		if live.has(edge.To) {
			c.live, c.liveScores = append(c.live, edge), append(c.liveScores, c.scores[i])
		}
	}
	if c.kind.DrawsAnew() || len(c.live) == 0 {
		return c.live
	}
	best := firstBest(c.liveScores)
	return c.live[best : best+1]
}
