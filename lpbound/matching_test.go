package lpbound

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/lpbound/internal/matching"
	"github.com/stochmatch/stochmatch/lpbound/internal/solver"
)

// A model says how a test instance's numbers are drawn.
type model struct {
	regime       instance.Regime
	weight, size func() float64
	p            func(u, b int) float64
}

func (m model) draw(r *rand.Rand, offline, batches int, density float64) *instance.Instance {
	in := &instance.Instance{Regime: m.regime}
	for range offline {
		in.Offline = append(in.Offline, instance.Vertex{Weight: m.weight()})
	}
	for b := range batches {
		batch := instance.Batch{Size: m.size()}
		for u := range offline {
			if r.Float64() < density {
				batch.Edges = append(batch.Edges, instance.Edge{To: u, P: m.p(u, b)})
			}
		}
		in.Batches = append(in.Batches, batch)
	}
	return in
}

func one() float64 { return 1 }

// randomInstance ranges from all numbers equal to numbers spread over many
// orders of magnitude. If factored, its edges are products.
func randomInstance(r *rand.Rand, factored bool) *instance.Instance {
	spread := func(orders ...float64) func() float64 {
		top, coarse := orders[r.IntN(len(orders))], r.IntN(2) == 0
		return func() float64 {
			if coarse {
				return math.Pow(10, top*float64(r.IntN(3))/2)
			}
			return math.Pow(10, top*r.Float64())
		}
	}
	size, p := spread(0, 1, 3, 12), spread(0.3, 2, 9)
	m := model{instance.Vanishing, spread(0, 1, 6), size, func(_, _ int) float64 { return 1 / p() }}
	if r.IntN(2) == 0 {
		m.regime, m.size = instance.Finite, func() float64 { return math.Round(size()) }
	}
	offline, batches := 1+r.IntN(30), r.IntN(40)
	if factored {
		byVertex, byBatch := spread(0, 1, 4), spread(0, 1, 5)
		var divisors []float64
		for range offline {
			divisors = append(divisors, byVertex())
		}
		for range batches {
			divisors = append(divisors, byBatch())
		}
		m.p = func(u, b int) float64 { return 0.7 / divisors[u] / divisors[offline+b] }
	}
	return m.draw(r, offline, batches, r.Float64()*r.Float64())
}

func checkAssignment(t *testing.T, in *instance.Instance, a matching.Assignment, lower float64) {
	t.Helper()
	drawn, load, value := make([]float64, len(in.Batches)), make([]float64, len(in.Offline)), 0.0
	for _, s := range a.Shares {
		drawn[s.Batch] += s.Amount
		load[s.Edge.To] += s.Edge.P * s.Amount
		value += in.Offline[s.Edge.To].Weight * s.Edge.P * s.Amount
		if !(s.Amount >= 0) || drawn[s.Batch] > in.Batches[s.Batch].Size*(1+1e-14) || load[s.Edge.To] > 1+1e-14 {
			t.Fatalf("infeasible share %+v", s)
		}
	}
	if math.Abs(value-lower) > 1e-13*lower {
		t.Fatalf("the primal is worth %v, and Lower is %v", value, lower)
	}
}

func checkPrices(t *testing.T, in *instance.Instance, p matching.Prices, upper float64) {
	t.Helper()
	value := 0.0
	for _, alpha := range p.Vertex {
		if value += alpha; !(alpha >= 0) {
			t.Fatalf("a vertex has the price %v", alpha)
		}
	}
	for b, batch := range in.Batches {
		value += batch.Size * p.Batch[b]
		for _, edge := range batch.Edges {
			if !(p.Batch[b] >= max(0, edge.P*(in.Offline[edge.To].Weight-p.Vertex[edge.To]))) {
				t.Fatalf("the prices do not cover edge %+v of batch %d", edge, b)
			}
		}
	}
	if math.Abs(value-upper) > 1e-13*upper {
		t.Fatalf("the dual is worth %v, and Upper is %v", value, upper)
	}
}

// certified returns the bracket, having checked that it closes and the solutions behind it.
func certified(t *testing.T, in *instance.Instance, gap float64) Bracket {
	t.Helper()
	best, err := solve(t.Context(), in, Matching, Options{Gap: gap})
	if err != nil {
		t.Fatal(err)
	}
	got := Bracket(best.Bracket())
	if !got.Closed || got.Lower > got.Upper || got.Upper-got.Lower > gap*got.Upper {
		t.Fatalf("%+v is not closed to %g", got, gap)
	}
	checkAssignment(t, in, best.Primal.(matching.Assignment), got.Lower)
	checkPrices(t, in, best.Dual.(matching.Prices), got.Upper)
	return got
}

func TestMatchingClosesWithCertificates(t *testing.T) {
	for seed := range uint64(1500) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			certified(t, randomInstance(rand.New(rand.NewPCG(seed, 1)), false), 1e-9)
		})
	}
}

