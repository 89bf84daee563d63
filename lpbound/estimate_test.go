package lpbound

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/benchmark"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/lpbound/internal/sopt/policy"
)

func estimateOf(t *testing.T, in *instance.Instance, name Benchmark, work cost.Work) benchmark.Estimate {
	t.Helper()
	got, err := benchmark.Of(name).Search.Estimate(t.Context(), in, work, 1)
	if err != nil {
		t.Fatal(err)
	}
	return got
}

// tempted has batches that reach n vertices and a heavy one with tiny rates, and then a batch for each of the n alone.
// The best policy gives all the early batches to the heavy vertex.
func tempted(t *testing.T, n int, p float64) *instance.Instance {
	t.Helper()
	return expand(t, n, p, generators.Blueprint{
		Classes: []generators.VertexClass{{Share: 1, Weight: 1}, {Size: 1, Weight: 1000, Growth: 1}},
		Phases: []generators.Phase{
			{Mass: 1, Links: []generators.Link{
				{Reach: generators.ReachAll, Rate: 1},
				{Reach: generators.ReachAll, Rate: 1e-3, Growth: -1, Table: &generators.Table{{1}, {0.1}}},
			}},
			{Mass: 1, Links: []generators.Link{{Reach: generators.ReachOwn, Rate: 1}, {Reach: generators.ReachNone}}},
		},
	})
}

func expand(t *testing.T, n int, p float64, blueprint generators.Blueprint) *instance.Instance {
	t.Helper()
	in, err := blueprint.Expand(n, p)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

func TestMatchingEstimateIsFeasibleAndExactWhereCheap(t *testing.T) {
	for seed := range uint64(200) {
		factored := seed%2 == 0
		in := randomInstance(rand.New(rand.NewPCG(seed, 3)), factored)
		got, want := estimateOf(t, in, Matching, 0), certified(t, in, 1e-9)
		exact := factored || in.NumEdges() <= 150
		if got.StdErr != 0 || got.Value > want.Upper*(1+1e-12) || exact && got.Value < want.Lower*(1-1e-8) {
			t.Errorf("seed %d: got %+v, want %+v", seed, got, want)
		}
	}
}

func TestMatchingEstimateIsExactOnHardInstances(t *testing.T) {
	manyToABatch := func() float64 { return 20 }
	for i, in := range []*instance.Instance{
		tempted(t, 150, 0), staircase(150, one, one, 1), staircase(150, one, manyToABatch, 1),
	} {
		got, want := estimateOf(t, in, Matching, 0), certified(t, in, 1e-12)
		if math.Abs(got.Value-want.Lower) > 1e-12*want.Lower {
			t.Errorf("instance %d: got %+v, want %+v", i, got, want)
		}
	}
}

func TestSOptEstimateIsNearTheExactValue(t *testing.T) {
	for name, in := range map[string]*instance.Instance{
		"tempted":    tempted(t, 9, 0),
		"triangular": soptFamily(t, "triangular", generators.Params{N: 10}),
		"nested":     soptFamily(t, "nested", generators.Params{N: 10, P: 0.3}),
	} {
		want := soptOf(t, in, Options{Gap: 1e-4})
		if got := estimateOf(t, in, SOpt, cost.Second); got.StdErr != 0 || got.Value > want.Upper ||
			got.Value < 0.999*want.Lower {
			t.Errorf("%s: the recursion gives %+v, want %+v", name, got, want)
		}
		got, err := policy.Estimate(t.Context(), in, 10*cost.Millisecond, 1)
		if err != nil || got.StdErr == 0 || got.Value-4*got.StdErr > want.Upper || got.Value < 0.99*want.Lower {
			t.Errorf("%s: the policy gives %+v, %v, want %+v", name, got, err, want)
		}
	}
}

func TestSOptLeavesAloneWhatALaterBatchWillFill(t *testing.T) {
	in := tempted(t, 200, 1)
	n, miss := len(in.Offline)-1, 1.0
	for _, batch := range in.Batches[:n] {
		miss *= 1 - batch.Edges[n].P
	}
	want := float64(n) + in.Offline[n].Weight*(1-miss)
	if got := estimateOf(t, in, SOpt, 0); math.Abs(got.Value-want) > 1e-3*want {
		t.Errorf("the estimate is %+v, want %v", got, want)
	}
	if got := soptOf(t, in, Options{Effort: Quick}); got.Simulated || math.Abs(got.Lower-want) > 1e-10*want {
		t.Errorf("the bracket is %+v, want %v", got, want)
	}
}

func TestSOptEstimatesOfSimilarInstancesShareTheirLuck(t *testing.T) {
	a := estimateOf(t, staircase(80, one, one, 1), SOpt, cost.Millisecond/10)
	b := estimateOf(t, staircase(80, one, one, 1.0001), SOpt, cost.Millisecond/10)
	if gain := b.Value - a.Value; gain <= 0 || gain > a.StdErr/10 {
		t.Errorf("got %+v and %+v", a, b)
	}
}
