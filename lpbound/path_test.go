package lpbound

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stochmatch/stochmatch/instance"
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
