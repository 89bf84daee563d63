package path

import (
	"math"
	"slices"
	"testing"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/lpbound/internal/solver"
)

func TestFinishClosesEvenFromPoorPrices(t *testing.T) {
	program, err := newProgram(&instance.Instance{
		Regime: instance.Finite, Offline: []instance.Vertex{{Weight: 1}, {Weight: 1}},
		Batches: []instance.Batch{{Size: 3, Edges: []instance.Edge{{To: 0, P: 0.9}, {To: 1, P: 0.9}}}},
	})
	if err != nil {
		t.Fatal(err)
	}
	s := &search{program: program, best: solver.NewIncumbent(solver.Options{Gap: 1e-8})}
	s.offer(slices.Repeat([]float64{1}, len(s.columns)), slices.Repeat([]float64{1}, s.rows))
	if err := s.finish(t.Context()); err != nil || !s.done() || math.Abs(s.best.Lower-1.991412) > 1e-7 {
		t.Errorf("got %+v, %v", s.best.Bracket(), err)
	}
}
