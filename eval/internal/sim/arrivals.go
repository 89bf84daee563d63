package sim

import (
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

// A shuffler draws the random order of each trial.
type shuffler struct {
	// given and drawn have the batch of each single arrival.
	given, drawn []int32
}

func (m *model) newShuffler() shuffler {
	var given []int32
	for i, batch := range m.Batches {
		for range int(batch.Size) {
			given = append(given, int32(i))
		}
	}
	return shuffler{given, padded[int32](len(given))}
}

// draw returns the batch of each arrival in a new order, which depends on the stream alone. It is valid until the
// next call. The method is the "inside-out" shuffle of Fisher and Yates.
func (s shuffler) draw(random *rng.Stream) []int32 {
	for i, batch := range s.given {
		j := random.IntN(i + 1)
		s.drawn[i] = s.drawn[j]
		s.drawn[j] = batch
	}
	return s.drawn
}
