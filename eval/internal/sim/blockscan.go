// This engine is chosen for scores f(w, p)·g(rank) where neighbourhoods are large and their rates change quickly. For
// each batch and each success, a trial bounds the scores in about √n blocks of vertices, and reads only the few blocks
// that may hold the best.

package sim

import (
	"math"
	"math/bits"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// blockScan makes the choices of scan, which plays the trials that have an extreme factor.
type blockScan struct {
	*scan
	*blockedBatches
	// factors has each vertex's factor, and tops the highest in each block. A vertex that has succeeded has gone.
	factors, tops []float64
	// bounds goes with the current batch's segments.
	bounds []float64
}

// blockedBatches is what the workers of a blockScan share.
type blockedBatches struct {
	rankProduct
	// Vertex u is in block u>>shift.
	shift int
	// keys and segments have a row for each batch. The keys are positive.
	keys     [][]float64
	segments [][]segment
}

// A segment is the edges of a batch that lead into one block, with the range of their keys.
type segment struct {
	block, start, end int32
	// fringe says that the block's top may well be no neighbour's, so that its bound would mislead the search.
	fringe    bool
	low, high float64
}

const (
	// minSegment is the mean length of a segment below which bounds do not repay their memory.
	minSegment = 3
	// boundCost is what a search spends on each segment's bound, in edges.
	boundCost = 6
)

func (m *model) suitsBlockScan() bool {
	// Below this degree a plain scan is quicker. It is lower for a formula, which the scan must ask for each score.
	breakEven := 128
	if m.Kind == shape.Ranked {
		breakEven = 24
	}
	return m.Kind.ReadsRank() && !m.Kind.ReadsLoad() && (m.maxDegree >= breakEven || m.anyWindow)
}

// blockShift makes a block a little shorter than the root of the greatest degree.
func (m *model) blockShift() int { return max(2, (bits.Len(uint(m.maxDegree))-1)/2) }

func planBlockScan(m *model) *plan {
	product, ok := m.rankProduct()
	if !ok {
		return nil
	}
	b := &blockedBatches{rankProduct: product, shift: m.blockShift()}
	return &plan{
		stride:  m.scalarStride(),
		predict: m.predictBlockScan,
		compile: func() bool { return b.compile(m) },
		newSampler: func() sampler {
			s, blocks := newState(m), len(m.Offline)>>b.shift+1
			return scalarSampler{s, &blockScan{newScan(s), b,
				padded[float64](len(m.Offline)), padded[float64](blocks), padded[float64](blocks)}}
		},
	}
}

// compile declines if a key is extreme or not positive, or the segments are too short.
func (b *blockedBatches) compile(m *model) bool {
	b.keys, b.segments = make([][]float64, len(m.Batches)), make([][]segment, len(m.Batches))
	keys, keyOf, count := make([]float64, m.edges), b.keyFunc(m), 0
	var segments []segment
	for i, batch := range m.Batches {
		b.keys[i], keys = keys[:len(batch.Edges)], keys[len(batch.Edges):]
		segments = segments[:0]
		for j, edge := range batch.Edges {
			key, block := keyOf(edge.To, edge.P), int32(edge.To>>b.shift)
			if !(key > 0) {
				return false
			}
			if j == 0 || segments[len(segments)-1].block != block {
				segments = append(segments, segment{block: block, start: int32(j), low: key, high: key})
			}
			last := &segments[len(segments)-1]
			b.keys[i][j], last.end = key, int32(j+1)
			if key < last.low {
				last.low = key
			} else if key > last.high {
				last.high = key
			}
		}
		if count += len(segments); (count-len(m.Batches))*minSegment > m.edges {
			return false
		}
		b.markFringes(segments)
		b.segments[i] = slices.Clone(segments)
	}
	return true
}

// markFringes marks the segments that lack part of their block, if they are few.
func (b *blockedBatches) markFringes(segments []segment) {
	const maxFringes = 6
	count := 0
	for i, s := range segments {
		if segments[i].fringe = s.end-s.start < 1<<b.shift; segments[i].fringe {
			count++
		}
	}
	for i := 0; count > maxFringes && i < len(segments); i++ {
		segments[i].fringe = false
	}
}

func (m *model) predictBlockScan() (t tally) {
	// A search bounds every segment, and reads about four.
	const read = 4
	// Each success takes another search, and there are no more successes than vertices.
	shift, fairShare := m.blockShift(), 2*float64(len(m.Offline))/float64(len(m.Batches))
	for _, batch := range m.Batches {
		if degree := len(batch.Edges); degree > 1 {
			segments := min(degree, batch.Edges[degree-1].To>>shift-batch.Edges[0].To>>shift+1)
			searches := 1 + min(float64(degree), batch.Size*batch.Edges[0].P, fairShare)
			t.edges += searches * float64(boundCost*segments+min(degree, read<<shift))
			t.events += searches * read
		}
	}
	t.events += float64(len(m.Offline))
	return t
}

func (s *blockScan) play() {
	if start := s.random; !s.draw(s.state, s.factor, s.factors) {
		s.random = start
		s.scan.play()
		return
	}
	for block := range s.tops {
		s.findTop(block)
	}
	for i := range s.Batches {
		edges := s.Batches[i].Edges
		for left := s.Batches[i].Size; left > 0 && len(edges) > 0; {
			j := 0
			if len(edges) > 1 {
				j = s.choose(edges, s.keys[i], s.segments[i])
			}
			if j < 0 || !s.live(edges[j].To) {
				break
			}
			u, p := edges[j].To, edges[j].P
			if left = s.send(u, p, s.hazards.of(p), left); !s.live(u) {
				s.factors[u] = gone
				s.findTop(u >> s.shift)
			}
		}
	}
}

func (s *blockScan) findTop(block int) {
	top := sortable(int64(math.Float64bits(gone)))
	for _, factor := range s.factors[block<<s.shift : min((block+1)<<s.shift, len(s.factors))] {
		top = max(top, sortable(int64(math.Float64bits(factor))))
	}
	s.tops[block] = math.Float64frombits(uint64(sortable(top)))
}

// choose returns the first of a batch's edges that ties with the best, or −1 if none is live.
func (s *blockScan) choose(edges []instance.Edge, keys []float64, segments []segment) int {
	bounds, tops, likeliest, highest := s.bounds[:len(segments)], s.tops, -1, gone
	for i := range segments {
		segment := &segments[i]
		top := tops[segment.block]
		bound := top * segment.high
		if top < 0 {
			bound = top * segment.low
		}
		if segment.fringe && bound > highest {
			bound = s.bestIn(edges, keys, segment)
		}
		if bounds[i] = bound; bound > highest {
			likeliest, highest = i, bound
		}
	}
	s.counted.edges += boundCost * float64(len(segments))
	if likeliest < 0 {
		return -1
	}
	// A bound that could tie with the best is replaced by its segment's best score.
	best := s.bestIn(edges, keys, &segments[likeliest])
	bounds[likeliest] = best
	floor, first := max(shape.TieFloor(best), -math.MaxFloat64), len(bounds)
	for i, bound := range bounds {
		if bound < floor {
			continue
		}
		if first = min(first, i); i != likeliest {
			if bounds[i] = s.bestIn(edges, keys, &segments[i]); bounds[i] > best {
				best, floor = bounds[i], shape.TieFloor(bounds[i])
			}
		}
	}
	if best == gone {
		return -1
	}
	for bounds[first] < floor {
		first++
	}
	j := int(segments[first].start)
	for keys[j]*s.factors[edges[j].To] < floor {
		j++
	}
	return j
}

func (s *blockScan) bestIn(edges []instance.Edge, keys []float64, in *segment) float64 {
	edges, keys = edges[in.start:in.end], keys[in.start:in.end]
	s.counted.edges += float64(len(edges))
	s.counted.events++
	best, factors := gone, s.factors
	for j, key := range keys {
		if score := key * factors[edges[j].To]; score > best {
			best = score
		}
	}
	return best
}
