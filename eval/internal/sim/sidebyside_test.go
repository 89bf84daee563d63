package sim

import (
	"math"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval/internal/exact"
	"github.com/stochmatch/stochmatch/eval/internal/lanes"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/rng"
)

var laneAlgorithms = []algos.Algorithm{algos.Ranking, algos.PerturbedGreedy, algos.Balance, algos.BalanceExp,
	algos.Greedy}

// A kernelPlanner makes one of the engines whose trials go side by side.
type kernelPlanner func(*model, lanes.Kernel) *plan

// onEveryKernel returns the one summary that all kernels must give.
func onEveryKernel(
	t *testing.T, planner kernelPlanner, in *instance.Instance, algorithm algos.Algorithm, trials int,
) Summary {
	t.Helper()
	m := newModel(in, algorithm)
	if algorithm == algos.HuangZhang {
		m.simplifyRule()
	}
	var first Summary
	for i, kernel := range lanes.Kernels() {
		p := planner(m, kernel)
		if p == nil || !p.compile() {
			t.Fatalf("%s: the engine declines", algorithm.Name())
		}
		got := runPlan(t, m, *p, Options{Trials: trials, Workers: 1 + i, Seed: 1})
		if i == 0 {
			first = got
		} else if got != first {
			t.Errorf("%s: kernel %s gives %+v, and the first %+v", algorithm.Name(), kernel.Name, got, first)
		}
	}
	return first
}

func TestLanesAgreeWithThePlainSimulator(t *testing.T) {
	eachClass(t, instance.Finite, []int{3, 6}, func(t *testing.T, in *instance.Instance) {
		for _, algorithm := range laneAlgorithms {
			want, err := RunPlain(t.Context(), in, algorithm, Options{Trials: 10_000, Workers: 1, Seed: 2})
			if err != nil {
				t.Fatal(err)
			}
			got := onEveryKernel(t, (*model).lanePlan, in, algorithm, 3001)
			agree(t, algorithm.Name(), in, 3001, got, want)
		}
	})
}

// In each case the last but one arrival chooses between vertices 0 and 1, and
// the last is certain to succeed at 0, so a wrong choice shows.
func TestLanesKeepTiesAndNearTies(t *testing.T) {
	to := func(u int, p float64) instance.Batch {
		return instance.Batch{Size: 1, Edges: []instance.Edge{{To: u, P: p}}}
	}
	for name, c := range map[string]struct {
		history []instance.Batch
		choice  [2]float64
	}{
		"one sum in two orders": {[]instance.Batch{to(0, 1.0/7), to(0, 1.0/9), to(0, 0.01), to(1, 0.01),
			to(1, 1.0/9), to(1, 1.0/7)}, [2]float64{1, 1}},
		"two decimal sums":        {[]instance.Batch{to(0, 0.1), to(0, 0.2), to(1, 0.3)}, [2]float64{1, 1}},
		"loads that nearly tie":   {[]instance.Batch{to(0, 0.1+4e-9), to(1, 0.1)}, [2]float64{1, 1}},
		"gains within tolerance":  {nil, [2]float64{0.9, 0.9 + 1e-10}},
		"gains outside tolerance": {nil, [2]float64{0.9, 0.9 + 4e-9}},
	} {
		in := &instance.Instance{Regime: instance.Finite, Offline: []instance.Vertex{{Weight: 1}, {Weight: 1}}}
		both := instance.Batch{Size: 1, Edges: []instance.Edge{{To: 0, P: c.choice[0]}, {To: 1, P: c.choice[1]}}}
		in.Batches = append(c.history, both, to(0, 1)) //nolint:gocritic // Each history is used once.
		for _, algorithm := range []algos.Algorithm{algos.Balance, algos.BalanceExp, algos.Greedy} {
			want, err := exact.Value(t.Context(), in, algorithm, 1e8)
			if err != nil {
				t.Fatal(err)
			}
			for _, planner := range []kernelPlanner{(*model).lanePlan, (*model).productPlan} {
				got := onEveryKernel(t, planner, in, algorithm, 2000)
				agree(t, name+", "+algorithm.Name(), in, 2000, got, Summary{Mean: want})
			}
		}
	}
}

func TestPerturbationsFollowTheirFormula(t *testing.T) {
	random, priority := rng.New(3), make([]lanes.Row, 5000)
	drawPerturbations(priority, random)
	for _, row := range priority {
		for _, got := range row {
			x := math.Ldexp(float64(random.Uint64()>>(64-octaves)|1), -octaves)
			if want := math.Log(-math.Expm1(-x)); math.Abs(float64(got)*loadUnit-want) > 2e-7 {
				t.Fatalf("at %v: got %v, want %v", x, float64(got)*loadUnit, want)
			}
		}
	}
}
