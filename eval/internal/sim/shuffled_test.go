package sim

import (
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval/internal/exact"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/graph"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// scoringRules has the built-in scores, and one of each other kind.
func scoringRules(t testing.TB) []algos.Algorithm {
	rules := []algos.Algorithm{disguised{algos.BalanceExp}}
	for _, name := range []string{
		"ranking", "perturbed-greedy", "balance", "balance-general", "balance-exp", "greedy", "random",
		"score:w*p/(1+load)", "score:w*p*(1-rank)", "score:-load-rank/2", "score:w*p/(1+load+p*rank)",
		"score:p*load", "score:(p-0.1)*(load-0.2)", "score:-p", "huang-zhang",
	} {
		rule, err := algos.ByName(name)
		if err != nil {
			t.Fatal(err)
		}
		rules = append(rules, rule)
	}
	return rules
}

// shuffledPlans returns each engine that can play the rule in random order, whether or not it would be chosen.
func shuffledPlans(in *instance.Instance, rule algos.Algorithm) (*model, map[string]plan) {
	m, plans := newModel(in, rule), map[string]plan{}
	m.simplifyRule()
	for _, method := range shuffledMethods {
		if !method.applies(m) {
			continue
		}
		if p := method.prepare(m); p != nil && (p.compile == nil || p.compile()) {
			plans[rule.Name()+", "+method.name] = *p
		}
	}
	return m, plans
}

// shuffledCases has instances of every class with an idle vertex and an empty batch, and some with extreme p.
func shuffledCases(n int, maxSize float64) map[string]*instance.Instance {
	cases := map[string]*instance.Instance{}
	for class := range 8 {
		in := drifting(uint64(8*n+class), instance.Finite, n, class&1 == 0, class&2 != 0)
		switch class {
		case 4, 6:
			graph.MapEdges(in, func(e *instance.Edge) { e.P = 1 })
		case 5:
			graph.MapEdges(in, func(e *instance.Edge) { e.P *= 1e-9 })
		case 7:
			for _, batch := range in.Batches {
				for k := range batch.Edges {
					batch.Edges[k].P = batch.Edges[0].P
				}
			}
		}
		for i := range in.Batches {
			in.Batches[i].Size = min(in.Batches[i].Size, maxSize)
		}
		in.Offline = append(in.Offline, instance.Vertex{Name: "idle", Weight: 1})
		in.Batches, in.RandomOrder = append(in.Batches, instance.Batch{Size: 1}), true
		cases[fmt.Sprintf("n=%d, class %d", n, class)] = in
	}
	return cases
}

// longRuns has bands of neighbours, which are played with the whole tree. Their gains tie, up to rounding.
func longRuns(n int) map[string]*instance.Instance {
	cases := map[string]*instance.Instance{}
	for kind, label := range []string{"equal", "weighted", "unequal", "extreme"} {
		in := &instance.Instance{Regime: instance.Finite, RandomOrder: true}
		for u := range 3 * n {
			weights := [...]float64{1, float64(1 + u%3), float64(1 + u/n), math.Pow(1e-90, float64(u%3))}
			in.Offline = append(in.Offline, instance.Vertex{Name: fmt.Sprint(u), Weight: weights[kind]})
		}
		for i := range 5 {
			batch := instance.Batch{Size: float64(n / 2)}
			for u := i * n / 3; u < 3*n-i%2*n/2; u++ {
				p := [...]float64{0.9, 0.9, 0.9 / float64(1+u/n), 0.9 / float64(1+u%7)}
				batch.Edges = append(batch.Edges, instance.Edge{To: u, P: p[kind]})
			}
			in.Batches = append(in.Batches, batch)
		}
		cases[fmt.Sprintf("n=%d, %s runs", 3*n, label)] = in
	}
	return cases
}

// meanOverOrders averages the exact values of all the orders of the single arrivals.
func meanOverOrders(t *testing.T, in *instance.Instance, rule algos.Algorithm, before []instance.Batch) float64 {
	total, arrivals := 0.0, 0.0
	for i, batch := range in.Batches {
		if batch.Size > 0 {
			in.Batches[i].Size--
			next := instance.Batch{Size: 1, Edges: batch.Edges}
			total += batch.Size * meanOverOrders(t, in, rule, append(before, next))
			in.Batches[i].Size++
			arrivals += batch.Size
		}
	}
	if arrivals > 0 {
		return total / arrivals
	}
	fixed := &instance.Instance{Regime: instance.Finite, Offline: in.Offline, Batches: before}
	value, err := exact.Value(t.Context(), fixed, rule, 5e7)
	if err != nil {
		t.Fatal(err)
	}
	return value
}

func TestRandomOrderIsTheMeanOverAllOrders(t *testing.T) {
	for _, p := range [][2]float64{{1, 1}, {0.6, 0.6}, {0.9, 0.5}} {
		in := &instance.Instance{Regime: instance.Finite, RandomOrder: true,
			Offline: []instance.Vertex{{Name: "a", Weight: 1}, {Name: "b", Weight: 1}, {Name: "c", Weight: 1}},
			Batches: []instance.Batch{
				{Size: 1, Edges: []instance.Edge{{To: 0, P: p[0]}, {To: 1, P: p[1]}, {To: 2, P: p[1]}}},
				{Size: 1, Edges: []instance.Edge{{To: 0, P: p[1]}, {To: 1, P: p[0]}}},
				{Size: 2, Edges: []instance.Edge{{To: 0, P: p[0]}}},
			}}
		options := Options{Trials: 10_000, Workers: 1, Seed: 1}
		for _, name := range []string{"ranking", "balance", "balance-exp", "greedy", "random"} {
			rule := ruleNamed(t, name)
			want := Summary{Mean: meanOverOrders(t, in, rule, nil)}
			got, err := RunPlain(t.Context(), in, rule, options)
			if err != nil {
				t.Fatal(err)
			}
			agree(t, rule.Name()+", plain", in, options.Trials, got, want)
			m, plans := shuffledPlans(in, rule)
			for name, p := range plans {
				agree(t, name, in, options.Trials, runPlan(t, m, p, options), want)
			}
		}
	}
}

func TestShuffledEnginesAgreeWithThePlainSimulator(t *testing.T) {
	for label, in := range shuffledCases(6, 3) {
		if label == "n=6, class 5" {
			continue // The plain simulator sees no success.
		}
		for _, rule := range scoringRules(t) {
			want, err := RunPlain(t.Context(), in, rule, Options{Trials: 1000, Workers: 1, Seed: 1})
			if err != nil {
				t.Fatal(err)
			}
			m, plans := shuffledPlans(in, rule)
			for name, p := range plans {
				agree(t, label+", "+name, in, 500, runPlan(t, m, p, Options{Trials: 500, Workers: 1, Seed: 2}), want)
			}
		}
	}
}

// byDefinition asks the rule for every score, with the budgets, ranks and order that the engines draw.
type byDefinition struct{ *state }

func (d byDefinition) play() {
	rank := make([]float64, len(d.Offline))
	if d.Kind.ReadsRank() {
		d.drawRanks(rank)
	}
	for _, batch := range d.newShuffler().draw(&d.random) {
		edges := slices.Clone(d.Batches[batch].Edges)
		edges = slices.DeleteFunc(edges, func(e instance.Edge) bool { return !d.live(e.To) })
		score := func(e instance.Edge) float64 { return d.score(e.To, e.P, d.load[e.To], rank[e.To]) }
		best := gone
		for _, edge := range edges {
			best = max(best, score(edge))
		}
		ties := func(e instance.Edge) bool { return score(e) >= shape.TieFloor(best) }
		if k := slices.IndexFunc(edges, ties); k >= 0 {
			d.send(edges[k].To, edges[k].P, d.hazard(edges[k].P), 1)
		}
	}
}

// Agreeing trial by trial shows a wrong tie that an average would hide.
func TestShuffledEnginesPlayTheTrialsOfTheDefinition(t *testing.T) {
	for _, n := range []int{3, 24} {
		cases := shuffledCases(n, 3)
		maps.Copy(cases, longRuns(n))
		for label, in := range cases {
			for _, rule := range scoringRules(t) {
				if rule == algos.Random {
					continue
				}
				m, plans := shuffledPlans(in, rule)
				want, got := make([]float64, 1+40/n), make([]float64, 1+40/n)
				m.scalarPlan(func(s *state) engine { return byDefinition{s} }).newSampler().sample(6, 0, want)
				for name, p := range plans {
					s := p.newSampler()
					// The second run also shows whether a trial leaves anything behind.
					if allocs := testing.AllocsPerRun(1, func() { s.sample(6, 0, got) }); allocs != 0 {
						t.Errorf("%s, %s: %v allocations", label, name, allocs)
					}
					if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= 1e-12*b }) {
						t.Errorf("%s, %s: got %v, want %v", label, name, got, want)
					}
				}
			}
		}
	}
}

