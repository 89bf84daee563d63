package records

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/primaldual"
	"github.com/stochmatch/stochmatch/results"
)

const sampleBook = "testdata/format1"

var plain = instance.Class{Regime: instance.Vanishing, Equal: true}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// nestedRun returns a run whose champion is nested, and whose own figure is a lie.
func nestedRun(algorithm string, n, k int) *results.Run {
	link := func(reach generators.Reach) generators.Link { return generators.Link{Reach: reach, Rate: 1} }
	blueprint := &generators.Blueprint{
		Classes: []generators.VertexClass{{Share: float64(k), Weight: 1}, {Share: float64(n - k), Weight: 1}},
		Phases: []generators.Phase{
			{Driver: 0, Mass: 1, Links: []generators.Link{link(generators.ReachSuffix), link(generators.ReachAll)}},
			{Driver: 1, Mass: 1, Links: []generators.Link{{Reach: generators.ReachNone}, link(generators.ReachOwn)}},
		},
	}
	return &results.Run{
		Settings:  results.RunSettings{Algo: algorithm, Bound: lpbound.Matching, Class: plain, From: "scratch"},
		Blueprint: blueprint, N: n, Instance: must(blueprint.Expand(n, 0)),
		Ratio: results.Ratio{Ratio: new(0.1)},
	}
}

func offer(t *testing.T, book string, run *results.Run) (Outcome, error) {
	return offerWith(t, book, run, Options{Trials: 20_000})
}

func offerWith(t *testing.T, book string, run *results.Run, options Options) (Outcome, error) {
	dir := t.TempDir()
	if err := run.Write(dir); err != nil {
		return Outcome{}, err
	}
	return Add(t.Context(), book, dir, options)
}

func TestBooksAreConsistent(t *testing.T) {
	for _, r := range append(must(Embedded()), must(Open(sampleBook))...) {
		in, err := r.Expand()
		if err != nil {
			t.Error(err)
			continue
		}
		floor := primaldual.Lookup(primaldual.SettingOf(in, must(r.setting()).Algorithm, r.Bound)).Floor
		if m := r.Measured; floor != nil && m.Value/m.Lower+5*m.RatioStdErr < floor.Ratio*(1-rounding) {
			t.Errorf("%s is below its floor %v", r.Name(), floor)
		}
		if r.Command == "" || !strings.Contains(r.Command, "--score") && absolutePath.MatchString(r.Command) {
			t.Errorf("%s has the command %q", r.Name(), r.Command)
		}
	}
}

func TestOnlyABetterRunTakesTheRecord(t *testing.T) {
	book := t.TempDir()
	for _, step := range []struct {
		n, k int
		want Verdict
	}{{3, 2, First}, {7, 2, Beaten}, {7, 2, Same}, {5, 2, Stays}} {
		if got := must(offer(t, book, nestedRun("balance", step.n, step.k))); got.Verdict != step.want {
			t.Fatalf("%+v: got %s", step, got.Verdict)
		}
	}
	entry := must(must(Open(book)).Find("bal")).Entry()
	if math.Abs(*entry.Measured.Ratio.Ratio-0.597234) > 1e-6 || !entry.CapsAll || entry.Known.Floor == nil {
		t.Errorf("got %+v", entry)
	}
}

// inexact is Ranking by a shuffled order, for which no exact method is chosen.
const inexact = "score:rank*(1-rank)"

func TestAWinnersStoredFigureIsNotTheOneThatWon(t *testing.T) {
	book, winner := t.TempDir(), nestedRun(inexact, 30, 10)
	must(offer(t, book, nestedRun(inexact, 3, 2)))
	// Against no holder, the figure that would compete is the one stored.
	competing, outcome := must(offer(t, t.TempDir(), winner)).Fresh, must(offer(t, book, winner))
	stored := must(Open(book))[0].Measured
	if outcome.Verdict != Beaten || stored.Value != outcome.Fresh.Value || stored.Value == competing.Value ||
		stored.Seed == competing.Seed {
		t.Errorf("%s: stored %+v, competed with %+v", outcome.Verdict, stored, competing)
	}
}

