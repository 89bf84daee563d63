package sim

import (
	"math"
	"slices"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
)

// waterLevel returns the load to which a mass raises vertices of rate 1.
func waterLevel(mass float64, budgets []float64) float64 {
	slices.Sort(budgets)
	for i, budget := range budgets {
		if level := mass / float64(len(budgets)-i); level < budget {
			return level
		}
		mass -= budget
	}
	return math.Inf(1)
}

// A very fast neighbour takes no mass to speak of, so it follows the level of the others.
func TestAFastNeighbourKeepsLevelWithSlowOnes(t *testing.T) {
	for _, fast := range []float64{1e10, 1e16, 1e25} {
		for _, rates := range [][]float64{{1, fast}, {fast, 1}, {fast, 1, 1}, {1, fast, 1}, {1, 1, fast}} {
			for _, mass := range []float64{1, 0.3} {
				in := &instance.Instance{Regime: instance.Vanishing, Batches: []instance.Batch{{Size: mass}}}
				for u, rate := range rates {
					in.Offline = append(in.Offline, instance.Vertex{Weight: 1})
					in.Batches[0].Edges = append(in.Batches[0].Edges, instance.Edge{To: u, P: rate})
				}
				checkLevel(t, newModel(in, algos.Balance))
				checkLevel(t, newModel(in, disguised{algos.Balance}))
			}
		}
	}
}

func checkLevel(t *testing.T, m *model) {
	t.Helper()
	s, batch := newState(m), m.Batches[0]
	engine := planScan(m)(s)
	for trial := range 200 {
		s.reset(1, trial)
		budgets := slices.Clone(s.budget)
		var slow []float64
		for _, edge := range batch.Edges {
			if edge.P == 1 {
				slow = append(slow, budgets[edge.To])
			}
		}
		level := waterLevel(batch.Size, slow)
		engine.play()
		for u, budget := range budgets {
			if want := min(budget, level); !(math.Abs(s.load[u]-want) <= 1e-7) || s.live(u) != (budget > level) {
				t.Errorf("kind %d, %v, budgets %v: vertex %d has load %v, want %v; live: %v", m.Kind, batch, budgets,
					u, s.load[u], want, s.live(u))
				return
			}
		}
	}
}
