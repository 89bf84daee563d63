// This engine is chosen when no other applies. A trial reads the edges of each batch once, and again for each
// success in it, or for each arrival if scores read the load. Long batches of such scores are left to level.go.

package sim

import (
	"math"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval/internal/contract"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// scan is the engine for any score on any instance. It reads each batch's edges.
type scan struct {
	*state
	// factor is the part of a score that belongs to the vertex, and for an
	// opaque rule its rank.
	factor []float64
	// offers are the current batch's live neighbours.
	offers  []offer
	hazards hazardCache
}

type offer struct {
	to int
	// score is gone once the vertex has succeeded.
	p, score float64
}

var gone = math.Inf(-1)

// fewArrivals is the count up to which serving a batch one by one is quicker
// than finding its level.
const fewArrivals = 24

func planScan(m *model) func(*state) engine {
	var tolerances []float64
	if m.Kind.ReadsLoad() {
		tolerances = m.levelTolerances()
	}
	return func(s *state) engine {
		e := newScan(s)
		if m.Kind.ReadsLoad() {
			return &loadScan{scan: e, shares: padded[share](m.maxDegree), tolerances: tolerances}
		}
		return e
	}
}

func newScan(s *state) *scan {
	return &scan{state: s, hazards: hazardCache{model: s.model},
		factor: padded[float64](len(s.Offline)), offers: padded[offer](s.maxDegree)}
}

func (m *model) predictScan(f forecast) tally {
	t, rounds := tally{edges: f.live}, min(f.live, 1)+f.successes
	if m.Kind == shape.Opaque || m.Kind == shape.Ranked || m.Kind == shape.Fixed {
		t.scores = f.live
	}
	if m.Kind.ReadsLoad() {
		if !m.servesOneByOne(f.size) {
			return m.predictLevel(f, t)
		}
		if rounds = f.served; t.scores > 0 {
			t.scores += rounds
		}
	}
	t.edges, t.events = t.edges+rounds*max(f.live, 1), rounds+f.successes
	return t
}

func (s *scan) play() {
	s.begin()
	for _, batch := range s.Batches {
		s.gather(batch.Edges)
		s.serve(batch.Size)
	}
}

func (s *scan) begin() {
	switch s.Kind {
	case shape.LowestRank, shape.Perturbed:
		s.drawFactors(s.factor)
	case shape.Discounted:
		fresh := s.Curve.At(0)
		for u := range s.factor {
			s.factor[u] = fresh
		}
	case shape.Opaque, shape.Ranked:
		s.drawRanks(s.factor)
	}
}

func (s *scan) gather(edges []instance.Edge) {
	offers, budget, count := s.offers[:len(edges)], s.budget, 0
	for _, edge := range edges {
		offers[count].to, offers[count].p = edge.To, edge.P
		count += int(min(math.Float64bits(budget[edge.To]), 1))
	}
	offers = offers[:count]
	s.offers = s.offers[:count]
	s.counted.edges += float64(len(edges) + count)
	if s.Kind == shape.Perturbed || s.Kind == shape.Discounted {
		// The commonest case of currentScore, without a call.
		vertices, factor := s.Offline, s.factor
		for i, o := range offers {
			offers[i].score = vertices[o.to].Weight * o.p * factor[o.to]
		}
		return
	}
	for i := range offers {
		offers[i].score = s.currentScore(&offers[i])
	}
}

func (s *scan) currentScore(o *offer) float64 {
	switch s.Kind {
	case shape.LowestRank:
		return s.factor[o.to]
	case shape.LowestLoad:
		return -s.load[o.to]
	case shape.Perturbed, shape.Discounted:
		return s.Offline[o.to].Weight * o.p * s.factor[o.to]
	default:
		s.counted.scores++
		return s.score(o.to, o.p, s.load[o.to], s.factor[o.to])
	}
}

// score asks the algorithm itself.
func (m *model) score(u int, p, load, rank float64) float64 {
	return contract.Score(m.algorithm, algos.Candidate{Weight: m.Offline[u].Weight, P: p, Load: load, Rank: rank})
}

// serve gives what is left of the batch to the best offers: one arrival at a
// time if scores read the load, and otherwise all up to the next success.
func (s *scan) serve(left float64) {
	for left > 0 {
		s.counted.edges += float64(len(s.offers))
		best, lastBest := bestOf(s.offers)
		if best == gone {
			return
		}
		// Until the last of the best is served, the same offers tie with it.
		floor := shape.TieFloor(best)
		for i := 0; left > 0; {
			o := &s.offers[i]
			if o.score < floor {
				i++
				continue
			}
			if s.halted.Load() {
				return
			}
			portion := left
			if s.Kind.ReadsLoad() {
				portion = 1
			}
			left -= portion - s.give(o, portion)
			if i == lastBest || o.score > best {
				break
			}
		}
	}
}

// bestOf returns the highest score and the last offer that has it. It compares
// integers, for which the compiler needs no branch.
func bestOf(offers []offer) (best float64, last int) {
	top := sortable(int64(math.Float64bits(gone)))
	for i := range offers {
		key := sortable(int64(math.Float64bits(offers[i].score)))
		if key >= top {
			last = i
		}
		top = max(top, key)
	}
	return math.Float64frombits(uint64(sortable(top))), last
}

// sortable turns a float's bits into an integer of the same order, and back.
func sortable(bits int64) int64 { return bits ^ bits>>63&math.MaxInt64 }

// give is send, and keeps the offer's score up to date.
func (s *scan) give(o *offer, offered float64) (unused float64) {
	s.counted.events++
	unused = s.send(o.to, o.p, s.hazards.of(o.p), offered)
	switch {
	case !s.live(o.to):
		o.score = gone
	case s.Kind.ReadsLoad():
		if s.Kind == shape.Discounted {
			s.factor[o.to] = s.Curve.At(s.load[o.to])
		}
		o.score = s.currentScore(o)
	}
	return unused
}
