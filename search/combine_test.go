package search

import (
	"math"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/internal/safefile"
	"github.com/stochmatch/stochmatch/internal/stored"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results"
)

func TestCombineFindsTheLowestOfManyChampions(t *testing.T) {
	settings := tinySearch(1)
	if err := settings.prepare(t.Context()); err != nil {
		t.Fatal(err)
	}
	f, lowest := field{Settings: &settings}, math.Inf(1)
	for _, blueprint := range familyBlueprints() {
		for size := 2; size <= 5; size++ {
			if b := blueprint.Clone(); tidy(b, size) {
				f.contenders = append(f.contenders, contender{genome{Blueprint: b}, size})
			}
		}
	}
	if n := len(entrants(&settings, f.contenders, playoffWork)); n <= heatSize {
		t.Fatalf("%d contenders need no heat", n)
	}
	ratio := func(c contender) float64 {
		in, err := c.genome.expand(c.size)
		if err != nil {
			t.Fatal(err)
		}
		options := results.Options{Eval: eval.Options{Trials: 100_000, Seed: 1}}
		ratios, err := results.Measure(t.Context(), in, []algos.Algorithm{settings.Algorithm}, []lpbound.Benchmark{settings.Benchmark}, options)
		if err != nil {
			t.Fatal(err)
		}
		return *ratios[0].Ratio
	}
	for _, c := range f.contenders {
		lowest = min(lowest, ratio(c))
	}
	winner, err := f.race(t.Context(), 1, 1)
	if err != nil {
		t.Fatal(err)
	}
	// The simulated ratios have standard errors of about 3e-4.
	if got := ratio(winner); got > lowest+1e-3 {
		t.Errorf("the winner has %v, and the best contender %v", got, lowest)
	}
}

func TestThawedSettingsRunAsTheOriginalsWithoutALock(t *testing.T) {
	original := tinySearch(2)
	original.Records = true
	frozen, err := original.Freeze(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	thawed, err := Thaw(frozen)
	if err != nil {
		t.Fatal(err)
	}
	thawed.Unlocked = true
	want, got := mustStart(t, original), mustStart(t, thawed)
	for _, name := range []string{settingsFile, "best.json"} {
		if string(contentOf(t, want, name)) != string(contentOf(t, got, name)) {
			t.Errorf("%s differs", name)
		}
	}
	if safefile.Exists(filepath.Join(got, lockFile)) {
		t.Error("the folder was locked")
	}
	if _, err := Thaw([]byte(`{"format":` + strconv.Itoa(stored.RunFolder.Newest+1) + `}`)); err == nil {
		t.Error("a newer format was taken")
	}
}

func TestCombineEnlargesASurvivingBlueprint(t *testing.T) {
	settings := tinySearch(1)
	settings.MaxOffline = 12
	if err := settings.prepare(t.Context()); err != nil {
		t.Fatal(err)
	}
	f := field{Settings: &settings, contenders: []contender{{genome{Blueprint: familyBlueprints()[1]}, 3}}}
	if winner, err := f.race(t.Context(), 1, 1); err != nil || winner.size != settings.MaxOffline {
		t.Errorf("got size %d, %v", winner.size, err)
	}
}
