package sim

import (
	"cmp"
	"context"
	"math"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/rng"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// RunPlain simulates a valid finite instance as the model is stated: it scans
// the neighbours of every arrival, tosses a coin for every match, and counts
// the successes.
func RunPlain(ctx context.Context, in *instance.Instance, algorithm algos.Algorithm, options Options) (Summary, error) {
	m := newModel(in, algorithm)
	if m.Kind == shape.Stateful {
		// A policy has only one way of being played.
		return m.run(ctx, m.planPolicy, options)
	}
	if _, derived := algorithm.(shape.Derived); derived {
		// A reference must not rely on what was derived from a formula.
		m.Shape = shape.Shape{Kind: shape.Opaque}
	}
	// Counting successes alone, one unseen outcome is worth a whole weight.
	if m.scale > 0 {
		m.scale = m.maxWeight
	}
	return m.run(ctx, func() (plan, error) {
		n := len(in.Offline)
		newSampler := func() sampler {
			p := &plain{model: m, rank: padded[float64](n), load: padded[float64](n), priority: padded[float64](n)}
			if m.RandomOrder {
				p.order, p.exhausted = m.newShuffler(), padded[bool](len(m.Batches))
			}
			return p
		}
		return plan{newSampler: newSampler, stride: m.scalarStride()}, cmp.Or(m.checkShuffle(), m.checkMatches())
	}, options)
}

type plain struct {
	*model
	random     rng.Stream
	rank, load []float64
	// priority is the part of a score that belongs to the vertex, kept so that a
	// scan is one lookup per edge. It is gone after a success.
	priority []float64
	// In random order, exhausted marks the batches that were found to have no live neighbour.
	order     shuffler
	exhausted []bool
}

func (p *plain) sample(seed uint64, firstTrial int, values []float64) {
	for i := range values {
		p.random = rng.New(seed, uint64(firstTrial+i))
		values[i] = p.trial() / p.scale
	}
}

func (p *plain) trial() (collected float64) {
	for u := range p.Offline {
		p.rank[u], p.load[u] = p.random.Float64(), 0
		p.priority[u] = p.priorityOf(u)
	}
	if p.RandomOrder {
		clear(p.exhausted)
		for _, i := range p.order.draw(&p.random) {
			if !p.exhausted[i] {
				collected, p.exhausted[i] = p.serve(p.Batches[i].Edges, 1, collected)
			}
		}
		return collected
	}
	for _, batch := range p.Batches {
		collected, _ = p.serve(batch.Edges, int64(batch.Size), collected)
	}
	return collected
}

// serve plays some like arrivals, and adds what they gain to collected.
func (p *plain) serve(edges []instance.Edge, arrivals int64, collected float64) (_ float64, exhausted bool) {
	for range arrivals {
		if p.halted.Load() {
			return 0, true
		}
		choice := p.choose(edges)
		if choice < 0 {
			return collected, true
		}
		u, chance := edges[choice].To, edges[choice].P
		p.load[u] += chance
		if p.random.Float64() < chance {
			collected += p.Offline[u].Weight
			p.priority[u] = gone
		} else if p.Kind.ReadsLoad() {
			p.priority[u] = p.priorityOf(u)
		}
	}
	return collected, false
}

func (p *plain) priorityOf(u int) float64 {
	if p.Kind == shape.Opaque {
		return 0
	}
	return p.algorithm.Score(algos.Candidate{Weight: p.Offline[u].Weight, P: 1, Load: p.load[u], Rank: p.rank[u]})
}

// choose returns the index of the edge taken, or −1 if no neighbour is live.
func (p *plain) choose(edges []instance.Edge) int {
	priority := p.priority
	choice, best, earlier := -1, gone, gone
	switch p.Kind {
	case shape.Uniform:
		return p.chooseUniformly(edges)
	case shape.LowestRank, shape.LowestLoad:
		for i, edge := range edges {
			if score := priority[edge.To]; score > best {
				choice, best, earlier = i, score, best
			}
		}
	case shape.Opaque:
		for i, edge := range edges {
			if score := p.scoreOf(edge); score > best {
				choice, best, earlier = i, score, best
			}
		}
	default:
		for i, edge := range edges {
			if score := priority[edge.To] * edge.P; score > best {
				choice, best, earlier = i, score, best
			}
		}
	}
	if floor := shape.TieFloor(best); choice > 0 && earlier >= floor {
		for choice = 0; p.scoreOf(edges[choice]) < floor; {
			choice++
		}
	}
	return choice
}

func (p *plain) scoreOf(edge instance.Edge) float64 {
	u := edge.To
	if math.IsInf(p.priority[u], -1) {
		return gone
	}
	return p.score(u, edge.P, p.load[u], p.rank[u])
}

func (p *plain) chooseUniformly(edges []instance.Edge) int {
	live := 0
	for _, edge := range edges {
		if p.priority[edge.To] != gone {
			live++
		}
	}
	if live == 0 {
		return -1
	}
	for i, skip := 0, p.random.IntN(live); ; i++ {
		if p.priority[edges[i].To] != gone {
			if skip == 0 {
				return i
			}
			skip--
		}
	}
}
