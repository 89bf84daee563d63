package sim

import (
	"math"
	"math/bits"
	"slices"
	"sync/atomic"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/rng"
)

// maxShuffled is the most arrivals that each worker lists, at four bytes each.
const maxShuffled = 1e8

// checkShuffle refuses an instance whose random order would not fit in memory.
func (m *model) checkShuffle() error {
	if arrivals := m.arrivals(); m.RandomOrder && arrivals > maxShuffled {
		return badinput.Errorf("a random order of %.3g arrivals is above the limit of %.0e; use a larger p",
			arrivals, maxShuffled)
	}
	return nil
}

// orderMatters reports whether the order is random, and two batches have edges.
func (m *model) orderMatters() bool {
	return m.RandomOrder && m.edges > m.maxDegree
}

// mergeBatches joins batches with the same edges, such as a click log has, since a random order cannot tell them
// apart. They then share their place in the cache, and what an engine remembers of a batch.
func (m *model) mergeBatches() {
	merged, edges := *m.Instance, 0
	merged.Batches = make([]instance.Batch, 0, len(m.Batches))
	// A batch is compared only with the last one whose digest has the same slot. Missing a match costs only time.
	slots := make([]int32, 4*len(m.Batches))
	for _, batch := range m.Batches {
		if len(batch.Edges) == 0 {
			continue
		}
		i, _ := bits.Mul64(digest(batch.Edges), uint64(len(slots)))
		if last := slots[i] - 1; last >= 0 && slices.Equal(merged.Batches[last].Edges, batch.Edges) {
			merged.Batches[last].Size += batch.Size
			continue
		}
		merged.Batches, edges = append(merged.Batches, batch), edges+len(batch.Edges)
		slots[i] = int32(len(merged.Batches))
	}
	// A lone batch would go to the engines for a fixed order, whose work on it is harder to predict.
	if len(merged.Batches) > 1 {
		m.Instance, m.edges = &merged, edges
	}
}

// digest reads a few of the edges.
func digest(edges []instance.Edge) uint64 {
	sum := uint64(len(edges))
	for k := 0; k < len(edges); k += 1 + len(edges)/8 {
		sum = (bits.RotateLeft64(sum, 29) + uint64(edges[k].To) + math.Float64bits(edges[k].P)) * 0x9e3779b97f4a7c15
	}
	return sum
}

// A shuffler draws the random order of each trial.
type shuffler struct {
	// given and drawn have the batch of each single arrival.
	given, drawn []int32
	halted       *atomic.Bool
}

func (m *model) newShuffler() shuffler {
	given := make([]int32, 0, int(m.arrivals()))
	for i, batch := range m.Batches {
		for range int(batch.Size) {
			given = append(given, int32(i))
		}
	}
	return shuffler{given, padded[int32](len(given)), &m.halted}
}

// draw returns the batch of each arrival in a new order, which depends on the stream alone. It is valid until the
// next call, and empty if the run has been halted. The method is the "inside-out" shuffle of Fisher and Yates.
func (s shuffler) draw(random *rng.Stream) []int32 {
	local, drawn := *random, s.drawn
	for i, batch := range s.given {
		if i%(1<<16) == 0 && s.halted.Load() {
			return nil
		}
		j := local.IntN(i + 1)
		drawn[i] = drawn[j]
		drawn[j] = batch
	}
	*random = local
	return drawn
}
