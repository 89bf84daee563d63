package islands

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/internal/ga"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results"
	"github.com/stochmatch/stochmatch/search/internal/genome"
)

func lead(s *Set, island int, g genome.Genome, ratio float64) {
	s.Populations[island].Elites = []ga.Member[genome.Genome]{{Genome: g, Score: ga.Score{Cost: ratio}}}
}

func TestOnlyALongRunReachesTheLateSizes(t *testing.T) {
	s := New(problemOf(algos.Balance, 1500))
	lead(s, s.smallest, family(1), 0.6)
	opens := s.Model.Islands[0].Opens
	for generation, want := range map[int]int{opens: 1000, opens + 1: 1500} {
		s.Generation = generation
		if got, err := s.Champion(t.Context()); err != nil || got.Size != want {
			t.Errorf("after %d generations: n = %d, %v; want %d", generation, got.Size, err, want)
		}
	}
	if !slices.Equal(s.Model.Islands[s.largest].SendsTo, []int{0}) {
		t.Error("the chain does not lead to the island that opens late")
	}
}

func TestChampionIsSimplified(t *testing.T) {
	s, g := New(problemOf(algos.Balance, 20)), family(1)
	// The spare mass helps the algorithm, and adds nothing to the benchmark.
	g.Blueprint.Phases[1].Mass = 1.1
	lead(s, s.smallest, g, 0.6)
	if got, err := s.Champion(t.Context()); err != nil || !reflect.DeepEqual(got.Genome, family(1)) {
		t.Errorf("got %+v, %v", got.Genome.Blueprint, err)
	}
}

func TestLargerSizeWinsUnlessClearlyWorse(t *testing.T) {
	finalist := func(i, size int, ratio float64) standing {
		e := entrant{Genome: family(i), Species: Problem{}.species(size, 0)}
		return standing{Entrant: e, Score: ga.Score{Cost: ratio, Error: 1e-4}}
	}
	for _, c := range []struct {
		rival standing
		want  int
	}{
		{finalist(1, 3000, 0.6002), 3000}, {finalist(1, 3000, 0.6004), 1000},
		{finalist(2, 3000, 0.6002), 1000}, {finalist(2, 3000, 0.5999), 3000},
	} {
		if got := bestFinalist([]standing{finalist(1, 1000, 0.6), c.rival}); got.Size != c.want {
			t.Errorf("against %v: n = %d, want %d", c.rival.Score, got.Size, c.want)
		}
	}
}

func TestLargeStartFarBehindIsNotRaced(t *testing.T) {
	p := problemOf(algos.Balance, 0)
	p.Start, _ = family(0).Expand(2 * genome.MaxExplicitSize)
	s := New(p)
	for ratio, want := range map[float64]int{0.61: 2, 0.8: 1} {
		lead(s, s.largest, family(1), 0.6)
		lead(s, len(s.spaces)-1, genome.Genome{Explicit: p.Start}, ratio)
		if leaders, best := s.candidates(); len(leaders) != want || best.Genome.Explicit != nil {
			t.Errorf("at %v: %d leaders, of which the best is %+v", ratio, len(leaders), best)
		}
	}
}

func TestBestOfFindsTheLowestOfManyChampions(t *testing.T) {
	p, lowest := problemOf(algos.Balance, 3), math.Inf(1)
	ratio := func(c Candidate) float64 {
		in, err := c.Genome.Expand(c.Size)
		if err != nil {
			t.Fatal(err)
		}
		ratios, err := results.Measure(t.Context(), in, []algos.Algorithm{p.Algorithm},
			[]lpbound.Benchmark{p.Benchmark},
			results.Options{Eval: eval.Options{Trials: 100_000, Seed: 1}})
		if err != nil {
			t.Fatal(err)
		}
		return *ratios[0].Ratio
	}
	var field []Candidate
	for i := range genome.Families() {
		for size := 2; size <= 5; size++ {
			if g, ok := family(i).Tidied(size); ok {
				field, lowest = append(field, Candidate{g, size}), min(lowest, ratio(Candidate{g, size}))
			}
		}
	}
	if n := len(distinct(field)); n <= groupSize {
		t.Fatalf("%d candidates fill only one group", n)
	}
	winner, err := p.BestOf(t.Context(), field, nil, 1, 1, func(float64) {})
	if err != nil {
		t.Fatal(err)
	}
	// The simulated ratios have standard errors of about 3e-4.
	if got := ratio(winner); got > lowest+1e-3 {
		t.Errorf("the winner has %v, and the best candidate %v", got, lowest)
	}
}

func TestBestOfScalesABlueprintUp(t *testing.T) {
	winner, err := problemOf(algos.Balance, 12).BestOf(t.Context(), []Candidate{{family(1), 3}}, nil, 1, 1, nil)
	if err != nil || winner.Size != 12 {
		t.Errorf("got size %d, %v", winner.Size, err)
	}
}
