package exact

import (
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/internal/graph"
)

// A stage is a batch's place in a plan.
type stage struct {
	// scope holds the vertices that this and later batches connect to it.
	scope vertexSet
	// next holds the first batch of each part into which the scope then falls.
	next []int
	// ahead forecasts the number of states that this stage and those after it
	// will serve, for each state that reaches it.
	ahead float64
}

// A plan has a stage for each batch of a connected instance. Expectation is
// linear, so once the batches to come no longer connect two sets of vertices,
// each set can go on alone with its marginal distribution.
type plan []stage

// newPlan works out the scopes, from the last batch back. A vertex leaves the scope after its last
// edge. The forecasts assume that this divides the number of states by shrink.
func newPlan(p problem, shrink float64) (plan, error) {
	width, batches := setWidth(len(p.Offline)), len(p.Batches)
	bytes := float64(batches) * float64(8*width+64)
	if err := p.meter.reserve(bytes, bytes); err != nil {
		return nil, err
	}
	stages, scopes := make(plan, batches), make([]uint64, batches*width)
	// Going backwards, the root of a batch is the earliest that it is connected to.
	sets := graph.NewForest(batches)
	nextBatch := make([]int, len(p.Offline))
	for t := batches - 1; t >= 0; t-- {
		s := &stages[t]
		s.scope, s.ahead = scopes[t*width:(t+1)*width], 1
		for _, edge := range p.Batches[t].Edges {
			s.scope.insert(edge.To)
			if later := nextBatch[edge.To]; later > t && sets.Root(later) != t {
				child := sets.Root(later)
				sets[child], s.next = t, append(s.next, child)
				for i, word := range stages[child].scope {
					s.scope[i] |= word
				}
			}
			nextBatch[edge.To] = t
		}
		for _, child := range s.next {
			s.ahead += stages[child].ahead * math.Pow(shrink, float64(stages[child].scope.count()-s.scope.count()))
		}
	}
	return stages, p.meter.spend(bytes)
}

// A chain says how a distribution of states changes.
type chain interface {
	// serve returns the states after batch t, and its expected gain. It may
	// overwrite before.
	serve(t int, before *states) (after *states, gain float64, err error)
	// restrict returns a function that writes to dst what batch t and those after it need of a state.
	restrict(t int) func(dst, key []uint64)
}

// runFrom returns the expected gain of a chain that begins in one state, unless the forecast refuses it.
func (stages plan) runFrom(key []uint64, c chain, p problem) (float64, error) {
	if err := stages.forecast(p, len(key)); err != nil {
		return 0, err
	}
	start := newStates(len(key), 1)
	start.add(key, 1)
	return stages.run(c, start, p.meter)
}

// run returns the expected gain of a chain that begins with start.
func (stages plan) run(c chain, start *states, m *meter) (float64, error) {
	type task struct {
		batch  int
		states *states
	}
	value, heldBytes := 0.0, start.bytes()
	for tasks := []task{{0, start}}; len(tasks) > 0; {
		last := len(tasks) - 1
		t, before := tasks[last].batch, tasks[last].states
		tasks = slices.Delete(tasks, last, last+1)
		heldBytes -= before.bytes()
		if err := m.expect(stages[t].ahead * float64(before.len()) * 3 * before.addCost()); err != nil {
			return 0, err
		}
		after, gain, err := c.serve(t, before)
		if err != nil {
			return 0, err
		}
		value += gain
		for _, next := range stages[t].next {
			part := after
			if !slices.Equal(stages[next].scope, stages[t].scope) {
				if part, err = marginal(after, c.restrict(next), m); err != nil {
					return 0, err
				}
			}
			if heldBytes += part.bytes(); heldBytes > maxBytes {
				return 0, errMemory
			}
			tasks = append(tasks, task{next, part})
		}
	}
	return value, nil
}

// marginal returns the distribution of the restricted states.
func marginal(from *states, restrict func(dst, key []uint64), m *meter) (*states, error) {
	to, key := newStates(from.width, from.len()/8), make([]uint64, from.width)
	for i, prob := range from.prob {
		if prob == 0 {
			continue
		}
		restrict(key, from.key(i))
		to.add(key, prob)
		if err := m.charge(to, 1, 12); err != nil {
			return nil, err
		}
	}
	return to, m.spend(200)
}
