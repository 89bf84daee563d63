package sim

import (
	"math"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval/internal/exact"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/graph"
)

// pastThePlateau takes both vertices to a load of 2 and the first beyond it. The first then keeps the shared
// arrivals, which Balance would give to the second, and the second is saved for the last batch.
func pastThePlateau(p float64) *instance.Instance {
	in := &instance.Instance{Regime: instance.Finite, Offline: []instance.Vertex{{Weight: 1}, {Weight: 1}}}
	a, b := instance.Edge{To: 0, P: p}, instance.Edge{To: 1, P: p}
	for _, batch := range []instance.Batch{
		{Size: 4, Edges: []instance.Edge{a, b}}, {Size: 0.2, Edges: []instance.Edge{a}},
		{Size: 1, Edges: []instance.Edge{a, b}}, {Size: 4, Edges: []instance.Edge{b}},
	} {
		batch.Size = math.Ceil(batch.Size / p)
		in.Batches = append(in.Batches, batch)
	}
	return in
}

func TestCappedEnginesAgreeWithTheExactMethodPastThePlateau(t *testing.T) {
	const trials = 1 << 18
	in := pastThePlateau(0.125)
	want, err := exact.Value(t.Context(), in, algos.HuangZhang, 1e8)
	if err != nil {
		t.Fatal(err)
	}
	uncapped, err := exact.Value(t.Context(), in, algos.Balance, 1e8)
	if err != nil {
		t.Fatal(err)
	}
	m := newModel(in, algos.HuangZhang)
	m.simplifyRule()
	// Successes alone are the quieter estimator where nearly every vertex has one.
	m.anyWindow, m.onSuccess, m.onLoad = true, []float64{1, 1}, []float64{0, 0}
	for name, p := range map[string]*plan{"lanes": planLanes(m), "round robin": m.windowPlan(planRoundRobin)} {
		if p.compile != nil && !p.compile() {
			t.Fatalf("%s declines", name)
		}
		got := runPlan(t, m, *p, Options{Trials: trials, Workers: 2, Seed: 1})
		agree(t, name, in, trials, got, Summary{Mean: want})
		if math.Abs(got.Mean-uncapped) < 4.5*got.StdErr {
			t.Errorf("%s: %+v cannot be told from Balance's %v", name, got, uncapped)
		}
	}
	onEveryKernel(t, (*model).lanePlan, in, algos.HuangZhang, 3000)
}

// With no successes a trial is deterministic, so a low cap can be held to its definition.
func TestRoundRobinTiesAtItsCap(t *testing.T) {
	for seed := range uint64(30) {
		in := drifting(seed, instance.Finite, 3+int(seed), true, false)
		graph.MapEdges(in, func(e *instance.Edge) { e.P = 0x1p-40 })
		m := newModel(in, algos.Balance)
		m.matchCap, m.anyWindow = 1+int64(seed%7), true
		matches := make([]int64, len(in.Offline))
		for _, batch := range in.Batches {
			for left := batch.Size; left > 0 && len(batch.Edges) > 0; left-- {
				u := batch.Edges[0].To
				for _, edge := range batch.Edges {
					if matches[edge.To] < min(matches[u], m.matchCap) {
						u = edge.To
					}
				}
				matches[u]++
			}
		}
		s := m.windowPlan(planRoundRobin).newSampler().(scalarSampler)
		s.sample(1, 0, make([]float64, 2))
		for u, load := range s.state.load {
			if got := load / m.maxP; got != float64(matches[u]) {
				t.Errorf("seed %d: vertex %d has %v matches, want %d", seed, u, got, matches[u])
			}
		}
	}
}

func TestShuffledEnginesTieOnThePlateau(t *testing.T) {
	in := pastThePlateau(0.125)
	in.RandomOrder = true
	m, plans := shuffledPlans(in, algos.HuangZhang)
	want, got := make([]float64, 3000), make([]float64, 3000)
	m.scalarPlan(func(s *state) engine { return byDefinition{s} }).newSampler().sample(6, 0, want)
	for name, p := range plans {
		p.newSampler().sample(6, 0, got)
		for i := range want {
			if got[i] != want[i] {
				t.Fatalf("%s: trial %d gives %v, want %v", name, i, got[i], want[i])
			}
		}
	}
}
