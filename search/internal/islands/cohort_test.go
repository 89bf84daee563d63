package islands

import (
	"bytes"
	"context"
	"encoding/json"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/search/internal/genome"
)

// runStage takes one blueprint through a stage, and returns what comes out.
func runStage(t *testing.T, s *Set, guide guide, stage int, g genome.Genome) genome.Genome {
	t.Helper()
	turn := turn{
		cohortPlan: cohortPlan{origin: refined, guide: guide, first: stage, last: stage},
		set:        s, workers: s.workers(), r: rand.New(rand.NewPCG(1, 2)),
	}
	turn.begin(stage, []genome.Genome{g})
	turn.Credit = 10 * cost.Second
	if err := turn.run(t.Context()); err != nil || len(turn.winners) != 1 {
		t.Fatalf("%d winners, %v", len(turn.winners), err)
	}
	return turn.winners[0]
}

func TestCohortTunesAndSimplifies(t *testing.T) {
	for _, c := range []struct {
		algorithm       algos.Algorithm
		guide           guide
		family          int
		best, tolerance float64
	}{{algos.Balance, inTheLimit, 1, 0.3417, 0.002}, {algos.Ranking, simulated, 2, 0.3826, 0.03}} {
		g := family(c.family)
		g.Blueprint.Classes[0].Share, g.Blueprint.Classes[1].Share = 0.6, 0.4
		// The spare mass helps the algorithm, and adds nothing to the benchmark.
		g.Blueprint.Phases[1].Mass = 1.3
		got := runStage(t, New(problemOf(c.algorithm, 0)), c.guide, 2, g).Blueprint
		if math.Abs(got.Classes[0].Share-c.best) > c.tolerance || got.Phases[1].Mass != 1 {
			t.Errorf("%s: got %+v", c.algorithm.Name(), got)
		}
	}
}

func TestArchiveKeepsTheHardestOfEachKind(t *testing.T) {
	s, poor := New(problemOf(algos.Balance, 0)), family(1)
	poor.Blueprint.Classes[0].Share = 0.1
	for i, g := range []genome.Genome{family(0), poor, family(1), family(2), poor} {
		s.Generation = i + 1
		if err := s.challenge(t.Context(), s.workers(), inTheLimit, g, 1); err != nil {
			t.Fatal(err)
		}
	}
	entries := s.Archives[inTheLimit].Entries
	champion := Candidate{entries[0].Genome, 100}
	if len(entries) != 3 || champion.Genome.Blueprint.Classes[0].Share != 0.35 || s.LastGain(champion) != 3 {
		t.Errorf("got %+v, with the last gain in generation %d", entries, s.LastGain(champion))
	}
	others := s.OtherKinds(champion, 5)
	if len(others) != 2 || genome.Kind(others[0].Genome.Blueprint) != "2 growing classes" {
		t.Errorf("the other kinds are %+v", others)
	}
}

func TestAStallOpensMore(t *testing.T) {
	s := New(problemOf(algos.Balance, 0))
	s.Generation = 1
	if err := s.challenge(t.Context(), s.workers(), inTheLimit, family(1), 1); err != nil {
		t.Fatal(err)
	}
	before := (&turn{cohort: cohort{Stage: 3}, cohortPlan: cohortPlan{origin: refined}, set: s}).stage()
	for _, c := range []struct{ generation, depth int }{
		{stallGenerations, 0}, {stallGenerations + 1, 1}, {3 * stallGenerations, 1}, {3*stallGenerations + 1, 2},
	} {
		s.Generation = c.generation
		if err := s.deepenIfStalled(t.Context(), s.workers(), 1); err != nil || s.Depth != c.depth {
			t.Fatalf("generation %d: depth %d, %v", c.generation, s.Depth, err)
		}
	}
	after := (&turn{cohort: cohort{Stage: 3}, cohortPlan: cohortPlan{origin: refined}, set: s}).stage()
	if after.size != 2*before.size || after.budget != 4*before.budget || len(s.Archives[inTheLimit].Entries) != 1 {
		t.Errorf("the last stage went from %+v to %+v", before, after)
	}
}

