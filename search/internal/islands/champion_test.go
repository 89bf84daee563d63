package islands

import (
	"math"
	"reflect"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/internal/ga"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results"
	"github.com/stochmatch/stochmatch/search/internal/genome"
)

func lead(s *Set, island int, g genome.Genome, ratio float64) {
	s.Populations[island].Elites = []ga.Member[genome.Genome]{{Genome: g, Score: ga.Score{Cost: ratio}}}
}

func TestLateSizeOpensInALongRunOrOnRequest(t *testing.T) {
	for _, c := range []struct {
		maxOffline, depth, want int
	}{{0, longDepth - 1, 1000}, {0, longDepth, 3000}, {1500, 0, 1500}, {9000, 0, 3000}} {
		s := New(problemOf(algos.Balance, c.maxOffline))
		s.Depth = c.depth
		if got := s.ScaledUp(Candidate{family(1), 50}, s.isLong()); got.Size != c.want {
			t.Errorf("%+v: n = %d", c, got.Size)
		}
	}
}

func TestEveryClassAndFormulaReachesAThousand(t *testing.T) {
	g := family(1)
	g.Blueprint.Classes[1].Weight, g.Blueprint.Phases[0].Links[1].Table = 2, &generators.Table{{0.5}, {1}}
	for _, text := range []string{"w*p*(1-rank)", "w*p-load", "w*p*exp(-load)*(2-rank)"} {
		formula, err := algos.Formula(text)
		if err != nil {
			t.Fatal(err)
		}
		p := problemOf(formula, 0)
		p.Class.Equal, p.Class.Weighted = false, true
		if got := p.ScaledUp(Candidate{g, 50}, false); got.Size != 1000 {
			t.Errorf("%s: n = %d", text, got.Size)
		}
	}
}

func TestChampionIsSimplified(t *testing.T) {
	s, g := New(problemOf(algos.Balance, 20)), family(1)
	// The spare mass helps the algorithm, and adds nothing to the benchmark.
	g.Blueprint.Phases[1].Mass = 1.1
	lead(s, s.tuning, g, 0.6)
	if got, err := s.Champion(t.Context()); err != nil || !reflect.DeepEqual(got.Genome, family(1)) {
		t.Errorf("got %+v, %v", got.Genome.Blueprint, err)
	}
}

func TestLargerSizeWinsUnlessClearlyWorse(t *testing.T) {
	finalist := func(i, size int, ratio float64) standing {
		e := entrant{Genome: family(i), Species: problemOf(algos.Balance, 0).species(size, 0)}
		return standing{Entrant: e, Score: ga.Score{Cost: ratio, Error: 1e-4}}
	}
	for _, c := range []struct {
		rival standing
		want  int
	}{
		{finalist(1, 3000, 0.6002), 3000}, {finalist(1, 3000, 0.6004), 1000},
		{finalist(2, 3000, 0.6002), 1000}, {finalist(2, 3000, 0.5999), 3000},
	} {
		if got := bestFinalist([]standing{finalist(1, 1000, 0.6), c.rival}, Candidate{}); got.Size != c.want {
			t.Errorf("against %v: n = %d, want %d", c.rival.Score, got.Size, c.want)
		}
	}
}

func TestFavouriteWinsUnlessClearlyWorse(t *testing.T) {
	finalist := func(i int, ratio float64) standing {
		e := entrant{Genome: family(i), Species: problemOf(algos.Balance, 0).species(100, 0)}
		return standing{Entrant: e, Score: ga.Score{Cost: ratio, Error: 1e-4}}
	}
	for ratio, wins := range map[float64]bool{0.6002: true, 0.6004: false} {
		favourite := finalist(2, ratio)
		got := bestFinalist([]standing{finalist(1, 0.6), favourite}, candidateOf(favourite))
		if (got == candidateOf(favourite)) != wins {
			t.Errorf("at %v the favourite wins: %v", ratio, !wins)
		}
	}
	exact, favourite := finalist(1, 0.6), finalist(2, 0.6001)
	exact.Score.Error = 0
	if bestFinalist([]standing{exact, favourite}, candidateOf(favourite)) != candidateOf(exact) {
		t.Error("the favourite beat a lower exact figure")
	}
}

func TestLargeStartFarBehindIsNotRaced(t *testing.T) {
	p := problemOf(algos.Balance, 0)
	p.Start, _ = family(0).Expand(2*genome.MaxExplicitSize, p.Class)
	s := New(p)
	for ratio, want := range map[float64]int{0.61: 2, 0.8: 1} {
		lead(s, s.tuning, family(1), 0.6)
		lead(s, len(s.spaces)-1, genome.Genome{Explicit: p.Start}, ratio)
		if leaders, best := s.candidates(); len(leaders) != want || best.Genome.Explicit != nil {
			t.Errorf("at %v: %d leaders, of which the best is %+v", ratio, len(leaders), best)
		}
	}
}

func TestBestOfFindsTheLowestOfManyChampions(t *testing.T) {
	p, lowest := problemOf(algos.Balance, 3), math.Inf(1)
	ratio := func(c Candidate) float64 {
		in, err := c.Genome.Expand(c.Size, p.Class)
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
			if g, ok := p.species(size, 0).Adopt(family(i)); ok {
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
