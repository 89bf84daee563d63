package verify

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/instance"
)

// star has one batch, which reaches all n vertices with certainty.
func star(n int, count float64) *instance.Instance {
	in := &instance.Instance{Regime: instance.Finite, Batches: []instance.Batch{{Size: count}}}
	for u := range n {
		in.Offline = append(in.Offline, instance.Vertex{Weight: 1})
		in.Batches[0].Edges = append(in.Batches[0].Edges, instance.Edge{To: u, P: 1})
	}
	return in
}

func TestStochasticProofThatWouldTakeHoursIsRefused(t *testing.T) {
	const n, cells = 10_000, cellMaxPrices / cellMaxNeighbours
	in := star(n, cellMaxNeighbours)
	in.Offline = append(in.Offline, instance.Vertex{Weight: 1})
	fine := make([]float64, cells+1)
	for i := range fine {
		fine[i] = float64(i) / cells
	}
	proof := StochasticProof{Cuts: append(slices.Repeat([][]float64{{0, 1}}, n), fine),
		Prices: make([]float64, cells*cellMaxNeighbours)}
	if _, _, err := check(&proof, in); !errors.Is(err, errCellSpaceTooLarge) {
		t.Errorf("got %v", err)
	}
}

func TestReducedProofOfTooManyEdgesIsRefused(t *testing.T) {
	const n = 3000
	in := star(n, n)
	for _, proof := range []ReducedProof{
		{Offers: slices.Repeat([]ReducedOffers{{Size: 1}}, n), Prices: []ReducedPrice{{Size: n}}},
		{Offers: []ReducedOffers{{Size: n}}, Prices: slices.Repeat([]ReducedPrice{{Size: 1}}, n)},
	} {
		if _, _, err := check(&proof, in); err == nil || !strings.Contains(err.Error(), "too large") {
			t.Errorf("got %v", err)
		}
	}
}
