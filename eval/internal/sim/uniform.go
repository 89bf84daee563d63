// These engines are chosen for Random. A trial of uniformWindow, for slowly changing neighbourhoods, costs a step
// for each change of the window and each success. One of uniformScan, for long batches, reads the edges of a batch
// again for each success in it. One of uniformDraw, for short batches with many edges, costs a few draws for
// each arrival.

package sim

import (
	"math"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// uniformDraw is the engine for the uniform rule where batches are short.
type uniformDraw struct {
	*state
	hazards hazardCache
}

// drawEvents is the cost of an arrival, whose draws are repeated at random and miss the cache.
const drawEvents = 4

func planUniformDraw(m *model) func(*state) engine {
	return func(s *state) engine { return &uniformDraw{s, hazardCache{model: m}} }
}

func (p *uniformDraw) play() {
	for _, batch := range p.Batches {
		for left := batch.Size; left > 0 && len(batch.Edges) > 0; left-- {
			edge, ok := p.pick(batch.Edges)
			if !ok {
				break
			}
			p.counted.events += drawEvents
			p.send(edge.To, edge.P, p.hazards.of(edge.P), 1)
		}
	}
}

// pick draws until it meets a live neighbour, and counts them if that takes long.
func (p *uniformDraw) pick(edges []instance.Edge) (instance.Edge, bool) {
	for range len(edges) / 2 {
		if edge := edges[p.random.IntN(len(edges))]; p.live(edge.To) {
			return edge, true
		}
	}
	p.counted.edges += 4 * float64(len(edges))
	var choice instance.Edge
	live := 0
	for _, edge := range edges {
		if p.live(edge.To) {
			if live++; p.random.IntN(live) == 0 {
				choice = edge
			}
		}
	}
	return choice, live > 0
}

// Under the uniform rule the wait for the next success depends only on the
// live neighbours' mean p. The engines below credit each of them with its expected
// share of the load until then, which is as unbiased as the load itself.

// uniformScan is the scanning engine for the uniform rule.
type uniformScan struct {
	*state
	open []instance.Edge
}

func planUniformScan(m *model) func(*state) engine {
	return func(s *state) engine { return &uniformScan{state: s, open: padded[instance.Edge](m.maxDegree)} }
}

func (l *uniformScan) play() {
	for _, batch := range l.Batches {
		l.counted.edges += float64(len(batch.Edges))
		open := l.open[:0]
		for _, edge := range batch.Edges {
			if l.live(edge.To) {
				open = append(open, edge)
			}
		}
		for left := batch.Size; left > 0 && len(open) > 0; {
			open, left = l.serveUntilSuccess(open, left)
		}
	}
}

func (l *uniformScan) serveUntilSuccess(open []instance.Edge, left float64) ([]instance.Edge, float64) {
	total, count := 0.0, float64(len(open))
	l.counted.edges, l.counted.events = l.counted.edges+2*count, l.counted.events+2
	for _, edge := range open {
		total += edge.P
	}
	wait := l.untilSuccess(l.random.Exp(), l.hazard(total/count))
	share := min(wait, left) / count
	for _, edge := range open {
		l.load[edge.To] += share * edge.P
	}
	if wait > left {
		return open, 0
	}
	successful, last := 0, len(open)-1
	for draw := l.random.Float64() * total; successful < last && draw >= open[successful].P; successful++ {
		draw -= open[successful].P
	}
	l.budget[open[successful].To] = 0
	open[successful] = open[last]
	return open[:last], left - wait
}

// uniformWindow is the window engine for the uniform rule, where each batch has one p.
type uniformWindow struct {
	*state
	steps   []step
	members []int32
	place   []int32
	// credit is the load of a vertex that has been in the window from the start.
	// A member's load is stored less the credit at its entry.
	credit float64
}

func planUniformWindow(m *model, steps []step) func(*state) engine {
	return func(s *state) engine {
		return &uniformWindow{state: s, steps: steps, members: padded[int32](m.maxDegree)[:0],
			place: padded[int32](len(m.Offline))}
	}
}

func (r *uniformWindow) play() {
	for i := range r.steps {
		step := &r.steps[i]
		if step.alone {
			r.sendAlone(step.first.to, step.first.p, step.first.hazard, step.size)
			continue
		}
		r.counted.events += step.changes()
		if step.reset {
			r.empty()
		}
		for _, u := range step.leave {
			if r.live(int(u)) {
				r.remove(u)
			}
		}
		for _, edge := range step.enter {
			if u := edge.to; r.live(u) {
				r.place[u] = int32(len(r.members))
				r.members = append(r.members, int32(u))
				r.load[u] -= r.credit
			}
		}
		r.serve(step)
	}
	r.empty()
}

func (r *uniformWindow) serve(step *step) {
	for left := step.size; left > 0 && len(r.members) > 0; {
		wait := r.untilSuccess(r.random.Exp(), step.first.hazard)
		share := step.first.p / float64(len(r.members))
		if wait > left {
			r.credit += left * share
			return
		}
		r.credit += wait * share
		r.counted.events++
		left -= wait
		successful := r.members[r.random.IntN(len(r.members))]
		r.budget[successful] = 0
		r.remove(successful)
	}
}

func (r *uniformWindow) remove(u int32) {
	r.load[u] += r.credit
	last := len(r.members) - 1
	moved := r.members[last]
	r.members[r.place[u]], r.place[moved] = moved, r.place[u]
	r.members = r.members[:last]
}

func (r *uniformWindow) empty() {
	for _, u := range r.members {
		r.load[u] += r.credit
	}
	r.members, r.credit = r.members[:0], 0
}

func (m *model) suitsUniformWindow() bool {
	return m.Kind == shape.Uniform && m.batchwiseP && m.sumsAreSafe()
}

func (m *model) isUniform() bool        { return m.Kind == shape.Uniform }
func (m *model) suitsUniformDraw() bool { return m.isUniform() && !m.longBatches() }

func (m *model) predictUniformScan(f forecast) tally {
	rounds := min(f.live, 1) + f.successes
	return tally{edges: 2 * f.live * rounds, events: 2 * rounds}
}

// predictUniformDraw counts all the neighbours only for an arrival that finds few of them live.
func (m *model) predictUniformDraw(f forecast) tally {
	return tally{edges: f.degree * (4*math.Exp(-f.live/2) - 1), events: drawEvents*f.served + f.successes}
}