func TestMoreTrialsRefineTheHolder(t *testing.T) {
	book, run := t.TempDir(), nestedRun(inexact, 30, 10)
	for i, step := range []struct {
		asked, stored int
		want          Verdict
	}{{2000, 2000, First}, {2000, 2000, Same}, {0, 2000, Same}, {8000, 8000, Refined}, {4000, 8000, Same}} {
		run.Commit = strings.Repeat("later", i)
		got := must(offerWith(t, book, run, Options{Trials: step.asked}))
		if holder := must(Open(book))[0]; got.Verdict != step.want || holder.Measured.Trials != step.stored ||
			holder.Commit != "" {
			t.Fatalf("%+v: got %s and %+v", step, got.Verdict, holder)
		}
	}
}

func TestTrialsFollowFromTheInstanceAlone(t *testing.T) {
	run := nestedRun(inexact, 30, 10)
	trials := func(workers int) int {
		return must(chooseTrials(t.Context(), run.Instance, must(algos.ByName(inexact)),
			eval.Options{Seed: 1, Workers: workers})).Trials
	}
	if one, three := trials(1), trials(3); one != three || one <= leastTrials {
		t.Errorf("%d trials on one worker, and %d on three", one, three)
	}
	// A stepped score has no quick engine.
	stepped := must(algos.Formula("-floor(4*load)"))
	if got := affordableTrials(must(run.Blueprint.Expand(1500, 0)), stepped); got >= leastTrials ||
		got < leastCostlyTrials {
		t.Errorf("a costly instance affords %d trials", got)
	}
}

func TestConcurrentAddsLeaveTheBest(t *testing.T) {
	book := t.TempDir()
	var group sync.WaitGroup
	for n := 3; n <= 7; n++ {
		group.Go(func() { must(offer(t, book, nestedRun("balance", n, 2))) })
	}
	group.Wait()
	if n := must(Open(book))[0].Genome.N; n != 7 {
		t.Errorf("n = %d holds the record", n)
	}
}

func TestATreeCapsOnlyAtItsOwnValue(t *testing.T) {
	for algorithm, want := range map[string]bool{"ranking": true, "random": true, "greedy": false} {
		book := t.TempDir()
		must(offer(t, book, nestedRun(algorithm, 30, 10)))
		if entry := must(Open(book))[0].Entry(); entry.CapsAll != want {
			t.Errorf("%s: got %+v", algorithm, entry.Measured)
		}
	}
}

