package islands

import (
	"bytes"
	"encoding/json"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/search/internal/genome"
)

func problemOf(algorithm algos.Algorithm, maxOffline int) Problem {
	class := algos.IntendedClass(algorithm)
	return Problem{Algorithm: algorithm, Benchmark: lpbound.Matching, Class: class, MaxOffline: maxOffline, Seed: 3}
}

func family(i int) genome.Genome { return genome.Genome{Blueprint: genome.Families()[i]} }

func TestStateSurvivesJSONAndAnyWorkers(t *testing.T) {
	run := func(workers int, reload bool) (saved []byte) {
		p := problemOf(algos.Ranking, 14)
		p.Families, p.Workers = true, workers
		s := New(p)
		for range 4 {
			err := s.Step(t.Context())
			if err == nil {
				saved, err = json.Marshal(s.State)
			}
			if err != nil {
				t.Fatal(err)
			}
			if layout := s.Layout(); reload {
				if s = New(p); !s.Restore(layout, saved) {
					t.Fatal("the state was refused")
				}
			}
		}
		return saved
	}
	if !bytes.Equal(run(1, false), run(3, true)) {
		t.Error("the states differ")
	}
}

func TestOnlyFamiliesGivesFounders(t *testing.T) {
	for _, families := range []bool{false, true} {
		p, founders := problemOf(algos.Ranking, 0), 0
		p.Families = families
		for _, population := range New(p).Populations {
			founders += len(population.Elites) + len(population.Immigrants)
		}
		if (founders > 0) != families {
			t.Errorf("families %v: %d founders", families, founders)
		}
	}
}

func TestSimulatedBenchmarkIsDrawnAnewForEachSample(t *testing.T) {
	p := problemOf(algos.Balance, 0)
	p.Benchmark = lpbound.SOpt
	// Balance is computed exactly on triangular, so only the benchmark can vary.
	sampler, err := p.species(40, raceWork).sampler(t.Context(), family(0))
	if err != nil {
		t.Fatal(err)
	}
	var costs []float64
	for _, seed := range []uint64{1, 1, 2} {
		score, err := sampler(t.Context(), 1, seed)
		if err != nil || score.Error == 0 {
			t.Fatalf("got %+v, %v", score, err)
		}
		costs = append(costs, score.Cost)
	}
	if costs[0] != costs[1] || costs[0] == costs[2] {
		t.Errorf("seeds 1, 1 and 2 gave %v", costs)
	}
}
