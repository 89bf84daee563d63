package results

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/lpbound"
)

// greedyTrap has a perfect matching, of which taking the first neighbour finds half.
var greedyTrap = &instance.Instance{
	Regime:  instance.Finite,
	Offline: []instance.Vertex{{Name: "a", Weight: 1}, {Name: "b", Weight: 1}},
	Batches: []instance.Batch{
		{Size: 1, Edges: []instance.Edge{{To: 0, P: 1}, {To: 1, P: 1}}},
		{Size: 1, Edges: []instance.Edge{{To: 0, P: 1}}},
	},
}

func TestRankingThatForgetsToShuffleIsCaught(t *testing.T) {
	ratios, err := Measure(t.Context(), greedyTrap, []algos.Algorithm{algos.Ranking, algos.Greedy},
		[]lpbound.Benchmark{lpbound.Matching}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	if err := CheckFloors(ratios); err != nil || ratios[0].Floor == nil || ratios[1].Floor.Ratio != 0.5 {
		t.Fatalf("got %v for %+v", err, ratios)
	}
	ratios[0].Value = ratios[1].Value
	ratios[0] = ratios[0].WithFloor(greedyTrap, algos.Ranking)
	if err := CheckFloors(ratios); err == nil ||
		!strings.Contains(err.Error(), "ranking against matching is 0.5, below the proved floor 0.57276") {
		t.Errorf("got %v", err)
	}
}

func TestOnlyAClearShortfallBreaksAFloor(t *testing.T) {
	for name, c := range map[string]struct {
		estimate eval.Estimate
		lower    float64
		broken   bool
	}{
		"exactly below":      {eval.Estimate{Value: 1.1455}, 2, true},
		"below by rounding":  {eval.Estimate{Value: 1.14552 - 1e-12}, 2, false},
		"a wide bracket":     {eval.Estimate{Value: 1}, 1.5, false},
		"no lower bound":     {eval.Estimate{}, 0, false},
		"four errors below":  {eval.Estimate{Value: 1.10552, StdErr: 0.01, Trials: 100_000}, 2, false},
		"six errors below":   {eval.Estimate{Value: 1.08552, StdErr: 0.01, Trials: 100_000}, 2, true},
		"a handful of tries": {eval.Estimate{Value: 1, StdErr: 0.001, Trials: 3}, 2, false},
	} {
		ratio := NewRatio(algos.Ranking, c.estimate, lpbound.Matching, lpbound.Bracket{Lower: c.lower, Upper: 2})
		if ratio = ratio.WithFloor(greedyTrap, algos.Ranking); ratio.BelowFloor != c.broken {
			t.Errorf("%s: got %+v", name, ratio)
		}
	}
}

func TestHeavyVertexWithoutEdgesLeavesTheAlarmOn(t *testing.T) {
	in := *greedyTrap
	in.Offline = append(slices.Clone(in.Offline), instance.Vertex{Name: "c", Weight: 1e6})
	estimate := eval.Estimate{Value: 0.9, StdErr: 0.001, Trials: 100_000}
	ratio := NewRatio(algos.PerturbedGreedy, estimate, lpbound.Reduced, lpbound.Bracket{Lower: 2, Upper: 2})
	ratio = ratio.WithFloor(&in, algos.PerturbedGreedy)
	if err := CheckFloors([]Ratio{ratio}); err == nil || !strings.Contains(err.Error(), "floor 0.63212 (") {
		t.Errorf("got %v for %+v", err, ratio)
	}
}

func TestRareVertexIsAllowedNoMoreThanItCouldGain(t *testing.T) {
	const chance = 1e-4
	for p, want := range map[float64]float64{1e-9: chance + 1e-3, 0.5: chance * 1e6} {
		in := &instance.Instance{
			Regime:  instance.Finite,
			Offline: []instance.Vertex{{Name: "a", Weight: 1}, {Name: "b", Weight: 1e6}},
			Batches: []instance.Batch{{Size: 1, Edges: []instance.Edge{{To: 0, P: 1}, {To: 1, P: p}}}},
		}
		if got := unseenValue(in, chance); math.Abs(got-want) > 1e-12*want {
			t.Errorf("p = %v: got %v, want %v", p, got, want)
		}
	}
}
