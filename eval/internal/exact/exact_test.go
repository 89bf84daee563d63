package exact

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/graph"
	"github.com/stochmatch/stochmatch/internal/shape"
	"github.com/stochmatch/stochmatch/internal/vectors"
)

const autoLimit = 2e9

var regimes = []instance.Regime{instance.Finite, instance.Vanishing}

func mustValue(t *testing.T, in *instance.Instance, algorithm algos.Algorithm) float64 {
	t.Helper()
	value, err := Value(t.Context(), in, algorithm, autoLimit)
	if err != nil {
		t.Fatalf("%s: %v", algorithm.Name(), err)
	}
	return value
}

func checkClose(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*want) {
		t.Errorf("%s: got %.16g, want %.16g", what, got, want)
	}
}

func newProblem(ctx context.Context, in *instance.Instance, algorithm algos.Algorithm, limit float64) problem {
	return problem{in, algorithm, algorithm.(shape.Shaped).Shape().Kind, &meter{ctx: ctx, limit: limit}}
}

func nested(n, k int) *instance.Instance {
	in := &instance.Instance{Regime: instance.Vanishing}
	edges := make([]instance.Edge, n)
	for u := range edges {
		edges[u] = instance.Edge{To: u, P: 1}
		in.Offline = append(in.Offline, instance.Vertex{Weight: 1})
		end := n
		if u >= k {
			end = u + 1
		}
		in.Batches = append(in.Batches, instance.Batch{Size: 1, Edges: edges[u:end]})
	}
	return in
}

func oneBatch(regime instance.Regime, size float64, rates ...float64) *instance.Instance {
	in := &instance.Instance{Regime: regime, Batches: []instance.Batch{{Size: size}}}
	for u, rate := range rates {
		in.Offline = append(in.Offline, instance.Vertex{Weight: 1})
		in.Batches[0].Edges = append(in.Batches[0].Edges, instance.Edge{To: u, P: rate})
	}
	return in
}

func TestVectors(t *testing.T) {
	for _, c := range vectors.Load(t) {
		for _, algorithm := range algos.All() {
			want, ok := c.Algos[algorithm.Name()]
			if !ok {
				continue
			}
			what := c.Name + ", " + algorithm.Name()
			if want.StdErr == 0 {
				checkClose(t, what, mustValue(t, c.Instance, algorithm), want.Value, 1e-11)
				continue
			}
			got, err := Value(t.Context(), c.Instance, algorithm, 1e8)
			if err == nil {
				checkClose(t, what, got, want.Value, 5*want.StdErr/want.Value)
			} else if !errors.Is(err, ErrNoMethod) && !errors.Is(err, ErrTooLarge) {
				t.Errorf("%s: %v", what, err)
			}
		}
	}
}

func TestAgreesWithBruteForce(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for trial := range 400 {
		regime, generate := regimes[trial%2], randomInstance
		if trial%8 >= 6 {
			generate = randomTree
		}
		in := generate(r, regime, 1+r.IntN(4), r.IntN(5))
		for _, algorithm := range algos.All() {
			got, err := Value(t.Context(), in, algorithm, autoLimit)
			kind := algorithm.(shape.Shaped).Shape().Kind
			poured := regime == instance.Vanishing && (kind == shape.LowestLoad || kind == shape.Discounted)
			if errors.Is(err, ErrNoMethod) && (poured || kind == shape.Perturbed) {
				continue
			} else if err != nil {
				t.Fatal(err)
			}
			reference := algorithm
			if poured {
				// Level pouring spreads mass as uniform choice does.
				reference = algos.Random
			}
			checkClose(t, fmt.Sprint(algorithm.Name(), *in), got, bruteForce(in, reference), 1e-12)
		}
	}
}

func TestTreeAgreesWithChains(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for trial := range 200 {
		in := randomTree(r, regimes[trial%2], 2+r.IntN(6), 1+r.IntN(10))
		want := mustValue(t, in, algos.Random)
		for algorithm, solve := range map[algos.Algorithm]func(problem) (float64, error){algos.Random: subsetValue,
			algos.Ranking: rankingValue} {
			got := 0.0
			labels, count := graph.Components(in)
			for _, component := range graph.Split(in, labels, count) {
				part := &component
				p := newProblem(t.Context(), part, algorithm, autoLimit)
				value, err := solve(p)
				if err != nil || !p.isSymmetricTree() {
					t.Fatalf("%v: tree %v, error %v", *part, p.isSymmetricTree(), err)
				}
				got += value
			}
			checkClose(t, fmt.Sprint(algorithm.Name(), *in), got, want, 1e-12)
		}
	}
}

func TestLargeTree(t *testing.T) {
	checkClose(t, "nested", mustValue(t, nested(1000, 341), algos.Balance)/1000, 0.583953, 1e-6)
}

// Greedy on equal instances goes down one list, however many words a set takes.
func TestGreedyOnManyVertices(t *testing.T) {
	in := nested(150, 1)
	in.Batches = in.Batches[:1]
	in.Batches[0].Size = 140
	checkClose(t, "greedy", mustValue(t, in, algos.Greedy), mustValue(t, in, algos.Random), 1e-12)
}

func TestStiffRates(t *testing.T) {
	for _, regime := range regimes {
		for _, size := range []float64{37, 1001, 1e6 + 1, 1e9 + 7, 1e15} {
			a, b := 0.5, 0.7/size
			survive := func(rate float64) float64 { return math.Exp(logSurvival(regime, size, rate)) }
			both := 1 - (a*survive(b)-b*survive(a))/(a-b)
			in, what := oneBatch(regime, size, a, b), fmt.Sprint(regime, size)
			checkClose(t, what, mustValue(t, in, algos.Greedy), 1-survive(a)+both, 1e-13)
			checkClose(t, what, mustValue(t, in, algos.Ranking), 1-(survive(a)+survive(b))/2+both, 1e-13)
		}
	}
}

