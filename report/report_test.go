package report

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results"
	"github.com/stochmatch/stochmatch/results/records"
)

const markup = `</td><b>bold</b><script>console.log(1)</script>`

var (
	oddNames = []string{markup, `"><img src=x>`, "a &amp; {{.b}}", strings.Repeat("long", 60)}
	quick    = Options{Trials: 200, Time: 500 * time.Millisecond}
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func htmlOf(t *testing.T, r *Report) string {
	t.Helper()
	var page strings.Builder
	if err := r.WriteHTML(&page); err != nil {
		t.Fatal(err)
	}
	return page.String()
}

// oddlyNamed gives each vertex one arrival of its own, with probability 1/2.
func oddlyNamed() *instance.Instance {
	in := &instance.Instance{Regime: instance.Finite}
	for u, name := range oddNames {
		in.Offline = append(in.Offline, instance.Vertex{Name: name, Weight: 1})
		in.Batches = append(in.Batches, instance.Batch{Size: 1, Edges: []instance.Edge{{To: u, P: 0.5}}})
	}
	return in
}

func sampleRun(t *testing.T) *results.Run {
	t.Helper()
	blueprint := &generators.Blueprint{
		Classes: []generators.VertexClass{{Share: 2, Weight: 1}, {Share: 1, Weight: 1}},
		Phases: []generators.Phase{
			{Driver: 1, Mass: 1, Links: []generators.Link{
				{Reach: generators.ReachAll, Rate: 1}, {Reach: generators.ReachOwn, Rate: 1},
			}},
			{Driver: 0, Mass: 1, Drift: -1, Links: []generators.Link{
				{Reach: generators.ReachSuffix, Rate: 1}, {Reach: generators.ReachNone},
			}},
		},
	}
	in := must(blueprint.Expand(3, 0))
	settings := results.RunSettings{Algo: "ranking", Bound: lpbound.Matching, Class: in.Class(), From: markup}
	ratios := must(results.Measure(t.Context(), in, []algos.Algorithm{algos.Ranking},
		[]lpbound.Benchmark{lpbound.Matching}, results.Options{}))
	return &results.Run{
		Settings: settings, Command: settings.Command(2), Caveats: []string{"It started from " + markup},
		Generations: 2,
		Blueprint:   blueprint, N: 3, Instance: in, Ratio: ratios[0],
		History: []results.HistoryPoint{
			{Generation: 1, Seconds: 1, Estimate: 0.8, Offline: 3},
			{Generation: 2, Seconds: 2, Estimate: 0.7, Offline: 3},
		},
	}
}

func TestRunOfAnAlgorithmWrittenInGo(t *testing.T) {
	run := sampleRun(t)
	run.Settings.Algo, run.History = "mine", nil
	page := htmlOf(t, must(OfRun(t.Context(), run, "run", quick)))
	for _, want := range []string{"mine is left out", "no readable history", "<div>balance</div>"} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
}

func TestInstanceWithoutEdges(t *testing.T) {
	in := &instance.Instance{Regime: instance.Finite, Offline: []instance.Vertex{{Name: "u", Weight: 1}}}
	if page := htmlOf(t, must(OfInstance(t.Context(), in, "bare", quick))); !strings.Contains(page, "undefined") {
		t.Error("a ratio to a benchmark of 0 is not shown as undefined")
	}
}

func TestSlowBenchmarkIsTriedOnlyWithTime(t *testing.T) {
	s := survey{in: must(generators.Generate("triangular", generators.Params{N: 400}))}
	if why := s.whyNotTried(lpbound.Reduced); !strings.Contains(why, "slow on 80200 edges") {
		t.Errorf("got %q", why)
	}
	named := survey{in: s.in, Options: Options{Benchmarks: []lpbound.Benchmark{lpbound.Reduced}}}
	if why := named.whyNotTried(lpbound.Reduced); why != "" {
		t.Errorf("by name, got %q", why)
	}
	s.Time = time.Second
	if why := s.whyNotTried(lpbound.Reduced); why != "" {
		t.Errorf("with time, got %q", why)
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	options := Options{Progress: func(float64, string) { cancel() }}
	if _, err := OfInstance(ctx, oddlyNamed(), "odd", options); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestRecordBelowItsFloorIsFoundWithoutItsFlag(t *testing.T) {
	book := must(records.Embedded())
	if broken := OfBook(book, "book").BelowFloor(); len(broken) != 0 {
		t.Fatalf("the built-in book has %+v", broken)
	}
	greedy := must(book.Find("greedy"))
	greedy.Measured.Value *= 0.9
	if broken := OfBook(records.Book{greedy}, "book").BelowFloor(); len(broken) != 1 {
		t.Errorf("got %+v", broken)
	}
}

func TestBookShowsLimitsProofsAndChampions(t *testing.T) {
	greedy := must(must(records.Embedded()).Find("greedy"))
	greedy.Limit, greedy.Proved = nil, nil
	if page := htmlOf(t, OfBook(records.Book{greedy}, "book")); strings.Contains(page, "proved by computer") {
		t.Error("a record without a proof is called proved")
	}
	greedy.Limit = &records.Limit{Ratio: 0.5, StdErr: 0.00012}
	greedy.Proved = &records.Proved{Algo: "greedy", Claim: "0.51"}
	damaged := greedy
	damaged.Genome.N = -1
	page := htmlOf(t, OfBook(records.Book{greedy, damaged}, "book"))
	for _, want := range []string{
		"0.50000 ± 0.00012", "proved by computer: the ratio of greedy", "at most 0.51", "unless it is marked",
		"First comes phase 1", "The champion is damaged",
	} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
}

func TestRunShowsItsLimitOnlyIfSettled(t *testing.T) {
	run := sampleRun(t)
	// Each vertex has a batch of mass 1 to itself, so the ratio is 1 − 1/e at every n.
	run.Blueprint = &generators.Blueprint{
		Classes: []generators.VertexClass{{Share: 1, Weight: 1}},
		Phases:  []generators.Phase{{Mass: 1, Links: []generators.Link{{Reach: generators.ReachOwn, Rate: 1}}}},
	}
	for trials, want := range map[int]string{2: "not settled", 500: "0.63212"} {
		s := survey{Options: Options{Trials: trials}, own: algos.Balance}
		got := s.limitFacts(t.Context(), run, "run")[0].Text
		if !strings.HasPrefix(got, want) || !strings.Contains(got, "stochmatch limit") {
			t.Errorf("with %d trials: got %q, want %q", trials, got, want)
		}
	}
}
