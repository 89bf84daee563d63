package knapsack

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func byTrying(p Problem, load, cost float64) float64 {
	if len(p.Items) == 0 {
		return p.Rate*min(p.Room, load) - cost
	}
	item, best := p.Items[0], math.Inf(-1)
	p.Items = p.Items[1:]
	for k := 0.0; k <= item.Count; k++ {
		best = max(best, byTrying(p, load+k*item.Size, cost+k*item.Cost))
	}
	return best
}

func TestSolveBracketsTheBestPacking(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for trial := range 3000 {
		p := Problem{Rate: 1 + r.Float64(), Room: r.Float64()}
		for id := range r.IntN(7) {
			size := []float64{0.15, 0.5 * r.Float64(), float64(1+r.IntN(4)) / 8}[trial%3]
			p.Items = append(p.Items,
				Item{id, size, size * []float64{0, 0.9, 0.9, 2 * r.Float64()}[r.IntN(4)], float64(r.IntN(4))})
		}
		want := byTrying(p, 0, 0)
		slack, steps := []float64{0, 0.05}[r.IntN(2)], []int{3, 1e6}[r.IntN(2)]
		got := Solve(Problem{p.Rate, p.Room, slices.Clone(p.Items)}, slack, steps)
		load, cost := 0.0, 0.0
		for _, pick := range got.Picks {
			item := p.Items[pick.ID]
			if load, cost = load+pick.Count*item.Size, cost+pick.Count*item.Cost; pick.Count < 1 ||
				pick.Count > item.Count {
				t.Fatalf("%+v picks %+v", p, pick)
			}
		}
		const rounding = 1e-14
		if math.Abs(p.Rate*min(p.Room, load)-cost-got.Profit) > rounding || got.Bound < want-rounding ||
			steps > 3 && got.Bound > got.Profit+slack+rounding {
			t.Fatalf("%+v: got %+v, want %v", p, got, want)
		}
	}
}