func TestSquaringAgreesWithUniformisation(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for trial := range 40 {
		const n = 8
		c := process{regime: regimes[trial%2], meter: &meter{ctx: t.Context(), limit: autoLimit}}
		for from := range int32(n - 1) {
			for range 2 {
				c.moves = append(c.moves, move{from, from + 1 + r.Int32N(n-1-from), math.Pow(10, -4*r.Float64()) / 2,
					r.Float64()})
			}
		}
		c.sumExits(n)
		size := float64(1 + r.IntN(2000))
		squared, ticked := [n]float64{0.5, 0.5}, [n]float64{0.5, 0.5}
		got, err1 := c.square(squared[:], size)
		want, err2 := c.uniformise(ticked[:], size)
		if err := errors.Join(err1, err2); err != nil {
			t.Fatal(err)
		}
		checkClose(t, "gain", got, want, 1e-12)
		for i := range n {
			checkClose(t, "state", 1+squared[i], 1+ticked[i], 1e-13)
		}
	}
}

func TestExtremeSizes(t *testing.T) {
	for _, algorithm := range []algos.Algorithm{algos.Greedy, algos.Random, algos.Ranking, algos.Balance} {
		check := func(in *instance.Instance, want float64) {
			t.Helper()
			checkClose(t, fmt.Sprint(algorithm.Name(), *in), mustValue(t, in, algorithm), want, 1e-13)
		}
		check(oneBatch(instance.Finite, 3, 1e-9, 1e-9, 1e-9), 3e-9)
		check(oneBatch(instance.Finite, 1e15, 0.5, 0.25, 1), 3)
		check(oneBatch(instance.Finite, 1e15, 1e-15), 1-1/math.E)
		check(oneBatch(instance.Vanishing, 1e300, 1e300, 1e300), 2)
		for _, mass := range []float64{1e-9, 1e-30, 1e-300} {
			check(oneBatch(instance.Vanishing, mass, 1, 1, 1), mass)
		}
	}
}

type opaque struct{ algos.Algorithm }

func TestNoMethod(t *testing.T) {
	unequal := oneBatch(instance.Vanishing, 1, 1, 2)
	for _, algorithm := range []algos.Algorithm{opaque{algos.Greedy}, algos.Balance, algos.BalanceExp,
		algos.PerturbedGreedy} {
		if _, err := Value(t.Context(), unequal, algorithm, autoLimit); !errors.Is(err, ErrNoMethod) {
			t.Errorf("%s: got %v", algorithm.Name(), err)
		}
	}
}

func TestRefusalIsCheap(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	for i, c := range []struct {
		in        *instance.Instance
		algorithm algos.Algorithm
	}{
		{randomInstance(r, instance.Vanishing, 13, 13), algos.Ranking},
		{randomInstance(r, instance.Vanishing, 200, 20), algos.Ranking},
		{randomInstance(r, instance.Vanishing, 60, 60), algos.Random},
		{randomInstance(r, instance.Finite, 34, 3000), algos.Greedy},
		{randomInstance(r, instance.Finite, 40, 50), algos.Random},
		{randomInstance(r, instance.Finite, 34, 3000), algos.Balance},
		{oneBatch(instance.Finite, 1e15, 1e-15, 2e-15), algos.Balance},
	} {
		p := newProblem(t.Context(), c.in, c.algorithm, autoLimit)
		if _, err := p.sumOverComponents(); !errors.Is(err, ErrTooLarge) || p.meter.spent > autoLimit/20 {
			t.Errorf("case %d: %v after %g steps", i, err, p.meter.spent)
		}
	}
}

func TestStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	in := randomInstance(rand.New(rand.NewPCG(5, 5)), instance.Finite, 5, 5)
	for _, algorithm := range []algos.Algorithm{algos.Greedy, algos.Ranking, algos.Balance} {
		if _, err := newProblem(ctx, in, algorithm, autoLimit).sumOverComponents(); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", algorithm.Name(), err)
		}
	}
}

// BenchmarkWorkUnit shows how near a unit of work is to a nanosecond.
func BenchmarkWorkUnit(b *testing.B) {
	random := func(regime instance.Regime, n, batches int) *instance.Instance {
		return randomInstance(rand.New(rand.NewPCG(6, 6)), regime, n, batches)
	}
	for _, c := range []struct {
		in        *instance.Instance
		algorithm algos.Algorithm
	}{
		{nested(60, 20), algos.Balance},
		{nested(1000, 341), algos.Balance},
		{nested(5000, 1708), algos.Balance},
		{random(instance.Vanishing, 7, 7), algos.Ranking},
		{random(instance.Vanishing, 9, 9), algos.Ranking},
		{random(instance.Vanishing, 7, 7), algos.Greedy},
		{random(instance.Vanishing, 14, 14), algos.Random},
		{random(instance.Finite, 8, 14), algos.BalanceExp},
		{inRandomOrder(random(instance.Finite, 5, 7)), algos.Ranking},
		{inRandomOrder(random(instance.Finite, 5, 7)), algos.BalanceExp},
	} {
		b.Run(fmt.Sprintf("algo=%s/n=%d", c.algorithm.Name(), len(c.in.Offline)), func(b *testing.B) {
			var p problem
			for b.Loop() {
				p = newProblem(b.Context(), c.in, c.algorithm, 1e11)
				if _, err := p.sumOverComponents(); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(p.meter.spent, "units/op")
		})
	}
}
