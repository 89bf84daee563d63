package exact

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
)

func inRandomOrder(in *instance.Instance) *instance.Instance {
	shuffled := *in
	shuffled.RandomOrder = true
	return &shuffled
}

// meanOverOrders averages the exact value in a given order over all orders of the single arrivals.
func meanOverOrders(ctx context.Context, in *instance.Instance, algorithm algos.Algorithm) (float64, error) {
	var arrivals []instance.Batch
	for _, batch := range in.Batches {
		for range int(batch.Size) {
			arrivals = append(arrivals, instance.Batch{Size: 1, Edges: batch.Edges})
		}
	}
	orders, total := combin.Permutations(len(arrivals), len(arrivals)), 0.0
	for _, order := range orders {
		given := &instance.Instance{Regime: instance.Finite, Offline: in.Offline}
		for _, i := range order {
			given.Batches = append(given.Batches, arrivals[i])
		}
		value, err := Value(ctx, given, algorithm, autoLimit)
		if err != nil {
			return 0, err
		}
		total += value
	}
	return total / float64(len(orders)), nil
}

func TestRandomOrderIsTheMeanOverOrders(t *testing.T) {
	rising, err := algos.Formula("p + load*(1-load)")
	if err != nil {
		t.Fatal(err)
	}
	r := rand.New(rand.NewPCG(7, 7))
	for i := range 60 {
		in := randomInstance(r, instance.Finite, 1+r.IntN(5), 2+r.IntN(2))
		if in.Batches[0].Size = 1; i%2 == 0 && len(in.Batches) == 2 {
			in.Batches = append(in.Batches, in.Batches[0])
		}
		if i%5 == 0 {
			for _, batch := range in.Batches {
				for j := range batch.Edges {
					batch.Edges[j].P = 1
				}
			}
		}
		for _, algorithm := range []algos.Algorithm{
			algos.Greedy, algos.Random, algos.Ranking, algos.PerturbedGreedy, algos.Balance, algos.HuangZhang, rising,
			algos.NonAdaptive, algos.SemiAdaptive,
		} {
			want, wantErr := meanOverOrders(t.Context(), in, algorithm)
			got, err := Value(t.Context(), inRandomOrder(in), algorithm, autoLimit)
			if (err == nil) != (wantErr == nil) || err != nil && !errors.Is(err, ErrNoMethod) {
				t.Fatalf("instance %d, %s: got %v, want %v", i, algorithm.Name(), err, wantErr)
			}
			checkClose(t, fmt.Sprintf("instance %d, %s", i, algorithm.Name()), got, want, 1e-12)
		}
	}
}

// All arrivals reach all vertices, so the successes are those of a single binomial count in any order.
func TestRandomOrderOfLongBatches(t *testing.T) {
	in := oneBatch(instance.Finite, 150, 0.01, 0.01, 0.01)
	in.Batches = append(in.Batches, oneBatch(instance.Finite, 100, 0.02, 0.02, 0.02).Batches...)
	for _, algorithm := range []algos.Algorithm{algos.Greedy, algos.Ranking} {
		checkClose(t, algorithm.Name(), mustValue(t, inRandomOrder(in), algorithm), mustValue(t, in, algorithm), 1e-12)
	}
}

func TestRefusalInRandomOrderIsCheap(t *testing.T) {
	r := rand.New(rand.NewPCG(8, 8))
	huge := oneBatch(instance.Finite, 1e15, 1e-15, 2e-15)
	huge.Batches = append(huge.Batches, oneBatch(instance.Finite, 1, 1, 1).Batches...)
	for i, in := range []*instance.Instance{
		randomInstance(r, instance.Finite, 200, 2000), randomInstance(r, instance.Finite, 12, 16), huge,
	} {
		for _, algorithm := range []algos.Algorithm{algos.Greedy, algos.Random, algos.Ranking, algos.Balance} {
			p := newProblem(t.Context(), inRandomOrder(in), algorithm, autoLimit)
			if _, err := p.sumOverComponents(); !errors.Is(err, ErrTooLarge) || p.meter.spent > autoLimit/1000 {
				t.Errorf("case %d, %s: %v after %g steps", i, algorithm.Name(), err, p.meter.spent)
			}
		}
	}
}
