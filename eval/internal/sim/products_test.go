package sim

import (
	"context"
	"errors"
	"math"
	"testing"
	"time"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval/internal/exact"
	"github.com/stochmatch/stochmatch/eval/internal/lanes"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/graph"
	"github.com/stochmatch/stochmatch/internal/rng"
	"github.com/stochmatch/stochmatch/internal/shape"
)

func scoring(t *testing.T, formulas ...string) (rules []algos.Algorithm) {
	t.Helper()
	for _, text := range formulas {
		rule, err := algos.Formula(text)
		if err != nil {
			t.Fatal(err)
		}
		rules = append(rules, rule)
	}
	return rules
}

// loadProducts have ties across gains, both signs, zeros, poles, jumps, a spike, and a factor that reads the weight.
var loadProducts = []string{
	"w*p/(1+load)", "sqrt(w*p)*exp(-load^2-load)", "-load/p", "(w-2)*(0.25-load)", "w*p/load", "p*log(load)",
	"w*p*max(0,0.2-load)", "w*p/(1+floor(10*load))", "w*p*(1+load)", "p*(w-load)",
	"w*p*(1+max(0,1-1e6*abs(load-0.0201)))",
}

func TestProductsAgreeWithThePlainSimulator(t *testing.T) {
	rules := append(algos.All(), scoring(t, "w*p/(1+load)", "w*p*(1-rank)", "p*(rank-0.5)", "w*p*floor(3*rank)",
		"p*(w-load-rank)")...)
	eachClass(t, instance.Finite, []int{5}, func(t *testing.T, in *instance.Instance) {
		for _, rule := range rules {
			want, err := RunPlain(t.Context(), in, rule, Options{Trials: 4000, Workers: 1, Seed: 2})
			if err != nil {
				t.Fatal(err)
			}
			agree(t, rule.Name(), in, 3001, onEveryKernel(t, (*model).productPlan, in, rule, 3001), want)
		}
	})
}

func TestProductsAgreeWithExactValuesAtAnyProbability(t *testing.T) {
	for _, shrink := range []float64{1, 1e-7, 1e-30} {
		eachClass(t, instance.Finite, []int{3}, func(t *testing.T, in *instance.Instance) {
			graph.MapEdges(in, func(edge *instance.Edge) { edge.P *= shrink })
			for _, rule := range append(scoring(t, loadProducts[:5]...), algos.Balance, algos.Greedy, algos.Random) {
				want, err := exact.Value(t.Context(), in, rule, 1e9)
				if err != nil {
					t.Fatal(err)
				}
				got := onEveryKernel(t, (*model).productPlan, in, rule, 2000)
				agree(t, rule.Name(), in, 2000, got, Summary{Mean: want})
			}
		})
	}
}

// Every choice of every trial is held to the algorithm's own scores, which shows a wrong tie that a mean would hide.
func TestProductsMakeTheModelsChoices(t *testing.T) {
	rules := append(scoring(t, loadProducts...), algos.BalanceGeneral, algos.BalanceClosedForm, algos.Balance)
	for _, shrink := range []float64{1, 1.1e-7} {
		eachClass(t, instance.Finite, []int{7, 45}, func(t *testing.T, in *instance.Instance) {
			graph.MapEdges(in, func(edge *instance.Edge) { edge.P *= shrink })
			for _, rule := range rules {
				for _, kernel := range lanes.Kernels() {
					followChoices(t, productSamplerOf(in, rule, kernel))
				}
			}
		})
	}
}

func productSamplerOf(in *instance.Instance, rule algos.Algorithm, kernel lanes.Kernel) *productSampler {
	p := newModel(in, rule).productPlan(kernel)
	p.compile()
	s := p.newSampler()
	if rare, ok := s.(*rareSampler); ok {
		return rare.productSampler
	}
	return s.(*productSampler)
}

func followChoices(t *testing.T, s *productSampler) {
	s.begin(1, tableAfter)
	first := 0
	for _, batch := range s.Batches {
		for range min(int(batch.Size), 100/len(s.Batches)) {
			var want [lanes.Width]int
			for lane := range want {
				want[lane] = modelsChoice(s, batch.Edges, lane)
			}
			s.serve(first, batch.Edges)
			for lane, u := range want {
				if len(batch.Edges) == 0 {
					break
				}
				if got, _ := s.trials.Chosen(first, lane); got != u {
					t.Fatalf("%s takes %d, and not %d", s.algorithm.Name(), got, u)
				}
			}
		}
		first += len(batch.Edges) + 1
	}
}

func modelsChoice(s *productSampler, edges []instance.Edge, lane int) int {
	scores, best := make([]float64, len(edges)), gone
	for i, edge := range edges {
		if scores[i] = math.NaN(); !lanes.IsGone(s.trials.Factor[edge.To][lane]) {
			scores[i] = s.score(edge.To, edge.P, s.trials.Load[edge.To][lane], 0)
			best = max(best, scores[i])
		}
	}
	for i, score := range scores {
		if score >= shape.TieFloor(best) {
			return edges[i].To
		}
	}
	return len(s.Offline)
}

