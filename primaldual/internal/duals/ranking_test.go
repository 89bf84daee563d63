package duals

import (
	"math"
	"slices"
	"testing"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/rng"
)

// groups has disjoint groups of weighted vertices, and rounds of one batch for each group. A batch has enough mass
// for about half of its neighbours to succeed.
func groups(count, degree, rounds int) *instance.Instance {
	in := &instance.Instance{Regime: instance.Vanishing}
	for u := range count * degree {
		in.Offline = append(in.Offline, instance.Vertex{Weight: float64(1 + u%3)})
	}
	for b := range count * rounds {
		batch := instance.Batch{Size: float64(degree) / 2}
		for i := range degree {
			batch.Edges = append(batch.Edges, instance.Edge{To: b%count*degree + i, P: 1})
		}
		in.Batches = append(in.Batches, batch)
	}
	return in
}

// rankingTrial plays one trial with the gain splitting g(rank) = rank.
func rankingTrial(t *testing.T, in *instance.Instance, perturbed bool) (*rankingEngine, draw) {
	t.Helper()
	rule := Rule{Split: func(rank float64) float64 { return rank }, Perturbed: perturbed}
	engine := newProblem(in, Options{Rule: rule}).newEngine().(*rankingEngine)
	d, stream := newDraw(len(in.Offline)), rng.New(1)
	d.fill(&stream)
	play(t.Context(), engine, d, in.Batches, nil, nil)
	return engine, d
}

// searchShapes make the engine scan, sort, walk, and give up a walk.
var searchShapes = []struct{ count, degree int }{{50, 4}, {200, 100}, {1, 300}, {100, 200}}

func TestRankingSearchesInProportionToEdges(t *testing.T) {
	for _, shape := range searchShapes {
		in := groups(shape.count, shape.degree, 4)
		engine, _ := rankingTrial(t, in, false)
		if perEdge := float64(engine.looks) / float64(in.NumEdges()); perEdge > 4+math.Log2(float64(shape.degree)) {
			t.Errorf("%+v: %.1f looks for each edge", shape, perEdge)
		}
	}
}

func TestRankingAgreesWithPlainScans(t *testing.T) {
	for _, shape := range searchShapes {
		for _, perturbed := range []bool{false, true} {
			in := groups(shape.count, shape.degree, 2)
			engine, d := rankingTrial(t, in, perturbed)
			score := func(u int) float64 {
				if perturbed {
					return in.Offline[u].Weight * (1 - d.ranks[u])
				}
				return 1 - d.ranks[u]
			}
			left := slices.Clone(d.budgets)
			for _, batch := range in.Batches {
				for mass := batch.Size; mass > 0; {
					best := -1
					for _, edge := range batch.Edges {
						if left[edge.To] > 0 && (best < 0 || score(edge.To) > score(best)) {
							best = edge.To
						}
					}
					if best < 0 {
						break
					}
					step := min(mass, left[best])
					mass, left[best] = mass-step, left[best]-step
				}
			}
			for u, vertex := range in.Offline {
				want := (d.budgets[u] - left[u]) * vertex.Weight * d.ranks[u]
				if math.Abs(engine.alpha(u)-want) > 1e-9 {
					t.Fatalf("%+v, perturbed %v: α(%d) = %v, want %v", shape, perturbed, u, engine.alpha(u), want)
				}
			}
		}
	}
}
