package instance

import (
	"slices"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/rng"
)

// shuffleLabel keeps the order independent of a simulation with the same seed.
const shuffleLabel = 0x73687566666c65

// Shuffled returns the instance with its arrivals in a uniformly random order
// that the seed fixes. Batches are split, so the order does not depend on how
// the arrivals were grouped. The result shares its vertices and edges with in.
//
// It refuses a vanishing instance, whose batches would mix infinitely finely,
// and one whose single arrivals would pass the limits of a file. The cost is
// linear in the arrivals.
func (in *Instance) Shuffled(seed uint64) (*Instance, error) {
	if err := in.Validate(); err != nil {
		return nil, err
	}
	if in.Regime != Finite {
		return nil, badinput.Errorf("cannot shuffle a vanishing instance, which has no single arrivals; " +
			"generate a finite one with --p")
	}
	size, err := in.unbatchedSize()
	if err != nil {
		return nil, badinput.Errorf("cannot shuffle: splitting the batches gives %w", err)
	}
	order := slices.Grow([]int(nil), int(size.Rows))
	for i, batch := range in.Batches {
		for range int(batch.Size) {
			order = append(order, i)
		}
	}
	stream := rng.New(seed, shuffleLabel)
	for i := len(order) - 1; i > 0; i-- {
		j := stream.IntN(i + 1)
		order[i], order[j] = order[j], order[i]
	}
	shuffled := &Instance{Regime: Finite, Offline: in.Offline, RandomOrder: in.RandomOrder}
	for at, i := range order {
		if at == 0 || order[at-1] != i {
			shuffled.Batches = append(shuffled.Batches, Batch{Edges: in.Batches[i].Edges})
		}
		shuffled.Batches[len(shuffled.Batches)-1].Size++
	}
	return shuffled, nil
}
