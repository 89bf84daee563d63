package sim

import (
	"sync/atomic"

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
