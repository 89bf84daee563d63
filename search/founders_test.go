package search

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results"
	"github.com/stochmatch/stochmatch/results/records"
	"github.com/stochmatch/stochmatch/search/internal/genome"
	"github.com/stochmatch/stochmatch/search/internal/storage"
)

// nestedBlueprint has k of n vertices in its first class.
func nestedBlueprint(n, k float64) *generators.Blueprint {
	b := genome.Families()[1]
	b.Classes[0].Share, b.Classes[1].Share = k, n-k
	return b
}

func TestRecordFoundsARun(t *testing.T) {
	const recordRatio = 0.597234
	t.Cleanup(func() { openBook = records.Embedded })
	for _, c := range []struct {
		category records.Category
		founds   bool
	}{
		{records.Category{Algo: "balance", Bound: lpbound.SOpt}, true},
		{records.Category{Algo: "greedy", Bound: lpbound.Matching}, true},
		{records.Category{Algo: "greedy", Bound: lpbound.SOpt}, false},
	} {
		openBook = func() (records.Book, error) {
			return records.Book{{Category: c.category,
				Genome: records.Genome{Blueprint: nestedBlueprint(7, 2), N: 7}}}, nil
		}
		settings := tinySearch(1)
		settings.MaxOffline, settings.Records = 7, true
		result, err := Run(t.Context(), settings)
		if err != nil {
			t.Fatal(err)
		}
		reached, told := *result.Ratio.Ratio < recordRatio+1e-6,
			strings.Contains(strings.Join(result.Caveats, " "), "record book")
		if reached != c.founds || told != c.founds {
			t.Errorf("%+v: ratio %v, caveats %q", c.category, *result.Ratio.Ratio, result.Caveats)
		}
	}
}

func TestAnotherRunsChampionStartsAsItsBlueprint(t *testing.T) {
	expand := func(k float64) *instance.Instance {
		in, err := nestedBlueprint(14, k).Expand(14, 0)
		if err != nil {
			t.Fatal(err)
		}
		return in
	}
	source := t.TempDir()
	if err := (&results.Run{Blueprint: nestedBlueprint(14, 5), N: 14, Instance: expand(5)}).Write(source); err != nil {
		t.Fatal(err)
	}
	settings := Settings{
		Algorithm: algos.Balance, Benchmark: lpbound.Matching, MaxOffline: 14, Generations: 1,
		Start: expand(5), StartName: filepath.Join(source, results.BestFile),
	}
	dir := mustStart(t, settings)
	if stored, err := storage.ReadSettings(dir); err != nil || stored.Start != nil || len(stored.Founders) != 1 {
		t.Fatalf("stored %+v, %v", stored, err)
	}
	result, _, err := resumeTo(t.Context(), dir, 2)
	if err != nil || result.Blueprint == nil || *result.Ratio.Ratio > 0.595 ||
		result.Settings.From != settings.StartName || len(result.Caveats) != 1 {
		t.Errorf("got %+v, %v", result.Run, err)
	}
	settings.Generations = 2
	if _, err := Continue(t.Context(), dir, settings); err != nil {
		t.Error(err)
	}
	settings.Start = expand(6)
	if err := settings.prepare(t.Context()); err != nil || settings.Start == nil || len(settings.founders) > 0 {
		t.Errorf("an edited champion was replaced by its blueprint: %v", err)
	}
}