func TestAddRefusesARunOutsideItsClass(t *testing.T) {
	for want, spoil := range map[string]func(*results.Run){
		"not what the run's blueprint": func(r *results.Run) { r.Instance.Batches[0].Size = 2 },
		"at most 5":                    func(r *results.Run) { r.Settings.MaxOffline = 5 },
		"outside the class: finite":    func(r *results.Run) { r.Settings.Class.Regime = instance.Finite },
		"unknown algorithm":            func(r *results.Run) { r.Settings.Algo = "mine" },
		"class of p = 0.1": func(r *results.Run) {
			r.Settings.Class.Regime, r.Settings.P = instance.Finite, 0.1
			r.P, r.Instance = 0.05, must(r.Blueprint.Expand(r.N, 0.05))
		},
	} {
		run, book := nestedRun("balance", 7, 2), t.TempDir()
		spoil(run)
		if _, err := offer(t, book, run); !badinput.Is(err) || !strings.Contains(err.Error(), want) ||
			len(must(Open(book))) > 0 {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestOriginHoldsNoAbsolutePath(t *testing.T) {
	for _, from := range []string{"/home/a/start.json", "/home/a b/start.json", `C:\home\start.json`} {
		run := &results.Run{Settings: results.RunSettings{Algo: "score:w /p", From: from},
			Caveats: []string{"needs " + from, "see /home/a/log"}}
		run.Command = run.Settings.Command(0)
		command, caveats := portableOrigin(run)
		if strings.Contains(command+strings.Join(caveats, " "), "home") || !strings.Contains(command, "'w /p'") ||
			!strings.Contains(command, "--from start.json") {
			t.Errorf("%s: got %q, %q", from, command, caveats)
		}
	}
}

func measured(value, stdErr, lower, upper, spread float64) Measurement {
	return Measurement{Ratio: results.Ratio{Value: value, StdErr: stdErr, Lower: lower, Upper: upper,
		Closed: lower == upper}, LowerSpread: spread}
}

func TestALeadMustExceedBothErrors(t *testing.T) {
	for i, c := range []struct {
		fresh, holder Measurement
		want          Verdict
	}{
		{measured(59.96, 0.01, 100, 100, 0), measured(60, 0.01, 100, 100, 0), Stays},
		{measured(59.95, 0.01, 100, 100, 0), measured(60, 0.01, 100, 100, 0), Beaten},
		{measured(60-1e-9, 0, 100, 100, 0), measured(60, 0, 100, 100, 0), Stays},
		{measured(60, 0, 90.03, 100, 0.01), measured(60, 0, 90, 100, 0.01), Stays},
		{measured(60, 0, 90.1, 100, 0.01), measured(60, 0, 90, 100, 0.01), Beaten},
		{measured(60, 0, 89, 200, 0), measured(60, 0, 90, 100, 0), Stays},
	} {
		if got, _ := c.fresh.compareWith(c.holder); got != c.want {
			t.Errorf("case %d: got %s", i, got)
		}
	}
}

func TestAWideBracketHidesNothing(t *testing.T) {
	recorded, broken := measured(60, 0.01, 90, 100, 0.01), measured(60, 0.01, 90, 100, 0)
	broken.Floor, broken.BelowFloor = &primaldual.Figure{Ratio: 0.7}, true
	if err := recorded.contradiction(measured(60.03, 0.01, 89.97, 100, 0), 1e-3); err != nil {
		t.Error(err)
	}
	for _, fresh := range []Measurement{measured(60.1, 0.01, 90, 100, 0), measured(59.9, 0.01, 90, 100, 0),
		measured(60, 0.01, 89, 100, 0), broken} {
		if recorded.contradiction(fresh, 1e-3) == nil {
			t.Errorf("%+v bears out the record", fresh)
		}
	}
}

func TestVerifyUsesFreshSeedsAndFindsFaults(t *testing.T) {
	dir := t.TempDir()
	must(offer(t, dir, nestedRun("ranking", 30, 10)))
	book := append(must(Open(dir)), must(Open(sampleBook))...)
	checks := must(book.Verify(t.Context(), Options{Trials: 20_000}))
	for _, c := range checks {
		if c.Fault != "" || c.Fresh.Seed == c.Recorded.Seed {
			t.Errorf("got %+v", c)
		}
	}
	book[0].Measured.Value *= 0.99
	book[1].Checksum = "0"
	for _, c := range must(book[:2].Verify(t.Context(), Options{})) {
		if c.Fault == "" {
			t.Errorf("%s holds", c.Name)
		}
	}
}

func TestSamplesAreRewrittenUnchangedAndDamageIsRefused(t *testing.T) {
	for _, r := range must(Open(sampleBook)) {
		name := r.Name() + extension
		text := string(must(os.ReadFile(filepath.Join(sampleBook, name))))
		var again bytes.Buffer
		if err := r.encode(&again); err != nil || again.String() != strings.ReplaceAll(text, "\r", "") {
			t.Errorf("%s is rewritten otherwise: %v", name, err)
		}
		for want, damaged := range map[string]string{
			"is newer":       strings.Replace(text, `"format": 1`, `"format": 99`, 1),
			"unknown field":  strings.Replace(text, `"commit"`, `"comet"`, 1),
			"are not the":    strings.Replace(text, `"ratio": 0.`, `"ratio": 0.0`, 1),
			"belongs in":     strings.Replace(text, `"weighted": false`, `"weighted": true`, 1),
			"unexpected end": text[:len(text)/2],
		} {
			dir := t.TempDir()
			if err := os.WriteFile(filepath.Join(dir, name), []byte(damaged), 0o666); err != nil {
				t.Fatal(err)
			}
			if _, err := Open(dir); !badinput.Is(err) || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %q", err, want)
			}
		}
	}
}
