package results_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/vectors"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results"
)

func TestFurtherRulesMatchTheVectors(t *testing.T) { checkVectors(t, vectors.LoadRules(t)) }

func TestRandomOrderMatchesTheVectors(t *testing.T) { checkVectors(t, vectors.LoadRandomOrder(t)) }

// checkVectors solves each case's benchmarks, simulates its algorithms, and computes those values that are exact.
func checkVectors(t *testing.T, cases []vectors.Case) {
	const trials = 5000
	for _, c := range cases {
		for name, want := range c.Bounds {
			options := lpbound.Options{Gap: want.Tol / 2}
			got, err := lpbound.Solve(t.Context(), c.Instance, lpbound.Benchmark(name), options)
			if slack := want.Tol * max(1, want.Value); err != nil || got.Lower < want.Value-slack ||
				got.Upper > want.Value+slack {
				t.Errorf("%s, %s: got %+v and %v, want %v", c.Name, name, got, err, want.Value)
			}
		}
		for name, want := range c.Algos {
			algorithm, err := algos.ByName(name)
			if err != nil {
				t.Fatal(err)
			}
			for _, method := range []eval.Method{eval.Simulate, eval.Exact} {
				if method == eval.Exact && want.StdErr > 0 {
					continue
				}
				got, err := eval.Evaluate(t.Context(), c.Instance, algorithm,
					eval.Options{Method: method, Trials: trials, Seed: 1})
				slack := 4.5*math.Hypot(got.StdErr, want.StdErr) + 1e-8*max(1, want.Value)
				if err != nil || math.Abs(got.Value-want.Value) > slack || got.StdErr > c.Spread/math.Sqrt(trials) {
					t.Errorf("%s, %s: got %+v and %v, want %+v", c.Name, name, got, err, want)
				}
			}
		}
	}
}

// fewEdges returns a finite instance with at most eight edges, counted once for each arrival.
func fewEdges(random *rand.Rand) *instance.Instance {
	in := &instance.Instance{Regime: instance.Finite}
	for range 1 + random.IntN(3) {
		in.Offline = append(in.Offline, instance.Vertex{Weight: []float64{1, 1, 0.5, 7}[random.IntN(4)]})
	}
	for edges := 0; ; {
		batch := instance.Batch{Size: float64(1 + random.IntN(2))}
		for u := range in.Offline {
			if p := []float64{0, 0, 1, 0.5, 0.01 + 0.99*random.Float64()}[random.IntN(5)]; p > 0 {
				batch.Edges = append(batch.Edges, instance.Edge{To: u, P: p})
			}
		}
		if edges += max(1, len(batch.Edges)) * int(batch.Size); edges > 8 {
			return in
		}
		in.Batches = append(in.Batches, batch)
	}
}

func TestEveryAlgorithmLiesBetweenItsFloorAndTheBenchmarks(t *testing.T) {
	const rounding = 1 + 1e-9
	random := rand.New(rand.NewPCG(15, 1))
	ascending := []lpbound.Benchmark{lpbound.SOpt, lpbound.Path, lpbound.Matching}
	for range 150 {
		in := fewEdges(random)
		options := results.Options{Eval: eval.Options{Trials: 2000, Seed: 1}}
		ratios, err := results.Measure(t.Context(), in, algos.BuiltIn(), append(ascending, lpbound.Opt), options)
		if err != nil {
			t.Fatal(err)
		}
		if err := results.CheckFloors(ratios); err != nil {
			t.Errorf("%v: %+v", err, in)
		}
		if sopt, path, matching := ratios[0], ratios[1], ratios[2]; !path.Closed ||
			sopt.Lower > path.Upper*rounding || path.Lower > matching.Upper*rounding {
			t.Errorf("sopt %v, path %+v and matching %v are out of order: %+v", sopt.Lower, path, matching.Upper, in)
		}
		for _, r := range ratios {
			if r.Bound == lpbound.SOpt && r.Value-5*r.StdErr > r.Upper*rounding {
				t.Errorf("%s gains %v, above sopt's %v: %+v", r.Algo, r.Value, r.Upper, in)
			}
		}
	}
}
