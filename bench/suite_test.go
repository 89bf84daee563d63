package bench

import (
	"context"
	"errors"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/internal/badinput"
)

func readSuiteSample(t *testing.T, path string) []Row {
	t.Helper()
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	rows, err := ReadSuite(file, path)
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

// movedRows returns the changes other than Unchanged.
func movedRows(t *testing.T, before, after []Row) []Change {
	t.Helper()
	changes, err := Compare(before, after)
	if err != nil {
		t.Fatal(err)
	}
	return slices.DeleteFunc(changes, func(c Change) bool { return c.Verdict == Unchanged })
}

func TestRatiosAgreeWithTheBaseline(t *testing.T) {
	rows, err := RunSuite(t.Context(), SuiteOptions{Seed: 2, Effort: 0.2})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range movedRows(t, readSuiteSample(t, "testdata/baseline.txt"), rows) {
		// Records come and go with the book, which is no change of an algorithm.
		if isRecordRow(c.Name) && (c.Verdict == Added || c.Verdict == Removed) {
			continue
		}
		t.Errorf("%s: %s\nbaseline %+v\nnow      %+v", c.Name, c.Verdict, c.Old, c.New)
	}
	if t.Failed() {
		t.Log("if the change is meant, run 'make baseline' and commit the result")
	}
}

// The sample is part of an output of the first release, and is never made anew.
func TestAnOldOutputStillCompares(t *testing.T) {
	old, current := readSuiteSample(t, "testdata/first-release.txt"), readSuiteSample(t, "testdata/baseline.txt")
	for _, c := range movedRows(t, old, current) {
		if c.Verdict != Added {
			t.Errorf("%s: %s", c.Name, c.Verdict)
		}
	}
}

func TestSuiteTellsEveryTwoAlgorithmsApart(t *testing.T) {
	byAlgorithm := map[string][]Row{}
	for _, row := range readSuiteSample(t, "testdata/baseline.txt") {
		if isRecordRow(row.Name) {
			continue
		}
		algorithm, rest, _ := strings.Cut(strings.TrimPrefix(row.Name, "algo="), "/")
		row.Name = rest
		byAlgorithm[algorithm] = append(byAlgorithm[algorithm], row)
	}
	for i, a := range designedFor {
		for _, b := range designedFor[:i] {
			if len(movedRows(t, byAlgorithm[a.Name()], byAlgorithm[b.Name()])) == 0 {
				t.Errorf("no row tells %s from %s", a.Name(), b.Name())
			}
		}
	}
}

// A discountingBalance is balance-exp if its rate is 1.
type discountingBalance struct{ rate float64 }

func (discountingBalance) Name() string { return algos.BalanceExp.Name() }

func (d discountingBalance) Score(c algos.Candidate) float64 {
	return c.Weight * c.P * math.Exp(-d.rate*c.Load)
}

func TestCompareCatchesAWeakenedAlgorithm(t *testing.T) {
	cases, err := suiteCases()
	if err != nil {
		t.Fatal(err)
	}
	cases = slices.DeleteFunc(cases, func(c suiteCase) bool {
		return c.record != nil || !strings.HasPrefix(c.name(), "family=regular/n=12/")
	})
	measure := func(algorithm algos.Algorithm, seed uint64) []Row {
		options := SuiteOptions{Seed: seed, Effort: 0.2}
		rows, err := measureCases(t.Context(), cases, []algos.Algorithm{algorithm}, options)
		if err != nil {
			t.Fatal(err)
		}
		return rows
	}
	before, reseeded := measure(algos.BalanceExp, 1), measure(algos.BalanceExp, 2)
	if before[0].Ratio == reseeded[0].Ratio {
		t.Error("the seed changes nothing")
	}
	for _, same := range [][]Row{reseeded, measure(discountingBalance{1}, 3)} {
		if moved := movedRows(t, before, same); len(moved) > 0 {
			t.Errorf("an unchanged algorithm moved: %+v", moved)
		}
	}
	moved := movedRows(t, before, measure(discountingBalance{1.25}, 2))
	if len(moved) != 1 || moved[0].Verdict != Worse {
		t.Fatalf("got %+v, want one row that got worse", moved)
	}
	if fall := moved[0].Old.Ratio - moved[0].New.Ratio; fall > 0.01 {
		t.Errorf("a fall of %g is too plain to test anything", fall)
	}
}

// A fullestFirst has a score that rises with the load, which the vanishing regime refuses.
type fullestFirst struct{}

func (fullestFirst) Name() string { return "fullest-first" }

func (fullestFirst) Score(c algos.Candidate) float64 { return c.Load + c.Rank }

func TestANewAlgorithmIsSimulatedWhereItApplies(t *testing.T) {
	cases, err := suiteCases()
	if err != nil {
		t.Fatal(err)
	}
	cases = slices.DeleteFunc(cases, func(c suiteCase) bool { return c.record != nil || len(c.in.Offline) > 6 })
	rows, err := measureCases(t.Context(), cases, []algos.Algorithm{fullestFirst{}}, SuiteOptions{Effort: 0.01})
	if err != nil || len(rows) == 0 || len(rows) == len(cases) {
		t.Fatalf("got %d rows for %d cases, and %v", len(rows), len(cases), err)
	}
	for _, row := range rows {
		if row.Trials == 0 || !strings.Contains(row.Name, "regime=finite") {
			t.Errorf("got %+v, want a simulated finite row", row)
		}
	}
}

func TestSuiteRefusesAndStops(t *testing.T) {
	for _, options := range []SuiteOptions{{Count: -1}, {Effort: 2}, {Effort: math.NaN()}} {
		if _, err := RunSuite(t.Context(), options); !badinput.Is(err) {
			t.Errorf("%+v: got %v, want bad input", options, err)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	rows, err := RunSuite(ctx, SuiteOptions{Progress: func(_ float64, status string) {
		if status == "ranking on complete" {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || len(rows) != len(algos.BuiltIn()) {
		t.Errorf("got %d rows and %v, want it cancelled with the rows of the first instance", len(rows), err)
	}
}

func TestProgressIsTheShareOfTheWork(t *testing.T) {
	all, err := suiteCases()
	if err != nil {
		t.Fatal(err)
	}
	i := slices.IndexFunc(all, func(c suiteCase) bool { return c.family == "pool" })
	short, long := all[i], all[i]
	short.family, short.trials, long.trials = "short", 2_000, 38_000
	var shares []float64
	report := func(done float64, status string) {
		if strings.HasSuffix(status, "short") && done > 0.051 {
			t.Errorf("a twentieth of the trials shows as %g", done)
		}
		shares = append(shares, done)
	}
	options := SuiteOptions{Count: 2, Progress: report}
	if _, err := measureCases(t.Context(), []suiteCase{short, long}, algos.All()[:1], options); err != nil {
		t.Fatal(err)
	}
	withinLastRow := func(done float64) bool { return done > 0.6 && done < 0.99 }
	if !slices.IsSorted(shares) || shares[len(shares)-1] < 0.999 || !slices.ContainsFunc(shares, withinLastRow) {
		t.Errorf("got %v, want a rise to 1 that goes on within a row", shares)
	}
}
