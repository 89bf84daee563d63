// This engine is the form that scan takes for scores that read the load. A trial reads the edges of a long batch
// about levelPasses times, and searches for a root at each reading if the score has no known inverse.

package sim

import (
	"math"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval/internal/contract"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// loadScan is scan for scores that fall with the load.
//
// Budgets are drawn beforehand, so it is known how much of a batch each
// neighbour would take before its score sinks to a given level or it succeeds.
// The engine searches for the level at which these shares add up to the batch,
// and never visits the arrivals or the successes in between.
type loadScan struct {
	*scan
	shares []share
	// tolerances are those of levelTolerances.
	tolerances []float64
}

// A share is what one offer takes of the batch: at least least, and at most most.
type share struct {
	least, trial, most float64
	// room is what it takes to make the vertex succeed.
	room float64
	// atLeast, atTrial and atMost are the scores that invert last saw near those amounts.
	atLeast, atTrial, atMost point
}

// A point is an offer's score once it has taken an amount.
type point struct{ amount, score float64 }

// servesOneByOne reports whether a batch is too short for finding its level, or the score may rise with the load.
func (m *model) servesOneByOne(size float64) bool {
	return m.finite && size <= fewArrivals || m.matchByMatch()
}

// predictLevel adds the work of finding a batch's level to t.
func (m *model) predictLevel(f forecast, t tally) tally {
	// An opaque score is inverted by a search of its own, for the few neighbours that are near the level.
	const scoresIfOpaque = 20
	contested := max(f.live-1, 0)
	t.edges, t.events = t.edges+2*levelPasses*contested, f.live/2
	if t.scores += contested; m.Kind == shape.Opaque {
		t.scores += scoresIfOpaque * contested
	} else if m.Kind == shape.Discounted && !m.batchwiseGain {
		// Most neighbours are settled by the first pass or two.
		t.scores += m.inverseScores() * 1.5 * contested
	}
	return t
}

// inverseScores is what inverting the curve costs. A formula's curve is inverted by a search.
func (m *model) inverseScores() float64 {
	if _, builtIn := m.algorithm.(shape.Shaped); builtIn {
		return 1
	}
	return 8
}

func (s *loadScan) play() {
	s.begin()
	for i := range s.Batches {
		s.serveBatch(i, s.Batches[i].Size)
	}
}

// serveBatch hands out size of batch i.
func (s *loadScan) serveBatch(i int, size float64) {
	s.gather(s.Batches[i].Edges)
	switch {
	case len(s.offers) == 0:
	case len(s.offers) == 1:
		s.give(&s.offers[0], size)
	case s.servesOneByOne(size):
		s.serve(size)
	default:
		s.fill(size, s.tolerances[i])
	}
}

// refresh makes gather see a load that another engine has changed.
func (s *loadScan) refresh(u int) {
	if s.Kind == shape.Discounted {
		s.factor[u] = s.Curve.At(s.load[u])
	}
}

func (s *loadScan) fill(size, tolerance float64) {
	s.shares = s.shares[:len(s.offers)]
	high, low, capacity := gone, contract.HugeScore, 0.0
	for i, o := range s.offers {
		room := s.untilSuccess(s.budget[o.to], s.hazards.of(o.p))
		most := min(room, size)
		s.shares[i] = share{trial: most, most: most, room: room}
		capacity += most
		high = max(high, o.score)
	}
	if surplus := s.excess(capacity, size, tolerance); surplus > 0 {
		for i := range s.offers {
			sh := &s.shares[i]
			sh.atLeast, sh.atMost = point{0, s.offers[i].score}, point{sh.most, s.scoreAfter(i, sh.most)}
			low = min(low, sh.atMost.score)
		}
		high = s.narrow(size, tolerance, high, low, surplus)
		if s.finite && s.finishOneByOne(size, high) {
			return
		}
	}
	s.distribute(size)
}

// narrow closes in on the level between high, where the shares fall short of
// size, and low, where they exceed it by surplus. It returns the new high.
func (s *loadScan) narrow(size, tolerance, high, low, surplus float64) float64 {
	// In these coordinates the shares are nearly linear.
	to, from := identity, identity
	if s.Kind == shape.Discounted {
		to, from = math.Log, math.Exp
		low = max(low, math.SmallestNonzeroFloat64)
	}
	search := newBracket(to(low), surplus, to(high), -size)
	for short := size; short > tolerance && low < shape.TieFloor(high); {
		x, ok := search.next()
		if !ok {
			break
		}
		level := from(x)
		excess := s.excess(s.try(level), size, tolerance)
		search.update(x, excess)
		if excess > 0 {
			low = level
			for i := range s.shares {
				s.shares[i].most = s.shares[i].trial
			}
			if excess <= tolerance && !s.finite {
				s.keepSuccesses()
				break
			}
			continue
		}
		high, short = level, -excess
		for i := range s.shares {
			s.shares[i].least = s.shares[i].trial
		}
	}
	return high
}

// keepSuccesses makes sure that a last sliver of excess is not taken from a
// vertex that needs it to succeed.
func (s *loadScan) keepSuccesses() {
	for i, sh := range s.shares {
		if sh.most == sh.room {
			s.shares[i].least = sh.room
		}
	}
}

func identity(x float64) float64 { return x }

// try sets each trial share to what the offer takes above level, and returns their sum.
func (s *loadScan) try(level float64) float64 {
	total, lastGain, target, inverses := 0.0, 0.0, -level, 0.0
	for i := range s.shares {
		sh, o := &s.shares[i], &s.offers[i]
		amount := sh.least
		switch {
		case sh.least == sh.most || o.score <= level:
		case s.Kind == shape.Opaque:
			if amount = s.invert(i, level); s.finite {
				amount = math.Ceil(amount)
			}
		default:
			if gain := s.Offline[o.to].Weight * o.p; s.Kind == shape.Discounted && gain != lastGain {
				lastGain, target, inverses = gain, s.Curve.Inverse(level/gain), inverses+1
			}
			amount = (target - s.load[o.to]) / o.p
			if s.finite {
				amount = math.Ceil(amount)
			}
			amount = max(sh.least, min(amount, sh.most))
		}
		sh.trial = amount
		total += amount
	}
	s.counted.edges += 2 * float64(len(s.shares))
	s.counted.scores += inverses * s.inverseScores()
	return total
}

// scoreAfter returns offer i's score once it has taken amount.
func (s *loadScan) scoreAfter(i int, amount float64) float64 {
	o := &s.offers[i]
	load := s.load[o.to] + amount*o.p
	s.counted.scores++
	switch s.Kind {
	case shape.LowestLoad:
		return -load
	case shape.Discounted:
		return s.Offline[o.to].Weight * o.p * s.Curve.At(load)
	}
	score := s.score(o.to, o.p, load, s.factor[o.to])
	if !s.Falling && shape.TieFloor(score) > o.score {
		now := algos.Candidate{Weight: s.Offline[o.to].Weight, P: o.p, Load: s.load[o.to], Rank: s.factor[o.to]}
		panic(contract.Rising(now, o.score, load, score))
	}
	return score
}

// invert finds the mass after which an opaque score is no longer above level.
func (s *loadScan) invert(i int, level float64) float64 {
	sh := &s.shares[i]
	if sh.atLeast.amount != sh.least {
		sh.atLeast = s.pointAt(i, sh.least)
	}
	if sh.atMost.amount != sh.most {
		sh.atMost = s.pointAt(i, sh.most)
	}
	switch {
	case sh.atMost.score > level:
		return sh.most
	case sh.atLeast.score <= level:
		return sh.least
	}
	tolerance := levelTolerance / 16 * sh.most
	// If the score has steps, most lies just past the step that an earlier level found, and so will this one's answer.
	if !s.Falling && s.scoreAfter(i, max(sh.least, sh.most-tolerance*2)) > level {
		return sh.most
	}
	search := newBracket(sh.least, sh.atLeast.score-level, sh.most, sh.atMost.score-level)
	for search.right-search.left > tolerance {
		x, ok := search.next()
		if !ok {
			break
		}
		// Once one end has converged, a step just past it brings in the other.
		x = max(search.left+tolerance/2, min(x, search.right-tolerance/2))
		score := s.scoreAfter(i, x)
		if search.update(x, score-level); score <= level {
			sh.atTrial = point{x, score}
		}
	}
	return search.right
}

func (s *loadScan) pointAt(i int, amount float64) point {
	if known := s.shares[i].atTrial; known.amount == amount && amount > 0 {
		return known
	}
	return point{amount, s.scoreAfter(i, amount)}
}

// finishOneByOne hands out what is clearly above the level, and leaves the
// rest to serve, since rounding must not settle a tie at the level itself. It
// declines if the probabilities are so small that many arrivals tie.
func (s *loadScan) finishOneByOne(size, level float64) bool {
	settled := 0.0
	for i := range s.shares {
		sh := &s.shares[i]
		sh.trial = sh.least
		for backed := 0; sh.trial > 0 && shape.TieFloor(shape.TieFloor(s.scoreAfter(i,
			sh.trial-1))) <= level; backed++ {
			if backed == fewArrivals {
				return false
			}
			sh.trial--
		}
		settled += sh.trial
	}
	if size-settled > float64(fewArrivals*len(s.offers)) {
		return false
	}
	for i, sh := range s.shares {
		s.take(i, sh.trial)
	}
	s.serve(size - settled)
	return true
}

// distribute gives each offer its least, and the rest, on which they tie, to
// those listed first.
func (s *loadScan) distribute(size float64) {
	for _, sh := range s.shares {
		size -= sh.least
	}
	for i, sh := range s.shares {
		if extra := sh.most - sh.least; extra <= size {
			s.take(i, sh.most)
			size -= extra
		} else {
			s.take(i, sh.least+max(size, 0))
			size = 0
		}
	}
}

func (s *loadScan) take(i int, amount float64) {
	switch o := &s.offers[i]; {
	case amount >= s.shares[i].room:
		s.load[o.to] += amount * o.p
		s.budget[o.to], o.score = 0, gone
	case amount > 0:
		s.give(o, amount)
	}
}
