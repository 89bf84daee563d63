package generators

import (
	"math"
	"math/bits"
	"slices"

	"github.com/stochmatch/stochmatch/internal/rng"
)

// erdosRenyiGraph has each edge with chance Degree/N. It jumps over the absent
// edges by geometric gaps, so the cost is that of the edges present.
func erdosRenyiGraph(p Params) graph {
	stream := rng.New(p.Seed, graphStream)
	hazard := -math.Log1p(-float64(p.Degree) / float64(p.N))
	gap := func() int { return int(min(stream.Exp()/hazard, float64(p.N))) }
	return batchByBatch(p, func(neighbours []int, _ int) []int {
		for u := gap(); u < p.N; u += 1 + gap() {
			neighbours = append(neighbours, u)
		}
		return neighbours
	})
}

// regularGraph deals the offline vertices like a deck of cards, Degree to an
// arrival, and starts again when the deck runs out. Their degrees therefore
// differ by at most one.
func regularGraph(p Params) graph {
	stream := rng.New(p.Seed, graphStream)
	deck, dealt := appendVertices(nil, 0, p.N), 0
	return batchByBatch(p, func(hand []int, _ int) []int {
		end := p.N
		for len(hand) < p.Degree {
			if dealt == p.N {
				// The cards in this hand lie at the end, and must not be dealt to it again.
				dealt, end = 0, p.N-len(hand)
			}
			pick := dealt + stream.IntN(end-dealt)
			deck[dealt], deck[pick] = deck[pick], deck[dealt]
			hand = append(hand, deck[dealt])
			dealt++
		}
		slices.Sort(hand)
		return hand
	})
}

// powerLawGraph draws each arrival's neighbours without replacement, vertex u
// in proportion to 1/(u+1).
func powerLawGraph(p Params) graph {
	stream := rng.New(p.Seed, graphStream)
	tickets := func(u int) int64 { return (1 << 48) / int64(u+1) }
	urn := ticketUrn{sums: make([]int64, p.N+1)}
	for u := range p.N {
		urn.add(u, tickets(u))
	}
	return batchByBatch(p, func(neighbours []int, _ int) []int {
		for range p.Degree {
			u := urn.draw(&stream)
			urn.add(u, -tickets(u))
			neighbours = append(neighbours, u)
		}
		for _, u := range neighbours {
			urn.add(u, tickets(u))
		}
		slices.Sort(neighbours)
		return neighbours
	})
}

// A ticketUrn draws a vertex in proportion to its tickets. It is a Fenwick tree.
type ticketUrn struct {
	sums  []int64
	total int64
}

func (t *ticketUrn) add(u int, tickets int64) {
	t.total += tickets
	for i := u + 1; i < len(t.sums); i += i & -i {
		t.sums[i] += tickets
	}
}

func (t *ticketUrn) draw(stream *rng.Stream) int {
	drawn, _ := bits.Mul64(stream.Uint64(), uint64(t.total))
	ticket, u := int64(drawn), 0
	for step := 1 << bits.Len(uint(len(t.sums))); step > 0; step /= 2 {
		if u+step < len(t.sums) && t.sums[u+step] <= ticket {
			u += step
			ticket -= t.sums[u]
		}
	}
	return u
}

// geometricGraph puts both sides uniformly on the unit torus, and joins an
// arrival to the vertices in the square of area Degree/N around it. Unlike a
// disc, the square never overlaps itself, so the mean degree is always Degree.
func geometricGraph(p Params) graph {
	type site struct {
		x, y   float64
		vertex int
	}
	stream := rng.New(p.Seed, graphStream)
	radius := math.Sqrt(float64(p.Degree)/float64(p.N)) / 2
	near := func(a, b float64) bool { return min(math.Abs(a-b), 1-math.Abs(a-b)) <= radius }
	// Cells are at least radius wide, so three by three of them cover a square.
	side := int(1 / radius)
	cellOf := func(x float64) int { return int(x * float64(side)) }
	cells := make([][]site, side*side)
	for u := range p.N {
		s := site{stream.Float64(), stream.Float64(), u}
		cell := cellOf(s.x)*side + cellOf(s.y)
		cells[cell] = append(cells[cell], s)
	}
	span := min(3, side)
	return batchByBatch(p, func(neighbours []int, _ int) []int {
		x, y := stream.Float64(), stream.Float64()
		for i := range span * span {
			row, column := (cellOf(x)+side-1+i/span)%side, (cellOf(y)+side-1+i%span)%side
			for _, s := range cells[row*side+column] {
				if near(s.x, x) && near(s.y, y) {
					neighbours = append(neighbours, s.vertex)
				}
			}
		}
		slices.Sort(neighbours)
		return neighbours
	})
}
