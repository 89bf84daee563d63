// This engine is chosen for Balance on finite, equal instances whose neighbourhoods change slowly. A trial costs a
// few operations on a bit set for each change of the window and each success, however many arrivals fail.

package sim

import (
	"math/bits"
	"slices"
)

// roundRobin is the window engine for Balance on finite, equal instances. Arrivals
// go round the vertices with the fewest matches in the order listed, so a run
// of failures is a division. Once they are all at the cap, the first takes every arrival.
type roundRobin struct {
	*state
	steps []step
	// matches counts the arrivals sent to each vertex outside the window.
	matches []int64
	// excess counts those beyond the cap, which the tiers leave out.
	excess []int64
	// tiers descend by their number of matches. The last is being served: its
	// first served members have had one match more than it says.
	tiers  []tier
	served int
	// spare holds empty sets for new tiers.
	spare []bitset
	// clock counts the arrivals up to and including the next success.
	clock int64
}

// A tier is the window's live vertices with one number of matches.
type tier struct {
	matches int64
	size    int
	members bitset
}

const (
	// maxRoundRobinVertices bounds the sets' memory, which is quadratic, to 2 MiB.
	maxRoundRobinVertices = 4096
	// maxRoundRobinArrivals keeps all counts far from overflow.
	maxRoundRobinArrivals = 1 << 60
)

func planRoundRobin(m *model, steps []step) func(*state) engine {
	if len(m.Offline) > maxRoundRobinVertices || m.arrivals() >= maxRoundRobinArrivals {
		return nil
	}
	return func(s *state) engine {
		sets, words := m.maxDegree+1, (len(m.Offline)+63)/64
		w := &roundRobin{state: s, steps: steps, matches: padded[int64](len(m.Offline)), tiers: padded[tier](sets)[:0]}
		w.excess, w.spare = padded[int64](len(m.Offline)), padded[bitset](sets)[:0]
		for set := range slices.Chunk(padded[uint64](sets*words), words) {
			w.spare = append(w.spare, set)
		}
		return w
	}
}

func (w *roundRobin) play() {
	clear(w.matches)
	clear(w.excess)
	hazard := w.steps[0].first.hazard
	w.drawClock(hazard)
	for i := range w.steps {
		step := &w.steps[i]
		if u := step.first.to; step.alone {
			if w.live(u) {
				w.matches[u] += int64(step.size - w.send(u, w.maxP, hazard, step.size))
			}
			continue
		}
		w.counted.events += step.changes()
		if step.reset {
			w.empty()
		}
		for _, u := range step.leave {
			if w.live(int(u)) {
				w.remove(int(u))
			}
		}
		for _, edge := range step.enter {
			if w.live(edge.to) {
				w.insert(edge.to)
			}
		}
		w.serve(int64(step.size), hazard)
	}
	w.empty()
	for u, matches := range w.matches {
		w.load[u] = float64(matches+w.excess[u]) * w.maxP
	}
}

func (w *roundRobin) drawClock(hazard float64) {
	w.clock = maxRoundRobinArrivals
	if wait := w.untilSuccess(w.random.Exp(), hazard); wait < maxRoundRobinArrivals {
		w.clock = int64(wait)
	}
}

func (w *roundRobin) serve(arrivals int64, hazard float64) {
	for len(w.tiers) > 0 {
		if arrivals < w.clock {
			w.turn(arrivals)
			w.clock -= arrivals
			return
		}
		w.turn(w.clock - 1)
		arrivals -= w.clock
		last := len(w.tiers) - 1
		successful := w.tiers[last].members.nth(w.served)
		w.budget[successful], w.matches[successful] = 0, w.tiers[last].matches+1
		w.counted.events++
		w.drop(last, successful)
		w.drawClock(hazard)
	}
}

// turn sends out failing arrivals. The lowest tier takes in each tier that it reaches.
func (w *roundRobin) turn(failures int64) {
	position := int64(w.served) + failures
	for {
		last := len(w.tiers) - 1
		low := &w.tiers[last]
		if low.matches == w.matchCap {
			w.excess[low.members.nth(0)] += position
			w.served = 0
			return
		}
		rounds, ceiling := position/int64(low.size), w.matchCap
		if last > 0 {
			ceiling = w.tiers[last-1].matches
		}
		if low.matches+rounds < ceiling {
			low.matches += rounds
			w.served = int(position - rounds*int64(low.size))
			return
		}
		position -= (ceiling - low.matches) * int64(low.size)
		if last == 0 {
			low.matches = ceiling
			continue
		}
		next := &w.tiers[last-1]
		next.size += low.size
		low.members.moveTo(next.members)
		w.spare, w.tiers = append(w.spare, low.members), w.tiers[:last]
	}
}

func (w *roundRobin) remove(u int) {
	i := len(w.tiers) - 1
	for !w.tiers[i].members.has(u) {
		i--
	}
	w.matches[u] = w.tiers[i].matches
	if i == len(w.tiers)-1 && w.tiers[i].members.countBelow(u) < w.served {
		w.matches[u]++
		w.served--
	}
	w.drop(i, u)
}

func (w *roundRobin) drop(i, u int) {
	t := &w.tiers[i]
	t.members.flip(u)
	t.size--
	switch {
	case t.size == 0:
		w.spare, w.tiers = append(w.spare, t.members), slices.Delete(w.tiers, i, i+1)
	case i == len(w.tiers)-1 && t.size == w.served:
		w.turn(0)
	}
}

func (w *roundRobin) insert(u int) {
	if over := w.matches[u] - w.matchCap; over > 0 {
		w.matches[u], w.excess[u] = w.matchCap, w.excess[u]+over
	}
	if len(w.tiers) > 0 && w.matches[u] <= w.tiers[len(w.tiers)-1].matches {
		w.settle()
	}
	t := w.tierAt(w.matches[u])
	t.members.flip(u)
	t.size++
}

// settle moves the served members of the lowest tier up to their own tier.
func (w *roundRobin) settle() {
	if w.served == 0 {
		return
	}
	above := w.tierAt(w.tiers[len(w.tiers)-1].matches + 1)
	low := &w.tiers[len(w.tiers)-1]
	low.members.moveBelow(low.members.nth(w.served), above.members)
	above.size += w.served
	low.size -= w.served
	w.served = 0
}

func (w *roundRobin) tierAt(matches int64) *tier {
	i := len(w.tiers)
	for i > 0 && w.tiers[i-1].matches < matches {
		i--
	}
	if i > 0 && w.tiers[i-1].matches == matches {
		return &w.tiers[i-1]
	}
	last := len(w.spare) - 1
	w.tiers, w.spare = slices.Insert(w.tiers, i, tier{matches: matches, members: w.spare[last]}), w.spare[:last]
	return &w.tiers[i]
}

func (w *roundRobin) empty() {
	w.settle()
	for _, t := range w.tiers {
		for i, word := range t.members {
			for ; word != 0; word &= word - 1 {
				w.matches[64*i+bits.TrailingZeros64(word)] = t.matches
			}
		}
		clear(t.members)
		w.spare = append(w.spare, t.members)
	}
	w.tiers = w.tiers[:0]
}
