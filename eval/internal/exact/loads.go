package exact

// The load chain is chosen on finite instances for rules that read the load and not the rank, such as
// Balance. It costs the reachable vectors of loads, which each arrival can double. It takes arrivals
// one by one until a single live neighbour remains, so it refuses very long batches of small
// probabilities.

import (
	"math"

	"github.com/stochmatch/stochmatch/instance"
)

const (
	// gone stands in a state for the load of a vertex that is dead or out of scope.
	gone = math.MaxUint64
	// roundingBits is how many low bits of two loads may differ for them to
	// merge: 6e-14 in relative terms, far inside a tie.
	roundingBits = 8
	// maxCanonical caps the loads remembered. Forgetting them only loses merges.
	maxCanonical = 1 << 20
	// scoreCost is the work of one call of Score.
	scoreCost = 20
)

// A loadChain has as its states the loads of the live vertices, as float bits.
type loadChain struct {
	problem
	plan plan
	// canonical holds the first load seen with each value of the high bits, so
	// that sums taken in different orders give one state.
	canonical   map[uint64]uint64
	totalWeight float64
	gain        compensatedSum

	key    []uint64
	live   []instance.Edge
	scores []float64
}

// loadValue solves a connected finite instance for a rule that reads loads. It
// takes the arrivals one by one, and each can double the states.
func loadValue(p problem) (float64, error) {
	stages, err := newPlan(p, 4)
	if err != nil {
		return 0, err
	}
	c := &loadChain{problem: p, plan: stages, canonical: map[uint64]uint64{}, key: make([]uint64, len(p.Offline))}
	for _, vertex := range p.Offline {
		c.totalWeight += vertex.Weight
	}
	return stages.runFrom(c.key, c, p)
}

func (c *loadChain) restrict(t int) func(dst, key []uint64) {
	return func(dst, key []uint64) {
		for u, load := range key {
			if dst[u] = gone; c.plan[t].scope.has(u) {
				dst[u] = load
			}
		}
	}
}

func (c *loadChain) serve(t int, active *states) (*states, float64, error) {
	batch := c.Batches[t]
	done := newStates(active.width, active.len())
	c.gain = compensatedSum{}
	highest := 0.0
	for _, edge := range batch.Edges {
		highest = max(highest, edge.P)
	}
	for left := batch.Size; left > 0 && active.len() > 0; left-- {
		next := done
		if left > 1 {
			next = newStates(active.width, active.len())
		}
		for i, prob := range active.prob {
			if err := c.arrive(batch, left, active.key(i), prob, next, done); err != nil {
				return nil, 0, err
			}
		}
		active = next
		// A state keeps its live vertices for about 1/p more arrivals, which forecasts the work ahead.
		ahead := min(left-1, 1/highest) * float64(active.len()) * (active.addCost() + 2*scoreCost)
		if err := c.meter.expect(ahead); err != nil {
			return nil, 0, err
		}
		if err := c.meter.spend(200); err != nil {
			return nil, 0, err
		}
	}
	return done, c.gain.total, nil
}

// arrive serves the next arrival in one state, and adds the outcomes to next. If at most one neighbour
// is live there is no choice to make, so it serves all the arrivals left at once, and adds the
// outcomes to done.
func (c *loadChain) arrive(batch instance.Batch, left float64, key []uint64, prob float64, next, done *states) error {
	// Without this, a very long batch would follow ever less likely runs of failures.
	if prob*c.totalWeight <= negligible*negligible*c.gain.total {
		return nil
	}
	c.live = c.live[:0]
	for _, edge := range batch.Edges {
		if key[edge.To] != gone {
			c.live = append(c.live, edge)
		}
	}
	switch len(c.live) {
	case 0:
		next = done
		done.add(key, prob)
	case 1:
		next = done
		edge := c.live[0]
		survival := logSurvival(instance.Finite, left, edge.P)
		c.match(done, key, edge, left, prob*-math.Expm1(survival), prob*math.Exp(survival))
	default:
		c.scores = c.scores[:0]
		for _, edge := range c.live {
			c.scores = append(c.scores, c.score(edge, math.Float64frombits(key[edge.To])))
		}
		edge := c.live[firstBest(c.scores)]
		c.match(next, key, edge, 1, prob*edge.P, prob*(1-edge.P))
	}
	return c.meter.charge(next, 3, float64(50+2*len(batch.Edges)+scoreCost*len(c.live)))
}

// match adds the two outcomes of sending count arrivals along an edge.
func (c *loadChain) match(to *states, key []uint64, edge instance.Edge, count, success, failure float64) {
	c.gain.add(success * c.weight(edge))
	copy(c.key, key)
	if failure > 0 {
		c.key[edge.To] = c.canonicalLoad(math.Float64frombits(key[edge.To]) + count*edge.P)
		to.add(c.key, failure)
	}
	c.key[edge.To] = gone
	to.add(c.key, success)
}

// canonicalLoad returns the bits of the first load seen that equals this one up to rounding.
func (c *loadChain) canonicalLoad(load float64) uint64 {
	bits := math.Float64bits(load)
	high := roundedBits(bits)
	if first, ok := c.canonical[high]; ok {
		return first
	}
	if len(c.canonical) >= maxCanonical {
		clear(c.canonical)
	}
	c.canonical[high] = bits
	return bits
}

// roundedBits returns the high bits of a load, which sums taken in different orders nearly always share.
func roundedBits(bits uint64) uint64 { return (bits + 1<<(roundingBits-1)) >> roundingBits }
