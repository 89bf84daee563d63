package lp

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	simplex "gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/stochmatch/stochmatch/internal/sparse"
)

// randomProblem is feasible and bounded, with entries and limits of both signs.
func randomProblem(r *rand.Rand, rows, variables int, draw func() float64) *Problem {
	p := new(Problem)
	for range rows {
		p.AddRow(0)
	}
	for range variables {
		entries := []Entry{{Row: 0, Value: 1}}
		for _, i := range r.Perm(rows - 1)[:min(rows-1, 1+r.IntN(4))] {
			entries = append(entries, Entry{Row: i + 1, Value: draw()})
		}
		p.AddVariable(draw(), entries...)
	}
	inside := make([]float64, variables)
	for j := range inside {
		inside[j] = float64(r.IntN(2))
	}
	p.a.Mul(p.b, inside)
	for i := range p.b {
		p.b[i] += math.Abs(draw())
	}
	return p
}

// chainProblem has the shape of the Reduced-form LP: along each offline
// vertex's edges, an offer and the slack beside it share what is still live.
func chainProblem(r *rand.Rand, offline, arrivals, degree int, probability func() float64) *Problem {
	p := new(Problem)
	live := make([]int, offline)
	for u := range live {
		live[u] = p.AddRow(1)
	}
	for range arrivals {
		arrival := p.AddRow(1)
		for _, u := range r.Perm(offline)[:degree] {
			row, next, chance := live[u], p.AddRow(0), probability()
			p.AddVariable(chance, Entry{Row: arrival, Value: 1}, Entry{Row: row, Value: 1},
				Entry{Row: next, Value: chance - 1})
			p.AddVariable(0, Entry{Row: row, Value: 1}, Entry{Row: next, Value: -1})
			live[u] = next
		}
	}
	return p
}

// certifiedValue solves p, and checks feasibility and the duality gap afresh.
func certifiedValue(t *testing.T, p *Problem) float64 {
	t.Helper()
	point, err := Solve(t.Context(), p, Options{})
	if err != nil {
		t.Fatalf("%v, at an error of %g", err, point.Error)
	}
	const tolerance = 1e-7
	used, cost := make([]float64, len(p.b)), make([]float64, len(p.c))
	p.a.Mul(used, point.X)
	p.a.MulTransposed(cost, point.Y)
	for i, limit := range p.b {
		if !(used[i] <= limit+tolerance*max(1, math.Abs(limit)) && point.Y[i] >= 0) {
			t.Fatalf("row %d uses %v of %v at price %v", i, used[i], limit, point.Y[i])
		}
	}
	value, bound := sparse.Dot(p.c, point.X), sparse.Dot(p.b, point.Y)
	size := max(1, math.Abs(value))
	for j, gain := range p.c {
		if !(cost[j] >= gain-tolerance*size && point.X[j] >= 0) {
			t.Fatalf("variable %d is %v, gains %v and costs %v", j, point.X[j], gain, cost[j])
		}
	}
	if !(math.Abs(bound-value) <= tolerance*size) {
		t.Fatalf("primal %v, dual %v", value, bound)
	}
	return value
}

func simplexValue(t *testing.T, p *Problem) float64 {
	t.Helper()
	m, n := len(p.b), len(p.c)
	a, cost := mat.NewDense(m, n+m, nil), make([]float64, n+m)
	for j, gain := range p.c {
		cost[j] = -gain
		rows, values := p.a.Column(j)
		for k, i := range rows {
			a.Set(int(i), j, values[k])
		}
	}
	for i := range m {
		a.Set(i, n+i, 1)
	}
	value, _, err := simplex.Simplex(cost, a, p.b, 1e-12, nil)
	if err != nil {
		t.Fatal(err)
	}
	return -value
}

func TestAgreesWithSimplex(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for trial := range 300 {
		p := randomProblem(r, 2+r.IntN(5), 1+r.IntN(8), r.NormFloat64)
		if got, want := certifiedValue(t, p), simplexValue(t, p); math.Abs(got-want) > 1e-7*max(1, math.Abs(want)) {
			t.Fatalf("problem %d: got %v, simplex %v", trial, got, want)
		}
	}
}

func TestDegenerateProblems(t *testing.T) {
	for seed := range uint64(300) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			r := rand.New(rand.NewPCG(seed, 2))
			certifiedValue(t, randomProblem(r, 2+r.IntN(60), 1+r.IntN(100), func() float64 {
				return float64(r.IntN(4) - 1)
			}))
			offline, chance := 1+r.IntN(10), []float64{1, 0.5, 0.1, 1e-3}[seed%4]
			certifiedValue(t, chainProblem(r, offline, 1+r.IntN(40), 1+r.IntN(offline), func() float64 {
				return chance
			}))
		})
	}
}

func TestEmptyRowsAndColumns(t *testing.T) {
	p := new(Problem)
	for _, grow := range []func(){func() {}, func() { p.AddVariable(-1) }, func() { p.AddRow(2) },
		func() { p.AddRow(0) }} {
		grow()
		if value := certifiedValue(t, p); math.Abs(value) > 1e-8 {
			t.Errorf("got %v, want 0", value)
		}
	}
}

func TestNoOptimumStalls(t *testing.T) {
	for name, sign := range map[string]float64{"infeasible": 1, "unbounded": -1} {
		p := new(Problem)
		p.AddVariable(1, Entry{Row: p.AddRow(-sign), Value: sign})
		if _, err := Solve(t.Context(), p, Options{}); !errors.Is(err, ErrStalled) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestCancellationKeepsTheBestPoint(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	point, err := Solve(ctx, chainProblem(r, 5, 20, 3, r.Float64), Options{Accept: func(p Point) bool {
		if p.Error < 1e-2 {
			cancel()
		}
		return false
	}})
	if !errors.Is(err, context.Canceled) || point.Error >= 1e-2 || len(point.X) == 0 {
		t.Errorf("got %v at an error of %g", err, point.Error)
	}
}

func BenchmarkChains(b *testing.B) {
	for _, c := range []struct {
		offline, arrivals, degree int
		p                         float64
	}{{4, 6, 3, 0.5}, {34, 3500, 12, 0.01}, {769, 769, 43, 0.1}} {
		b.Run(fmt.Sprintf("offline=%d/arrivals=%d", c.offline, c.arrivals), func(b *testing.B) {
			r := rand.New(rand.NewPCG(4, 4))
			p := chainProblem(r, c.offline, c.arrivals, c.degree, func() float64 { return c.p * r.Float64() })
			iterations := 0
			for b.Loop() {
				if _, err := Solve(b.Context(), p,
					Options{Tolerance: 1e-8, Accept: func(Point) bool { iterations++; return false }}); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(iterations)/float64(b.N), "iterations/op")
		})
	}
}