func TestSmallGainsAddUpAcrossStalls(t *testing.T) {
	s := New(problemOf(algos.Balance, 0))
	// Each share is about 4e-5 better than the one before, which is too little to count alone.
	for i, share := range []float64{0.3417 + 0.0128, 0.3417 + 0.009, 0.3417} {
		g := family(1)
		g.Blueprint.Classes[0].Share, g.Blueprint.Classes[1].Share = share, 1-share
		s.Generation++
		if err := s.challenge(t.Context(), s.workers(), inTheLimit, g, 1); err != nil {
			t.Fatal(err)
		}
		a, want := s.Archives[inTheLimit], []int{1, 1, s.Generation}[i]
		if got := s.LastGain(Candidate{g, 100}); got != want || a.Gain.Generation != 1 {
			t.Fatalf("share %v: the last gain is in generation %d, want %d; %+v", share, got, want, a)
		}
		s.Generation += stallGenerations << i
		if err := s.deepenIfStalled(t.Context(), s.workers(), 1); err != nil {
			t.Fatal(err)
		}
	}
}

// The cohorts are given credit, and small stages, so that a few generations take them to their ends.
func TestCohortsResumeExactlyOnAnyWorkers(t *testing.T) {
	usual, usualJudging := stages, judging
	t.Cleanup(func() { stages, judging = usual, usualJudging })
	judging = stage{size: 16, cells: 4}
	stages = []stage{
		{3, 8, 2, 0, 0, 1, 0.4}, {2, 10, 2, 0, 0, 1, 0.2}, {2, 12, 3, 0, 0, 2, 0.2}, {1, 14, 3, 0, 0, 3, 0.1},
	}
	run := func(workers int, interrupted bool) (saved []byte) {
		p := problemOf(algos.BalanceExp, 200)
		p.Workers, p.Class.Weighted = workers, true
		s := New(p)
		// Skipping the first generation spares every island its turn in it.
		s.Generation = 2
		for range 5 {
			for i := range s.Cohorts {
				s.Cohorts[i].Credit += 4 * cost.Millisecond
			}
			if ended, cancel := context.WithCancel(t.Context()); interrupted {
				if cancel(); s.Step(ended) == nil {
					t.Fatal("a generation ran after the end")
				}
			} else {
				cancel()
			}
			err := s.Step(t.Context())
			if err == nil {
				saved, err = json.Marshal(s.State)
			}
			if err != nil {
				t.Fatal(err)
			}
			if layout := s.Layout(); interrupted {
				if s = New(p); !s.Restore(layout, saved) {
					t.Fatal("the state was refused")
				}
			}
		}
		if len(s.Archives[simulated].Entries) == 0 || len(s.Archives[inTheLimit].Entries) == 0 ||
			!bytes.Contains(saved, []byte("covariance")) {
			t.Fatal("no cohort has ended, or none is under way")
		}
		return saved
	}
	if !bytes.Equal(run(1, false), run(3, true)) {
		t.Error("the states differ")
	}
}

func TestElitesCarryEveryPartToAnotherRun(t *testing.T) {
	p := problemOf(algos.PerturbedGreedy, 40)
	g := family(2)
	b := g.Blueprint
	b.Classes[0].Curve = &generators.Curve{1, 0.5}
	b.Classes[1] = generators.VertexClass{Size: 2, Weight: 30, Growth: 1}
	b.Phases[0].Links[1] = generators.Link{
		Reach: generators.ReachAll, Rate: 0.1, Growth: -1, Table: &generators.Table{{1, 0.5}, {0.25, 0.5}},
	}
	b.Phases[1] = generators.Phase{Mass: 1, Interleaved: true, Links: []generators.Link{
		{Reach: generators.ReachSuffix, Rate: 0.5, OwnRate: 1, Block: 3}, {Reach: generators.ReachNone},
	}}
	b.Classes[0].Share = 1
	giver, taker := New(p), New(p)
	if err := giver.challenge(t.Context(), giver.workers(), simulated, g, 1); err != nil {
		t.Fatal(err)
	}
	sent, err := json.Marshal(giver.Elites())
	var received []genome.Genome
	if err != nil || json.Unmarshal(sent, &received) != nil || len(received) != 1 || !taker.Admit(received[0]) {
		t.Fatalf("%v: %s", err, sent)
	}
	if kept, err := json.Marshal(taker.Challengers); err != nil || !bytes.Equal(kept, sent) {
		t.Errorf("sent %s, but kept %s, %v", sent, kept, err)
	}
}
