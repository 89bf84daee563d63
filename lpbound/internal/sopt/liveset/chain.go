// Package liveset brackets S-OPT by the backward recursion on sets of live vertices.
//
// With V(A) the value still to come when A is live, an arrival adds
// max_u p·(w + V(A−u) − V(A)) over its live neighbours. To pass is never better,
// as no vertex is worth more than its weight. In the vanishing regime the recursion is an ODE.
//
// A short finite batch is crossed an arrival at a time, and one so long that all its neighbours succeed is crossed at
// once. Any other takes steps of limited load, with a polynomial in time for each state (series.go). So a batch costs
// its load, not its count. Rounding is not tracked by intervals: each end is moved out a little for every step.
package liveset

import (
	"context"

	"github.com/stochmatch/stochmatch/instance"
)

// maxStates keeps the tables under about 400 MB.
const maxStates = 1 << 21

// A Chain is an instance as a sequence of state spaces, one for each batch.
//
// A state leaves out the vertices that no batch has reached yet, which are
// live, and those that none will reach again. Of vertices with the same weight
// and the same remaining edges, it only counts how many are live.
type Chain struct {
	finite bool
	// stages run from the last batch to the first.
	stages []stage
	widest int
}

// A stage is a batch. Its states are mixed-radix numbers, with a digit for each group.
type stage struct {
	size   float64
	states int
	groups []group
	// moves are the groups that the batch reaches.
	moves []move
	// entering is what the vertices that the next batch is the first to reach
	// add to the number of a state there.
	entering         int
	fastest, slowest float64
	degree           int
}

// A group is a set of interchangeable vertices.
type group struct {
	members int
	// nextStride is the place value of a member in the next batch, or 0 if it is gone.
	nextStride int
}

// A move offers an arrival to a member of a group. A success lowers the state's number by stride.
type move struct {
	group, stride int
	p, weight     float64
}

// A future is what makes vertices interchangeable.
type future struct {
	nextStride int
	p, weight  float64
}

// SetupWork predicts, in linear time, the most that New costs, in steps of about
// a nanosecond. It groups each vertex in every batch from its first to its last.
func SetupWork(in *instance.Instance) float64 {
	const groupingWork = 30
	// counted is the number of batches up to a vertex's latest, and 0 before its first.
	counted, visits := make([]int, len(in.Offline)), 0.0
	for b, batch := range in.Batches {
		for _, edge := range batch.Edges {
			if counted[edge.To] == 0 {
				counted[edge.To] = b
			}
			visits += float64(b + 1 - counted[edge.To])
			counted[edge.To] = b + 1
		}
	}
	return groupingWork * visits
}

// New returns the chain of an instance whose batches all have edges, or false
// if it has more than limit states in all, or too many in one batch, or ctx ends.
func New(ctx context.Context, in *instance.Instance, limit float64) (*Chain, bool) {
	first := make([]int, len(in.Offline))
	for b := len(in.Batches) - 1; b >= 0; b-- {
		for _, edge := range in.Batches[b].Edges {
			first[edge.To] = b
		}
	}
	c := &Chain{finite: in.Regime == instance.Finite}
	stride, p := make([]int, len(in.Offline)), make([]float64, len(in.Offline))
	var active []int
	entering := 0
	for b := len(in.Batches) - 1; b >= 0; b-- {
		batch := in.Batches[b]
		s := stage{size: batch.Size, entering: entering, degree: len(batch.Edges), slowest: batch.Edges[0].P}
		for _, edge := range batch.Edges {
			s.fastest, s.slowest = max(s.fastest, edge.P), min(s.slowest, edge.P)
			if p[edge.To] = edge.P; stride[edge.To] == 0 {
				active = append(active, edge.To)
			}
		}
		ok := s.number(active, stride, func(u int) future { return future{stride[u], p[u], in.Offline[u].Weight} })
		if limit -= float64(s.states); !ok || limit < 0 || ctx.Err() != nil {
			return nil, false
		}
		c.stages, c.widest = append(c.stages, s), max(c.widest, s.states)
		reached := active[:0]
		entering = 0
		for _, u := range active {
			if p[u] = 0; first[u] == b {
				entering += stride[u]
			} else {
				reached = append(reached, u)
			}
		}
		active = reached
	}
	return c, true
}

// number groups the active vertices and sets their place values. It reports
// whether the states are few enough.
func (s *stage) number(active, stride []int, futureOf func(u int) future) bool {
	index := map[future]int{}
	var futures []future
	groupOf := make([]int, len(active))
	for i, u := range active {
		f := futureOf(u)
		g, known := index[f]
		if !known {
			g = len(futures)
			if 1<<g >= maxStates {
				return false
			}
			index[f], futures = g, append(futures, f)
			s.groups = append(s.groups, group{nextStride: f.nextStride})
		}
		groupOf[i] = g
		s.groups[g].members++
	}
	s.states = 1
	places := make([]int, len(futures))
	for g, f := range futures {
		if places[g] = s.states; f.p > 0 {
			s.moves = append(s.moves, move{g, s.states, f.p, f.weight})
		}
		if s.groups[g].members+1 > maxStates/s.states {
			return false
		}
		s.states *= s.groups[g].members + 1
	}
	for i, u := range active {
		stride[u] = places[groupOf[i]]
	}
	return true
}

// survey finds, for each state, its number in the next batch and the set of
// its possible moves.
func (s *stage) survey(next, open []uint32) {
	bit := make([]uint32, len(s.groups))
	for i, m := range s.moves {
		bit[m.group] = 1 << i
	}
	next[0], open[0] = uint32(s.entering), 0
	stride := 1
	for g, group := range s.groups {
		end := stride * (group.members + 1)
		for a := stride; a < end; a++ {
			next[a], open[a] = next[a-stride]+uint32(group.nextStride), open[a-stride]|bit[g]
		}
		stride = end
	}
}
