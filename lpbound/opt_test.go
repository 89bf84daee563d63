package lpbound

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/cost"
)

// optByTrying tries every assignment of the arrivals on top of the loads.
func optByTrying(in *instance.Instance, arrivals [][]instance.Edge, loads []float64) (best float64) {
	if len(arrivals) == 0 {
		for u, load := range loads {
			best += in.Offline[u].Weight * min(1, load)
		}
		return best
	}
	if len(arrivals[0]) == 0 {
		return optByTrying(in, arrivals[1:], loads)
	}
	for _, edge := range arrivals[0] {
		before := loads[edge.To]
		loads[edge.To] += edge.P
		best = max(best, optByTrying(in, arrivals[1:], loads))
		loads[edge.To] = before
	}
	return best
}

func TestOptAgreesWithBruteForce(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	belowConfig := 0
	for i := range 800 {
		in := configTiny(r)
		if i%2 == 0 { // many pairs of arrivals fill a vertex, which the LP likes to mix
			weight, p := func() float64 { return 1 + r.Float64() }, func(_, _ int) float64 {
				return 0.2 + 0.5*r.Float64()
			}
			in = model{instance.Finite, weight, func() float64 {
				return float64(1 + r.IntN(5)/4)
			}, p}.draw(r, 4, 8, 0.6)
		}
		want := optByTrying(in, configArrivals(in), make([]float64, len(in.Offline)))
		got, err := Solve(t.Context(), in, Opt, Options{})
		if err != nil || !got.Closed || math.Abs(got.Lower-want) > 1e-8*want || got.Lower > want*(1+1e-14) ||
			got.Upper < want*(1-1e-14) {
			t.Fatalf("got %+v, %v; want %v on %+v", got, err, want, in)
		}
		if config := configProved(t.Context(), t, in, Options{}); config.Lower > want*(1+1e-6) {
			belowConfig++
		}
	}
	if belowConfig < 10 {
		t.Errorf("only %d instances needed branching", belowConfig)
	}
}

func TestOptCutShortIsWider(t *testing.T) {
	late, stop := context.WithDeadline(t.Context(), time.Time{})
	defer stop()
	for _, in := range configMedium(t) {
		want, err := Solve(t.Context(), in, Opt, Options{})
		if err != nil || !want.Closed {
			t.Fatalf("got %+v, %v", want, err)
		}
		for ctx, options := range map[context.Context]Options{late: {}, t.Context(): {Effort: cost.Quick}} {
			got, err := Solve(ctx, in, Opt, options)
			if err != nil || got.Lower < want.Lower/2 || got.Lower > want.Upper || got.Upper < want.Lower*(1-1e-14) {
				t.Errorf("got %+v, %v; the value is %v", got, err, want.Lower)
			}
		}
	}
}
