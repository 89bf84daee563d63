package primaldual

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
)

// shareMatched returns the algorithm's value for each offline vertex. That is
// its ratio to matching, since all the families here can fill every vertex.
func shareMatched(t *testing.T, in *instance.Instance, algorithm algos.Algorithm) float64 {
	t.Helper()
	estimate, err := eval.Evaluate(t.Context(), in, algorithm, eval.Options{Trials: 100, Effort: eval.Quick, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	return estimate.Value / float64(len(in.Offline))
}

func family(t *testing.T, name string, params generators.Params) *instance.Instance {
	t.Helper()
	in, err := generators.Generate(name, params)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

// inBlocks makes each vertex a block of that many, and each batch as much larger.
func inBlocks(in *instance.Instance, block int) *instance.Instance {
	blown := &instance.Instance{Regime: in.Regime}
	for u := range block * len(in.Offline) {
		blown.Offline = append(blown.Offline, instance.Vertex{Name: fmt.Sprint(u), Weight: 1})
	}
	for _, batch := range in.Batches {
		larger := instance.Batch{Size: batch.Size * float64(block)}
		for _, edge := range batch.Edges {
			for i := range block {
				larger.Edges = append(larger.Edges, instance.Edge{To: edge.To*block + i, P: edge.P})
			}
		}
		blown.Batches = append(blown.Batches, larger)
	}
	return blown
}

func TestComputedFiguresAreReached(t *testing.T) {
	const c = oneLessInverseE
	nested, pool := 1-0.3417, 1-0.3826
	for _, f := range computed {
		algorithm, p := f.algorithm, []float64{f.on.p}
		if algorithm == nil {
			algorithm = algos.Balance
		}
		if f.on.everyWholeP {
			p = append(p, 0.25)
		}
		for _, p := range p {
			got, tolerance := math.NaN(), 5e-7
			switch f.source {
			case "nested as n → ∞":
				got = 1 - nested + c*nested*(1+math.Log(nested))
			case "pool as n → ∞":
				got = 1 - pool + pool*(math.Exp(-c*(1-pool)/pool)-1/math.E)
			case "triangular as n → ∞":
				// Its sopt tends to n.
				in := family(t, "triangular", generators.Params{N: 400, P: p})
				got, tolerance = shareMatched(t, in, algos.Ranking), 0.003
			case "thick-z as n → ∞":
				got, tolerance = shareMatched(t, family(t, "thick-z", generators.Params{N: 600, P: p}), algorithm), 0.01
			case "thick-z of large blocks as n → ∞":
				// Blocks of g leave the algorithm its half. Sending each batch to its own block
				// fills all but about 0.4/√g of it, so sopt tends to n.
				in := inBlocks(family(t, "thick-z", generators.Params{N: 600, P: p}), 4)
				got, tolerance = shareMatched(t, in, algorithm), 0.01
			}
			if !(math.Abs(got-f.ratio) <= tolerance) {
				t.Errorf("%s for %s at p = %v: got %v, want %v", f.source, algorithm.Name(), p, got, f.ratio)
			}
		}
	}
}

func TestHardestNestedIsTheLeastOverK(t *testing.T) {
	for n, ks := range map[int][]int{3: {1, 2, 3}, 7: {1, 2, 3, 4}, 12: {3, 4, 5, 12}, 100: {33, 34, 35}} {
		least := 1.0
		for _, k := range ks {
			in := family(t, "nested", generators.Params{N: n, K: k})
			exact, err := eval.Evaluate(t.Context(), in, algos.Balance, eval.Options{Method: eval.Exact})
			if err != nil {
				t.Fatal(err)
			}
			least = min(least, exact.Value/float64(n))
		}
		if got := hardestNested(n).ratio; math.Abs(got-least) > 5e-7 {
			t.Errorf("n = %d: got %v, want %v", n, got, least)
		}
	}
}

func TestPoolGivesBalanceItsPublishedFigure(t *testing.T) {
	i := slices.IndexFunc(published, func(f hardFigure) bool { return f.algorithm == algos.Balance })
	got := shareMatched(t, family(t, "pool", generators.Params{N: 1420, K: 420}), algos.Balance)
	if math.Abs(got-published[i].ratio) > 0.002 {
		t.Errorf("got %v, want %v", got, published[i].ratio)
	}
}

// The general rules borrow Balance's figures only because their scores never level out.
func TestBalanceRulesPreferTheLowerLoad(t *testing.T) {
	for _, algorithm := range []algos.Algorithm{algos.BalanceGeneral, algos.BalanceClosedForm, algos.BalanceExp} {
		score := func(load float64) float64 { return algorithm.Score(algos.Candidate{Weight: 1, P: 1, Load: load}) }
		for load := 0.0; load < 20; load += 0.001 {
			if score(load+0.001) >= score(load)*(1-1e-9) {
				t.Fatalf("%s ties at load %v", algorithm.Name(), load)
			}
		}
	}
}