func TestMergedBatchesKeepTheValue(t *testing.T) {
	in := shuffledCases(6, 3)["n=6, class 3"]
	in.Batches = slices.Repeat(in.Batches, 2)
	given := slices.Clone(in.Batches)
	m := newModel(in, algos.BalanceExp)
	p, err := m.choosePlan()
	if err != nil {
		t.Fatal(err)
	}
	if len(m.Batches) > len(given)*2/3 || !reflect.DeepEqual(in.Batches, given) {
		t.Errorf("%d of %d batches are left, or the caller's have changed", len(m.Batches), len(given))
	}
	options := Options{Trials: 10_000, Workers: 1, Seed: 1}
	want, err := RunPlain(t.Context(), in, algos.BalanceExp, options)
	if err != nil {
		t.Fatal(err)
	}
	agree(t, "merged", in, options.Trials, runPlan(t, m, p, options), want)
}

func TestRandomAgreesWithThePlainSimulatorOnManyNeighbours(t *testing.T) {
	for label, in := range longRuns(24) {
		// The last arrivals find few neighbours live, and each vertex counts differently.
		for u := range in.Offline {
			in.Offline[u].Weight = float64(1 + u*u)
		}
		in.Batches[4].Size = 90
		options := Options{Trials: 1000, Workers: 1, Seed: 1}
		want, err := RunPlain(t.Context(), in, algos.Random, options)
		if err != nil {
			t.Fatal(err)
		}
		m, plans := shuffledPlans(in, algos.Random)
		for name, p := range plans {
			agree(t, label+", "+name, in, options.Trials, runPlan(t, m, p, options), want)
		}
	}
}

