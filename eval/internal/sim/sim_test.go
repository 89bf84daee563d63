package sim

import (
	"fmt"
	"math"
	"reflect"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval/internal/exact"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/gain"
	"github.com/stochmatch/stochmatch/internal/rng"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// disguised hides an algorithm's shape.
type disguised struct{ algos.Algorithm }

// discounted hides its shape too, and scores by the curve that is played. For vanishing mass a plateau is tilted.
type discounted struct {
	algos.Algorithm
	curve gain.Curve
}

func (d discounted) Score(c algos.Candidate) float64 { return c.Weight * c.P * d.curve.At(c.Load) }

// drifting returns an instance whose neighbourhoods change now a little and
// now wholly, so that both the window and the scanning engines have work.
func drifting(seed uint64, regime instance.Regime, n int, equal, weighted bool) *instance.Instance {
	random := rng.New(seed)
	pick := func(values ...float64) float64 { return values[random.IntN(len(values))] }
	in := &instance.Instance{Regime: regime}
	for u := range n {
		in.Offline = append(in.Offline, instance.Vertex{Name: fmt.Sprint("u", u), Weight: 1})
		if weighted {
			in.Offline[u].Weight = pick(1, 1, 2, 3)
		}
	}
	common, row := pick(0.02, 0.1, 0.5), make([]float64, n)
	for i := range 2 * n {
		changes := pick(1, 1, 1, 2)
		if i == 0 || random.IntN(n) == 0 {
			changes = float64(2 * n)
		}
		for range int(changes) {
			p := common
			if !equal {
				p = pick(0.01, 0.02, 0.03, 0.1, 0.3)
			}
			row[random.IntN(n)] = pick(0, p, p)
		}
		batch := instance.Batch{Size: math.Ceil(pick(0.1, 0.3, 1) * random.Float64() / common)}
		for u, p := range row {
			if p > 0 {
				batch.Edges = append(batch.Edges, instance.Edge{To: u, P: p})
			}
		}
		if random.IntN(8) == 0 {
			batch.Edges = []instance.Edge{{To: random.IntN(n), P: common}}
		}
		in.Batches = append(in.Batches, batch)
	}
	return in
}

func eachClass(t *testing.T, regime instance.Regime, sizes []int, test func(*testing.T, *instance.Instance)) {
	for seed, n := range sizes {
		for class := range 4 {
			in := drifting(uint64(4*seed+class), regime, n, class&1 == 0, class&2 != 0)
			t.Run(fmt.Sprintf("%v, n=%d", in.Class(), n), func(t *testing.T) {
				t.Parallel()
				test(t, in)
			})
		}
	}
}

// planGeneral returns the scanning engine for the model's rule.
func (m *model) planGeneral() func(*state) engine {
	if m.Kind == shape.Uniform {
		return planUniformScan(m)
	}
	return planScan(m)
}

// everyPlan returns each engine that can play the algorithm on the instance,
// whether or not it would be chosen.
func everyPlan(in *instance.Instance, algorithm algos.Algorithm) (*model, map[string]plan) {
	m := newModel(in, algorithm)
	plans := []plan{m.scalarPlan(m.planGeneral())}
	if algorithm != algos.Random {
		var hidden algos.Algorithm = disguised{algorithm}
		if hasPlateau(shape.OutlineOf(algorithm)) {
			hidden = discounted{algorithm, m.Curve}
		}
		opaque := newModel(in, hidden)
		plans = append(plans, opaque.scalarPlan(planScan(opaque)))
	} else if m.finite {
		plans = append(plans, m.scalarPlan(planUniformDraw(m)))
	}
	for _, method := range methods {
		simple := newModel(in, algorithm)
		simple.simplifyRule()
		simple.anyWindow = true
		// Lanes have tests of their own, and the scanning engines are listed above.
		if !method.applies(simple) || method.name == "lanes" || method.name == "products" ||
			method.name == "columns" || method.name == "scan" {
			continue
		}
		if p := method.prepare(simple); p != nil && (p.compile == nil || p.compile()) {
			plans = append(plans, *p)
		}
	}
	named := map[string]plan{}
	for _, p := range plans {
		s := p.newSampler().(scalarSampler)
		named[fmt.Sprintf("%v, kind %d", reflect.TypeOf(s.engine), s.state.Kind)] = p
	}
	return m, named
}

func runPlan(t *testing.T, m *model, p plan, options Options) Summary {
	t.Helper()
	summary, err := m.run(t.Context(), func() (plan, error) { return p, nil }, options)
	if err != nil {
		t.Fatal(err)
	}
	return summary
}

// agree checks an engine's mean of some trials against a reference. A noisy engine cannot widen its own tolerance:
// its standard error must stay below what independent Exp(1) loads at all vertices would give.
func agree(t *testing.T, label string, in *instance.Instance, trials int, got, want Summary) {
	t.Helper()
	limit := 0.0
	for _, vertex := range in.Offline {
		limit = math.Hypot(limit, vertex.Weight/math.Sqrt(float64(trials)))
	}
	if !(got.StdErr <= limit) {
		t.Errorf("%s: the standard error is %v, above the limit of %v", label, got.StdErr, limit)
	}
	if !(math.Abs(got.Mean-want.Mean) <= 4.5*math.Hypot(min(got.StdErr, limit), want.StdErr)) {
		t.Errorf("%s: got %+v, want %+v", label, got, want)
	}
}

func TestEveryEngineAgreesWithThePlainSimulator(t *testing.T) {
	eachClass(t, instance.Finite, []int{3, 5, 12}, func(t *testing.T, in *instance.Instance) {
		for _, algorithm := range algos.All() {
			want, err := RunPlain(t.Context(), in, algorithm, Options{Trials: 4000, Workers: 1, Seed: 1})
			if err != nil {
				t.Fatal(err)
			}
			m, plans := everyPlan(in, algorithm)
			for name, p := range plans {
				got := runPlan(t, m, p, Options{Trials: 1000, Workers: 1, Seed: 2})
				agree(t, algorithm.Name()+", "+name, in, 1000, got, want)
			}
		}
	})
}

func TestEveryEngineAgreesWithExactValues(t *testing.T) {
	for _, regime := range []instance.Regime{instance.Finite, instance.Vanishing} {
		eachClass(t, regime, []int{3, 4}, func(t *testing.T, in *instance.Instance) {
			compared := 0
			for _, algorithm := range algos.All() {
				want, err := exact.Value(t.Context(), in, algorithm, 5e7)
				if err != nil {
					continue
				}
				compared++
				m, plans := everyPlan(in, algorithm)
				for name, p := range plans {
					got := runPlan(t, m, p, Options{Trials: 5000, Workers: 1, Seed: 3})
					agree(t, algorithm.Name()+", "+name, in, 5000, got, Summary{Mean: want})
				}
			}
			if compared < 3 {
				t.Errorf("only %d exact values to compare with", compared)
			}
		})
	}
}

func TestVanishingEnginesAreTheLimitOfFiniteOnes(t *testing.T) {
	const epsilon = 0x1p-24
	eachClass(t, instance.Vanishing, []int{4, 8}, func(t *testing.T, in *instance.Instance) {
		fine := &instance.Instance{Regime: instance.Finite, Offline: in.Offline}
		for _, batch := range in.Batches {
			small := instance.Batch{Size: batch.Size / epsilon}
			for _, edge := range batch.Edges {
				small.Edges = append(small.Edges, instance.Edge{To: edge.To, P: edge.P * epsilon})
			}
			fine.Batches = append(fine.Batches, small)
		}
		for _, algorithm := range algos.All() {
			want, err := Run(t.Context(), fine, algorithm, Options{Trials: 2000, Workers: 1, Seed: 4})
			if err != nil {
				t.Fatal(err)
			}
			m, plans := everyPlan(in, algorithm)
			for name, p := range plans {
				got := runPlan(t, m, p, Options{Trials: 400, Workers: 1, Seed: 5})
				agree(t, algorithm.Name()+", "+name, in, 400, got, want)
			}
		}
	})
}

// Engines that spend each vertex's own budget must agree trial by trial, which
// shows a wrong tie or level that an average would hide.
func TestEnginesWithTheSameBudgetsPlayTheSameTrials(t *testing.T) {
	for _, regime := range []instance.Regime{instance.Finite, instance.Vanishing} {
		eachClass(t, regime, []int{4, 9, 20}, func(t *testing.T, in *instance.Instance) {
			for _, algorithm := range algos.All() {
				m, plans := everyPlan(in, algorithm)
				want, got := make([]float64, 20), make([]float64, 20)
				m.scalarPlan(m.planGeneral()).newSampler().sample(6, 0, want)
				for name, p := range plans {
					s := p.newSampler().(scalarSampler)
					switch s.engine.(type) {
					case *waterFilling, *roundRobin, *uniformWindow, *uniformScan, *uniformDraw:
						continue
					}
					s.sample(6, 0, got)
					for i := range want {
						if !(math.Abs(got[i]-want[i]) <= 1e-6*want[i]) {
							t.Errorf("%s, %s: trial %d gives %v, want %v", algorithm.Name(), name, i, got[i], want[i])
						}
					}
				}
			}
		})
	}
}

// With no successes a trial is deterministic, so the engines that share one
// budget can be held to the loads of the scanning engine.
func TestWindowEnginesLeaveTheSameLoads(t *testing.T) {
	for _, regime := range []instance.Regime{instance.Finite, instance.Vanishing} {
		eachClass(t, regime, []int{5, 30, 150}, func(t *testing.T, in *instance.Instance) {
			const shrink = 0x1p-24
			for _, batch := range in.Batches {
				for i := range batch.Edges {
					batch.Edges[i].P *= shrink
				}
			}
			for _, algorithm := range []algos.Algorithm{algos.Balance, algos.Random} {
				m, plans := everyPlan(in, algorithm)
				reference := planScan
				if algorithm == algos.Random {
					reference = planUniformScan
				}
				want := m.scalarPlan(reference(m)).newSampler().(scalarSampler)
				want.sample(7, 0, make([]float64, 1))
				for name, p := range plans {
					got := p.newSampler().(scalarSampler)
					if _, draws := got.engine.(*uniformDraw); draws {
						continue
					}
					got.sample(7, 0, make([]float64, 2))
					for u, load := range want.state.load {
						if !(math.Abs(got.state.load[u]-load) <= 1e-6*shrink) {
							t.Fatalf("%s, %s: vertex %d has load %v, want %v", algorithm.Name(), name, u,
								got.state.load[u], load)
						}
					}
				}
			}
		})
	}
}

func TestTrialsAllocateNothing(t *testing.T) {
	values := make([]float64, 8)
	for _, regime := range []instance.Regime{instance.Finite, instance.Vanishing} {
		for _, equal := range []bool{true, false} {
			for _, algorithm := range algos.All() {
				_, plans := everyPlan(drifting(8, regime, 10, equal, true), algorithm)
				for name, p := range plans {
					s := p.newSampler()
					if allocs := testing.AllocsPerRun(2, func() { s.sample(1, 0, values) }); allocs != 0 {
						t.Errorf("%s, %s: %v allocations", algorithm.Name(), name, allocs)
					}
				}
			}
		}
	}
}