func TestFlowAgreesWithLP(t *testing.T) {
	for seed := range uint64(1500) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			in := randomInstance(rand.New(rand.NewPCG(seed, 2)), true)
			if _, ok := matching.Factors(in); !ok {
				t.Fatal("the edges were not seen to be products")
			}
			flow, best := certified(t, in, 1e-13), solver.NewIncumbent(solver.Options{Gap: 1e-9})
			if err := matching.ByLP(t.Context(), in, best); err != nil {
				t.Fatal(err)
			}
			if got := Bracket(best.Bracket()); !got.Closed || math.Abs(got.Lower-flow.Lower) > 2e-9*flow.Lower {
				t.Fatalf("LP %+v, flow %+v", got, flow)
			}
		})
	}
}

func TestSimplexClosesWithCertificates(t *testing.T) {
	for seed := range uint64(1500) {
		in := randomInstance(rand.New(rand.NewPCG(seed, 4)), seed%3 == 0)
		best := solver.NewIncumbent(solver.Options{Gap: 1e-8})
		if !matching.BySimplex(t.Context(), in, 10*cost.Millisecond, best) {
			t.Errorf("seed %d: got %+v", seed, best.Bracket())
		}
		checkAssignment(t, in, best.Primal.(matching.Assignment), best.Lower)
		checkPrices(t, in, best.Dual.(matching.Prices), best.Upper)
	}
}

// uneven is a triangular instance whose masses, rates and weights all follow curves, so that the greedy falls short.
func uneven(t *testing.T, n int) *instance.Instance {
	t.Helper()
	return expand(t, n, 0, generators.Blueprint{
		Classes: []generators.VertexClass{{Share: 1, Weight: 1, Curve: &generators.Curve{0.9, 1}}},
		Phases: []generators.Phase{{Mass: 1.1, Curve: &generators.Curve{1, 0.8, 1}, Links: []generators.Link{
			{Reach: generators.ReachSuffix, Rate: 1, Table: &generators.Table{{0.9, 1}, {1, 0.95}}},
		}}},
	})
}

func TestSimplexKeepsToItsWork(t *testing.T) {
	in := uneven(t, 200)
	want := certified(t, in, 1e-8)
	for work, closes := range map[cost.Work]bool{0: false, cost.Millisecond / 10: false, 40 * cost.Millisecond: true} {
		best := solver.NewIncumbent(solver.Options{Gap: 1e-8})
		if closed := matching.BySimplex(t.Context(), in, work, best); closed != closes || best.Lower > want.Upper ||
			best.Upper < want.Lower {
			t.Errorf("work %v: got %+v, want %+v", work, best.Bracket(), want)
		}
	}
}

func TestSimplexCertificateVerifies(t *testing.T) {
	in := uneven(t, 100)
	_, certificate, err := Certify(t.Context(), in, []Benchmark{Matching}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	if got, err := certificate.Verify(in); err != nil || got[0].Lower < got[0].Upper*(1-1e-8) {
		t.Errorf("got %+v, %v", got, err)
	}
}

// staircase has batch i reach the vertices from i on.
func staircase(n int, weight, size func() float64, p float64) *instance.Instance {
	in := model{instance.Vanishing, weight, size, nil}.draw(rand.New(rand.NewPCG(0, 0)), n, n, 0)
	edges := make([]instance.Edge, n)
	for u := range edges {
		edges[u] = instance.Edge{To: u, P: p}
	}
	for b := range in.Batches {
		in.Batches[b].Edges = edges[b:]
	}
	return in
}

func TestRoundValuesAreExact(t *testing.T) {
	for count := 1.0; count <= 100; count++ {
		in := staircase(60, one, func() float64 { return count }, 1/count)
		if got := certified(t, in, 1e-8); math.Abs(got.Upper-60) > 1e-13 || got.Lower != got.Upper ||
			count*(1/count) == 1 && got.Upper != 60 {
			t.Errorf("p = 1/%v: got %+v, want 60", count, got)
		}
	}
}

func BenchmarkMatching(b *testing.B) {
	r := rand.New(rand.NewPCG(1, 1))
	varied := func() float64 { return 0.5 + r.Float64() }
	clicks := model{instance.Finite, one, one, func(_, _ int) float64 { return 0.012 * (1 - r.Float64()*r.Float64()) }}
	rates := model{instance.Vanishing, one, one, func(_, _ int) float64 { return varied() / 1.45 }}
	for _, c := range []struct {
		name string
		in   *instance.Instance
	}{
		{"flow/n=60", staircase(60, one, one, 1)},
		{"flow/n=400", staircase(400, one, varied, 1)},
		{"flow/n=4000", staircase(4000, one, varied, 1)},
		{"weighted-flow/n=4000", staircase(4000, varied, varied, 1)},
		{"lp/n=6", rates.draw(r, 6, 8, 0.6)},
		{"lp/n=34", clicks.draw(r, 34, 3500, 0.35)},
		{"lp/n=769", rates.draw(r, 769, 769, 0.056)},
	} {
		b.Run("method="+c.name, func(b *testing.B) {
			for b.Loop() {
				if got, err := Solve(b.Context(), c.in, Matching, Options{}); err != nil || !got.Closed {
					b.Fatal(got, err)
				}
			}
		})
	}
}

// These optima have variables of 1e-8 beside others of 1, and the solver loses
// a pivot on the way unless it raises its regularisation.
func TestNearlyDegenerateInstancesClose(t *testing.T) {
	for _, seed := range []uint64{5283, 14426, 26492} {
		certified(t, randomInstance(rand.New(rand.NewPCG(seed, 1)), false), 1e-9)
	}
}