func TestRandomOrderIgnoresWorkersAndStopsWhenHalted(t *testing.T) {
	in := longRuns(6)["n=18, equal runs"]
	for _, rule := range scoringRules(t) {
		m, plans := shuffledPlans(in, rule)
		for name, p := range plans {
			one := runPlan(t, m, p, Options{Trials: 130, Workers: 1})
			if three := runPlan(t, m, p, Options{Trials: 130, Workers: 3}); one != three {
				t.Errorf("%s: got %v with one worker, and %v with three", name, one, three)
			}
			m.halted.Store(true)
			value := []float64{1}
			if p.newSampler().sample(1, 0, value); value[0] != 0 {
				t.Errorf("%s: a halted trial gains %v", name, value[0])
			}
			m.halted.Store(false)
		}
	}
}

func TestRandomOrderRefusesTooManyArrivalsAndAScoreThatIsNoNumber(t *testing.T) {
	in := longRuns(6)["n=18, equal runs"]
	options := Options{Trials: 2, Workers: 1}
	if _, err := Run(t.Context(), in, ruleNamed(t, "score:sqrt(0.5-rank)+load"), options); !badinput.Is(err) {
		t.Errorf("got %v for a score that is no number", err)
	}
	in.Batches[0].Size = 2 * maxShuffled
	if _, err := Run(t.Context(), in, algos.Ranking, options); !badinput.Is(err) {
		t.Errorf("got %v for too many arrivals", err)
	}
}
