package bench

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
)

// balancePolicy is Balance on an equal instance, as a user would write it.
type balancePolicy struct {
	offers []int
	// marksGone gives a vertex that is gone the worst score, as the plain simulator does. The test of Live, which a
	// processor cannot predict, is then seldom reached.
	marksGone bool
}

func (b *balancePolicy) Start(offline []instance.Vertex, _ *rand.Rand) {
	b.offers = slices.Grow(b.offers[:0], len(offline))[:len(offline)]
	clear(b.offers)
}

func (b *balancePolicy) Choose(arrival algos.Arrival) int {
	choice, fewest := algos.Decline, math.MaxInt
	for neighbour := range arrival.Neighbours {
		if offers := b.offers[neighbour.Vertex]; offers < fewest && neighbour.Live {
			choice, fewest = neighbour.Vertex, offers
		}
	}
	return choice
}

func (b *balancePolicy) Observe(vertex int, succeeded bool) {
	if b.offers[vertex]++; succeeded && b.marksGone {
		b.offers[vertex] = math.MaxInt
	}
}

// BenchmarkPolicy sets Balance, written as a policy, and the built-in policies beside Balance in the plain simulator.
func BenchmarkPolicy(b *testing.B) {
	own := algos.Stateful("balance", func() algos.Policy { return new(balancePolicy) })
	marking := algos.Stateful("marking", func() algos.Policy { return &balancePolicy{marksGone: true} })
	for _, w := range []workload{
		batched, unbatched,
		{"nested", "0.05", generators.Params{N: 200, P: 0.05}},
		{"regular", "0.5", generators.Params{N: 1000, Degree: 3, P: 0.5}},
	} {
		in := w.generate(b)
		b.Run(w.name()+"/sim=plain", func(b *testing.B) { runTrials(b, eval.SimulatePlain, in, algos.Balance, 1) })
		for _, policy := range []algos.Algorithm{own, marking, algos.NonAdaptive, algos.SemiAdaptive} {
			b.Run(w.name()+"/sim="+policy.Name(), func(b *testing.B) { runTrials(b, eval.Evaluate, in, policy, 1) })
		}
	}
}
