package sim

import (
	"math"
	"slices"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/graph"
)

func ruleNamed(t testing.TB, name string) algos.Algorithm {
	t.Helper()
	rule, err := algos.ByName(name)
	if err != nil {
		t.Fatal(err)
	}
	return rule
}

// products are scores f(w, p)·g(load) whose g falls at every load.
var products = []string{
	"balance-exp", "balance-general", "balance-closed-form", "score:w*p/(1+load)",
	"score:sqrt(w*p)*exp(-load^2-load)", "score:w*p/(1+load^2)", "score:(w+p)*exp(-sqrt(load))",
	"score:w*p*min(exp(-load), 2*exp(-3*load))",
}

// awkwardScores turn flat or negative, jump, start at infinity, or read the rank too.
var awkwardScores = []string{
	"balance", "score:w*p*(1-load)", "score:w*p*max(0, 1-load)", "score:w*p*max(0.5, 1-load)",
	"score:w*p*(1-exp(load-1))", "score:w*p*min(1, 1.3-load)", "score:w*p/(1+floor(4*load))",
	"score:w*p*exp(-load-floor(3*load))", "score:w*p/load", "score:-load/p", "score:w*p*exp(-40*load)",
	"score:max(0, p-0.05)*exp(-load)", "score:-load-rank/2", "score:w*p*exp(-load)*(1-rank)",
	"score:w*p/(1+load+p*rank)", "score:max(-0.7, -load-rank)", "score:1e30*w*p/(1+load+rank)",
	"score:1e-30*w*p/(1+load+rank)", "score:w-load*(1+rank)", "score:w*p*(2-load)*(1-rank)", "score:rank-load*load",
}

func levelInstances(t *testing.T) []*instance.Instance {
	instances := []*instance.Instance{
		drifting(1, instance.Vanishing, 5, false, true), drifting(2, instance.Vanishing, 30, false, true),
		drifting(3, instance.Vanishing, 30, true, true), drifting(4, instance.Vanishing, 20, true, false),
	}
	// One has loads so small that absolute errors would show, and one has rates far apart.
	tiny, apart := drifting(5, instance.Vanishing, 10, false, true), drifting(6, instance.Vanishing, 10, false, true)
	for i := range tiny.Batches {
		tiny.Batches[i].Size *= 1e-3
	}
	graph.MapEdges(apart, func(e *instance.Edge) { e.P *= []float64{1, 100, 1e4}[e.To%3] })
	instances = append(instances, tiny, apart)
	for _, family := range []string{"nested", "regular"} {
		in, err := generators.Generate(family, generators.Params{N: 30, Probabilities: generators.Independent})
		if err != nil {
			t.Fatal(err)
		}
		instances = append(instances, in)
	}
	return instances
}

// sameLoads compares two states vertex by vertex.
func sameLoads(t *testing.T, label string, got, want *state) {
	t.Helper()
	for u, load := range want.load {
		if !(math.Abs(got.load[u]-load) <= 1e-6*min(1, 100*slices.Max(want.load))) || got.live(u) != want.live(u) {
			t.Fatalf("%s: vertex %d has load %v and budget %v, want %v and %v", label, u, got.load[u], got.budget[u],
				load, want.budget[u])
		}
	}
}

func TestLevelSearchsLeaveTheLoadsOfTheLevelSearch(t *testing.T) {
	for _, name := range append(products, awkwardScores...) {
		t.Run(name, func(t *testing.T) {
			for _, in := range levelInstances(t) {
				rule := ruleNamed(t, name)
				m, opaque := newModel(in, rule), newModel(in, disguised{rule})
				plans := map[string]*plan{"levelSearch": planTableScan(m)}
				plans["secant"] = new(opaque.scalarPlan(planSecantScan(opaque)))
				if m.suitsSecantScan() {
					plans["secant, known shape"] = new(m.scalarPlan(planSecantScan(m)))
				}
				want, value := opaque.scalarPlan(planScan(opaque)).newSampler().(scalarSampler), make([]float64, 1)
				for trial := range 6 {
					want.sample(1, trial, value)
					for label, p := range plans {
						if p != nil {
							got := p.newSampler().(scalarSampler)
							got.sample(1, trial, value)
							sameLoads(t, label, got.state, want.state)
						}
					}
				}
			}
		})
	}
}

// The window draws its successes in its own way. Given the loads at which they came, the search must agree with it.
func TestClassesLeaveTheLoadsOfTheLevelSearch(t *testing.T) {
	ending := []string{"score:w*p*(1-exp(load-1))", "score:w*p*max(0.5, 1-load)", "score:w*p*max(0, 1-load)"}
	for _, name := range append(ending, products...) {
		for _, in := range levelInstances(t)[:4] {
			m := newModel(in, ruleNamed(t, name))
			if !m.suitsWaterFilling() {
				t.Fatalf("%s has no window engine", name)
			}
			m.anyWindow = true
			got := m.scalarPlan(planWaterFilling(m, m.steps(math.MaxInt32))).newSampler().(scalarSampler)
			want := newState(m)
			for trial := range 6 {
				got.sample(1, trial, make([]float64, 1))
				want.reset(1, trial)
				for u, load := range got.state.load {
					if want.budget[u] = load; got.state.live(u) {
						want.budget[u] = 1000
					}
				}
				planScan(m)(want).play()
				sameLoads(t, name, got.state, want)
			}
		}
	}
}

// A vertex's chance of success is its mean load, which fails if a success is drawn from the wrong class.
func TestClassesSucceedAsFastAsTheyGainLoad(t *testing.T) {
	const trials = 40000
	in := &instance.Instance{Regime: instance.Vanishing, Batches: []instance.Batch{{Size: 3}}}
	for u, weight := range []float64{1, 1, 1.3, 3} {
		in.Offline = append(in.Offline, instance.Vertex{Weight: weight})
		in.Batches[0].Edges = append(in.Batches[0].Edges, instance.Edge{To: u, P: 1})
	}
	m := newModel(in, ruleNamed(t, "score:w*p/(1+9*load)"))
	s := m.scalarPlan(planWaterFilling(m, m.steps(math.MaxInt32))).newSampler().(scalarSampler)
	surplus := make([]float64, len(in.Offline))
	for trial := range trials {
		s.sample(1, trial, make([]float64, 1))
		for u, load := range s.state.load {
			if surplus[u] -= load; !s.state.live(u) {
				surplus[u]++
			}
		}
	}
	for u, sum := range surplus {
		// The variance of one trial's surplus is the chance of success.
		if math.Abs(sum) > 4*math.Sqrt(trials) {
			t.Errorf("vertex %d succeeds %v more often than its mean load", u, sum/trials)
		}
	}
}

func TestPooledCohortsPlayTheSameTrials(t *testing.T) {
	in := sharedPool(t, 60, 0)
	for _, rule := range []algos.Algorithm{algos.Balance, algos.BalanceExp, algos.BalanceGeneral} {
		p := planTableScan(newModel(in, rule))
		sameTrials(t, "table scan", in, rule, *p, 1e-6)
	}
}
