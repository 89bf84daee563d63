package lpbound

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/graph"
	"github.com/stochmatch/stochmatch/internal/lp"
	"github.com/stochmatch/stochmatch/internal/testneeds"
	"github.com/stochmatch/stochmatch/lpbound/internal/verify"
)

// pathGraph returns single arrivals, each joined to the vertices for which joined is true.
func pathGraph(offline, arrivals int, joined func(u, v int) bool, weight, p func() float64) *instance.Instance {
	in := &instance.Instance{Regime: instance.Finite, Batches: make([]instance.Batch, arrivals)}
	for u := range offline {
		in.Offline = append(in.Offline, instance.Vertex{Name: fmt.Sprint("u", u), Weight: weight()})
		for v := range in.Batches {
			if in.Batches[v].Size = 1; joined(u, v) {
				in.Batches[v].Edges = append(in.Batches[v].Edges, instance.Edge{To: u, P: p()})
			}
		}
	}
	return in
}

func everyPair(_, _ int) bool { return true }

// pathTiny has at most 7 edges of single arrivals. It often has sure edges, batches and several components.
func pathTiny(r *rand.Rand) *instance.Instance {
	m := model{
		instance.Finite, func() float64 { return math.Pow(30, r.Float64()) },
		func() float64 { return float64(1 + r.IntN(4)/3) },
		func(_, _ int) float64 { return min(1, 0.01+1.2*r.Float64()) },
	}
	for {
		if in := m.draw(r, 1+r.IntN(4), 1+r.IntN(4), 0.6); graph.ArrivalEdges(in) <= 7 {
			return in
		}
	}
}

// provedPath returns a bracket whose certificate has been verified.
func provedPath(ctx context.Context, t *testing.T, in *instance.Instance, options Options) Bracket {
	t.Helper()
	answers, _, err := Certify(ctx, in, []Benchmark{Path}, options)
	if err != nil {
		t.Fatalf("%+v: %v", in, err)
	}
	return answers[0].Bracket
}

