package limit

import (
	"math"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/lpbound"
)

var (
	none   = generators.Link{Reach: generators.ReachNone}
	all    = generators.Link{Reach: generators.ReachAll, Rate: 1}
	own    = generators.Link{Reach: generators.ReachOwn, Rate: 1}
	suffix = generators.Link{Reach: generators.ReachSuffix, Rate: 1}
)

// twoClasses has a phase with the given links, and then a batch for each vertex of the second class.
func twoClasses(share float64, first, second generators.Link) *generators.Blueprint {
	return &generators.Blueprint{
		Classes: []generators.VertexClass{{Share: share, Weight: 1}, {Share: 1 - share, Weight: 1}},
		Phases: []generators.Phase{
			{Mass: 1, Links: []generators.Link{first, second}},
			{Driver: 1, Mass: 1, Links: []generators.Link{none, own}},
		},
	}
}

// uneven has every kind of curve.
func uneven() *generators.Blueprint {
	b := twoClasses(0.4, suffix, all)
	first := b.Phases[0].Links
	first[0].OwnRate, first[0].Table = 1, &generators.Table{{0.5, 0.6}, {1, 0.9}}
	first[1].Rate, first[1].Table = 1.5, &generators.Table{{0.6, 0.7}, {0.9, 0.7}, {1, 0.8}}
	b.Classes[1].Curve, b.Phases[1].Curve = &generators.Curve{1, 0.8}, &generators.Curve{1, 1}
	return b
}

func TestNestedHasItsClosedForm(t *testing.T) {
	const b, c = 1 - 0.3417, 1 - 1/math.E
	want := 1 - b + c*b*(1+math.Log(b))
	for cells, tolerance := range map[int]float64{8: 2e-4, 32: 2e-5} {
		got, _ := Model{Algorithm: algos.Balance, Cells: cells}.Ratio(twoClasses(1-b, suffix, all))
		if math.Abs(got-want) > tolerance {
			t.Errorf("%d cells: got %.7f, want %.7f", cells, got, want)
		}
	}
}

func TestLimitIsNearALargeInstance(t *testing.T) {
	formula, err := algos.Formula("w*p-load")
	if err != nil {
		t.Fatal(err)
	}
	backwards := twoClasses(0.5, generators.Link{Reach: generators.ReachPrefix, Rate: 0.5, OwnRate: 1}, all)
	for _, algorithm := range []algos.Algorithm{algos.BalanceGeneral, formula} {
		for i, b := range []*generators.Blueprint{uneven(), twoClasses(0.4, own, all), backwards} {
			in, err := b.Expand(300, 0)
			if err != nil || !Takes(b) || !Applies(algorithm, in.Class()) {
				t.Fatalf("blueprint %d is refused for %s: %v", i, algorithm.Name(), err)
			}
			value, err := eval.Evaluate(t.Context(), in, algorithm, eval.Options{Trials: 200, Seed: 1})
			if err != nil {
				t.Fatal(err)
			}
			bound, err := lpbound.Solve(t.Context(), in, lpbound.Matching, lpbound.Options{})
			if err != nil {
				t.Fatal(err)
			}
			// The ratio at n is about 0.2/n above its limit.
			got, _ := Model{Algorithm: algorithm, Cells: 16}.Ratio(b)
			if want := value.Value / bound.Lower; math.Abs(got-want) > 1e-3+4*value.StdErr/bound.Lower {
				t.Errorf("%s on blueprint %d: got %.5f, and %.5f at n = 300", algorithm.Name(), i, got, want)
			}
		}
	}
}

func TestAPolicyCannotFillAnOwnVertex(t *testing.T) {
	alone := &generators.Blueprint{
		Classes: []generators.VertexClass{{Share: 1, Weight: 1}},
		Phases:  []generators.Phase{{Mass: 1, Links: []generators.Link{own}}},
	}
	model := Model{Algorithm: algos.Balance, Adaptive: true, Cells: 64}
	if got, _ := model.Ratio(alone); math.Abs(got-1) > 1e-12 {
		t.Errorf("without a choice the ratio is %v", got)
	}
	alone.Phases[0].Links[0] = suffix
	if got, _ := model.Ratio(alone); math.Abs(got-(1-1/math.E)) > 1e-4 {
		t.Errorf("triangular has the ratio %v", got)
	}
}

func TestChanceIsRefused(t *testing.T) {
	block, fixed, interleaved := twoClasses(0.5, all, all), twoClasses(0.5, own, all), twoClasses(0.5, own, all)
	block.Phases[0].Links[0].Block = 2
	fixed.Classes[1].Share, fixed.Classes[1].Size = 0, 1
	interleaved.Phases[1].Interleaved = true
	for i, b := range []*generators.Blueprint{block, fixed, interleaved, twoClasses(0.5, own, own)} {
		if Takes(b) {
			t.Errorf("blueprint %d is taken", i)
		}
	}
	vanishing := instance.Class{Regime: instance.Vanishing}
	if Applies(algos.Ranking, vanishing) || Applies(algos.Greedy, vanishing) ||
		Applies(algos.Balance, instance.Class{Regime: instance.Finite}) {
		t.Error("a rule without such a limit is taken")
	}
}

func BenchmarkRatio(b *testing.B) {
	blueprint, model := uneven(), Model{Algorithm: algos.BalanceGeneral, Cells: 12}
	_, work := model.Ratio(blueprint)
	for b.Loop() {
		model.Ratio(blueprint)
	}
	b.ReportMetric(float64(work), "nominal-ns/op")
}