func TestFactorTablesAreAccurateAndMostlyFilled(t *testing.T) {
	in := drifting(1, instance.Finite, 3, false, true)
	for _, rule := range append(scoring(t, loadProducts...), algos.BalanceGeneral, algos.BalanceClosedForm) {
		s, random, missing := productSamplerOf(in, rule, lanes.Kernels()[0]), rng.New(1), 0
		for i := 0; i < 2000 && s.tabled(); i++ {
			// Round loads lie on the borders of cells, and at the jumps and the spike.
			for _, x := range []float64{3 * random.Float64(), float64(i) * 1e-4, math.Pow(0.98, float64(i))} {
				got, want := s.table.learn(x), s.table.function(x)
				if got != want && !(math.Abs(got-want) <= 1e-10*math.Abs(want)) {
					t.Fatalf("%s at %v: got %v, want %v", rule.Name(), x, got, want)
				}
			}
			if math.IsNaN(s.table.cell(int(s.table.Position(0.5 + float64(i)*1e-3)))[0]) {
				missing++
			}
		}
		if missing > 200 {
			t.Errorf("%s: %d of 2000 cells have no cubic", rule.Name(), missing)
		}
	}
}

func TestProductsReportOnlyTheNaNsThatTheyNeed(t *testing.T) {
	for _, c := range []struct {
		formula string
		size    float64
		bad     bool
	}{{"w*p*sqrt(0.15-load)", 2, false}, {"w*p*sqrt(0.15-load)", 3, true}, {"(p-0.1)/load", 1, true}} {
		in := &instance.Instance{Regime: instance.Finite, Offline: []instance.Vertex{{Weight: 1}, {Weight: 1}},
			Batches: []instance.Batch{
				{Size: c.size, Edges: []instance.Edge{{P: 0.1}}}, {Size: 1, Edges: []instance.Edge{{To: 1, P: 0.05}}}}}
		m := newModel(in, scoring(t, c.formula)[0])
		p := planProducts(m)
		p.compile()
		_, err := m.run(t.Context(), func() (plan, error) { return *p, nil }, Options{Trials: 64, Workers: 1})
		if badinput.Is(err) != c.bad {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

func TestProductsCountSuccessesAndStop(t *testing.T) {
	in := &instance.Instance{Regime: instance.Finite, Offline: []instance.Vertex{{Weight: 1}, {Weight: 1}}}
	for range 40 {
		in.Batches = append(in.Batches, instance.Batch{Size: 1, Edges: []instance.Edge{{P: 0.01}}},
			instance.Batch{Size: 1, Edges: []instance.Edge{{To: 1, P: 0.03}}})
	}
	m := newModel(in, algos.Random)
	if p, _ := m.choosePlan(); p.stride != lanes.Width {
		t.Fatal("another engine is chosen")
	}
	chances, err := Chances(t.Context(), in, algos.Random, Options{Trials: 5001, Workers: 2})
	if err != nil {
		t.Fatal(err)
	}
	for u, p := range []float64{0.01, 0.03} {
		if want := 1 - math.Pow(1-p, 40); math.Abs(chances[u].Mean-want) > 4*chances[u].StdErr {
			t.Errorf("vertex %d: got %+v, want %v", u, chances[u], want)
		}
	}

	// This trial would take days.
	in.Batches[0].Size = 1e13
	m = newModel(in, algos.Random)
	p := planProducts(m)
	p.compile()
	ctx, cancel := context.WithCancel(t.Context())
	time.AfterFunc(10*time.Millisecond, cancel)
	_, err = m.run(ctx, func() (plan, error) { return *p, nil }, Options{Trials: 2, Workers: 1})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// A few large probabilities make the choices after a first success matter.
func TestRareSuccessesAgreeWithExactValues(t *testing.T) {
	in := &instance.Instance{Regime: instance.Finite, Offline: []instance.Vertex{{Weight: 1}, {Weight: 3}},
		Batches: []instance.Batch{
			{Size: 1, Edges: []instance.Edge{{P: 0.1}, {To: 1, P: 0.15}}}, {Size: 2},
			{Size: 40, Edges: []instance.Edge{{P: 0.002}, {To: 1, P: 0.001}}},
			{Size: 1, Edges: []instance.Edge{{P: 0.3}, {To: 1, P: 0.2}}},
			{Size: 1, Edges: []instance.Edge{{To: 1, P: 0.1}}},
		}}
	for _, rule := range []algos.Algorithm{algos.Greedy, algos.Balance, algos.BalanceGeneral} {
		want, err := exact.Value(t.Context(), in, rule, 1e9)
		if err != nil {
			t.Fatal(err)
		}
		const trials = 50_001
		agree(t, rule.Name(), in, trials, onEveryKernel(t, (*model).productPlan, in, rule, trials), Summary{Mean: want})

		p := planProducts(newModel(in, rule))
		p.compile()
		s, collected := p.newSampler().(*rareSampler), 0.0
		for first := 0; first < 200*p.stride; first += p.stride {
			s.sample(1, first, make([]float64, p.stride))
			collected += float64(s.successes(0, p.stride)+3*s.successes(1, p.stride)) / float64(200*p.stride)
		}
		// A trial collects between 0 and 4, so its deviation is at most 2.
		if math.Abs(collected-want) > 4*2/math.Sqrt(float64(200*p.stride)) {
			t.Errorf("%s: the successes are worth %v, want %v", rule.Name(), collected, want)
		}
	}
}