// pathByDefinition gives two outcomes to every edge of the whole instance, with none of the solver's reductions.
func pathByDefinition(t *testing.T, in *instance.Instance) (value float64) {
	t.Helper()
	var edges []instance.Edge
	var owners []int
	arrivals := configArrivals(in)
	for v, arrival := range arrivals {
		edges, owners = append(edges, arrival...), append(owners, slices.Repeat([]int{v}, len(arrival))...)
	}
	var problem lp.Problem
	var gains []float64
	rows := len(arrivals) + len(in.Offline)
	for range rows << len(edges) {
		problem.AddRow(1)
	}
	for outcome := range 1 << len(edges) {
		chance := 1.0
		for e, edge := range edges {
			chance *= []float64{1 - edge.P, edge.P}[outcome>>e&1]
		}
		for e, edge := range edges {
			if outcome>>e&1 == 1 {
				gains = append(gains, chance*in.Offline[edge.To].Weight)
				problem.AddVariable(gains[len(gains)-1], lp.Entry{Row: outcome*rows + owners[e], Value: 1},
					lp.Entry{Row: (outcome-1<<e)*rows + owners[e], Value: 1},
					lp.Entry{Row: outcome*rows + len(arrivals) + edge.To, Value: 1})
			}
		}
	}
	point, err := lp.Solve(t.Context(), &problem, lp.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for j, gain := range gains {
		value += gain * point.X[j]
	}
	return value
}

func TestPathOnRandomInstances(t *testing.T) {
	r := rand.New(rand.NewPCG(15, 15))
	for range 60 {
		in := pathTiny(r)
		got, want := provedPath(t.Context(), t, in, Options{}), pathByDefinition(t, in)
		if !got.Closed || math.Abs(got.Lower-want) > 1e-7*max(1, want) {
			t.Errorf("%+v: got %+v, want %v", in, got, want)
		}
		below, above := soptOf(t, in, Options{}), certified(t, in, 1e-8)
		if below.Lower > got.Upper*(1+1e-12) || got.Lower > above.Upper*(1+1e-12) {
			t.Errorf("%+v: sopt is %+v, path %+v, and matching %+v", in, below, got, above)
		}
		shuffled := &instance.Instance{Regime: in.Regime, Offline: in.Offline}
		arrivals := configArrivals(in)
		for _, v := range r.Perm(len(arrivals)) {
			shuffled.Batches = append(shuffled.Batches, instance.Batch{Size: 1, Edges: arrivals[v]})
		}
		if other := provedPath(t.Context(), t, shuffled, Options{}); !other.Closed || !reducedOverlap(got, other) {
			t.Errorf("%+v: got %+v, and in another order %+v", in, got, other)
		}
	}
}

func TestPathAtExtremeScales(t *testing.T) {
	for _, p := range []float64{1e-100, 1e-9, 1 - 1e-12} {
		// Each of the two arrivals has a vertex of its own to try.
		in := pathGraph(3, 2, everyPair, one, func() float64 { return p })
		if got := provedPath(t.Context(), t, in, Options{}); !got.Closed || math.Abs(got.Lower/(2*p)-1) > 1e-8 {
			t.Errorf("p = %v: got %+v", p, got)
		}
	}
}

func TestPathLimits(t *testing.T) {
	half := func() float64 { return 0.5 }
	inFours := func(u, v int) bool { return u/3 == v/4 }
	for name, c := range map[string]struct {
		in      *instance.Instance
		refusal string
	}{
		"12 edges":          {finiteStar(3, 4, 0.5), ""},
		"13 edges":          {finiteStar(1, 13, 0.5), "13 edges, counted once for each arrival; the limit is 12"},
		"a long batch":      {finiteStar(2, 1e9, 0.5), "the limit is 12"},
		"sure edges":        {finiteStar(100, 100, 1), ""},
		"a single arrival":  {finiteStar(100, 1, 0.5), ""},
		"ten components":    {pathGraph(30, 40, inFours, one, half), ""},
		"eleven components": {pathGraph(33, 44, inFours, one, half), "10 components of 12 edges"},
	} {
		err := Check(c.in, []Benchmark{Path}, Options{})
		refused := badinput.Is(err) && strings.Contains(err.Error(), c.refusal)
		if c.refusal == "" && err != nil || c.refusal != "" && !refused {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestPathStopsWithAValidBracket(t *testing.T) {
	const value = 5.708242453547519
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	got := provedPath(ctx, t, vectorNamed(t, "every-bound-differs"),
		Options{KeepOnCancel: true, Progress: func(Bracket) { cancel() }})
	if !got.CutShort || !(0 < got.Lower && got.Lower < value && value < got.Upper) {
		t.Errorf("got %+v", got)
	}
}

func TestWrongPathSolutionsAreRejected(t *testing.T) {
	// The first arrival's first offers are to u0 if only its edge succeeds, and to u1 if only its edge does.
	for cause, change := range map[string]func(*verify.PathProof){
		"arrival offers 2": func(p *verify.PathProof) { clear(p.Offers); p.Offers[0], p.Offers[1] = 1, 1 },
		"succeeds 2 times": func(p *verify.PathProof) { clear(p.Offers); p.Offers[63], p.Offers[127] = 1, 1 },
		"negative":         func(p *verify.PathProof) { p.Offers[0] = -1 },
		"191 offers":       func(p *verify.PathProof) { p.Offers = p.Offers[1:] },
		"lower bound":      func(p *verify.PathProof) { clear(p.Offers[:64]) },
		"191 prices":       func(p *verify.PathProof) { p.Prices = p.Prices[1:] },
		"is -1":            func(p *verify.PathProof) { p.Prices[0] = -1 },
		"upper bound":      func(p *verify.PathProof) { clear(p.Prices) },
	} {
		wantRejected(t, Path, cause, func(p *verify.Proof) { change(verify.PartOf[verify.PathProof](p)) })
	}
	for cause, change := range map[string]func(*instance.Instance){
		"lower bound": func(in *instance.Instance) { in.Batches[0].Edges[0].P = 0.8 },
		"too large":   func(in *instance.Instance) { in.Batches[0].Size = 40 },
		"finite":      func(in *instance.Instance) { in.Regime = instance.Vanishing },
	} {
		certificate := sampleCertificate(t, Path)
		change(certificate.in)
		if _, err := certificate.Verify(nil); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}

func TestGlpsolGetsPathFromTheExport(t *testing.T) {
	testneeds.Program(t, "glpk-utils", "glpsol")
	r := rand.New(rand.NewPCG(16, 16))
	for range 12 {
		in := pathTiny(r)
		var program bytes.Buffer
		if _, _, err := Export(t.Context(), &program, in, Path, Options{}); err != nil {
			t.Fatal(err)
		}
		got, want := glpsolValue(t, program.Bytes()), provedPath(t.Context(), t, in, Options{})
		if got < want.Lower*(1-1e-7) || got > want.Upper*(1+1e-7) {
			t.Errorf("%+v: glpsol gets %v, and we %+v", in, got, want)
		}
	}
}

// BenchmarkPath solves instances of 12 edges, and fails if one stays open.
func BenchmarkPath(b *testing.B) {
	r := rand.New(rand.NewPCG(1, 2))
	varied := func() float64 { return 0.1 + 0.8*r.Float64() }
	for _, shape := range []struct {
		name              string
		offline, arrivals int
		joined            func(u, v int) bool
	}{
		{"3x4", 3, 4, everyPair}, {"4x3", 4, 3, everyPair}, {"2x6", 2, 6, everyPair}, {"6x2", 6, 2, everyPair},
		{"star", 1, 12, everyPair},
		{"line", 6, 7, func(u, v int) bool { return v == u || v == u+1 }},
		{"cycle", 6, 6, func(u, v int) bool { return v == u || v == (u+1)%6 }},
		{"cube", 4, 4, func(u, v int) bool { return u != v }},
	} {
		for _, values := range []struct {
			name      string
			weight, p func() float64
		}{
			{"equal", one, func() float64 { return 0.5 }},
			{"unequal", varied, varied},
			{"small", one, func() float64 { return varied() / 10 }},
			{"tiny", one, func() float64 { return varied() * 1e-6 }},
			{"likely", one, func() float64 { return 1 - varied()/10 }},
			{"spread", func() float64 { return math.Pow(1e9, r.Float64()) }, varied},
		} {
			in := pathGraph(shape.offline, shape.arrivals, shape.joined, values.weight, values.p)
			b.Run(shape.name+"/"+values.name, func(b *testing.B) {
				for b.Loop() {
					if got, err := Solve(b.Context(), in, Path, Options{}); err != nil || !got.Closed {
						b.Errorf("got %+v, %v", got, err)
					}
				}
			})
		}
	}
}
