package report

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/results"
)

func TestBlueprintInWords(t *testing.T) {
	want := []string{
		"In the order of the offline side, group 1 has 2 vertices of weight 1; group 2 has 1 vertex of weight 1.",
		"First comes phase 1: one batch for each vertex of group 2, with mass 1. " +
			"It reaches all of group 1 at rate 1. It also reaches the vertex at its own position in group 2 at rate 1.",
		"Then comes phase 2: one batch for each vertex of group 1, with a mass that falls from 1 to 0.3679. " +
			"Each reaches group 1 from its own position on at rate 1.",
	}
	if got := must(describeBlueprint(t.Context(), sampleRun(t).Blueprint, 3, 0, false)); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestEachPartInWords(t *testing.T) {
	const plain, own = `{"share": 1, "weight": 1}`, `"links": [{"reach": "own", "rate": 1}]`
	linked := func(link string) string { return `{"mass": 1, "links": [{` + link + `}]}` }
	for _, c := range []struct {
		classes, phases string
		p               float64
		want            []string
	}{
		{
			plain + `, {"size": 1, "weight": 1000, "growth": 1}`,
			`{"mass": 1, "links": [{"reach": "all", "rate": 1},
				{"reach": "all", "rate": 0.002, "growth": -1, "table": [[1], [0]]}]},
			 {"driver": 1, "mass": 1, "growth": 0.5, "links": [{"reach": "all", "rate": 1}, {"reach": "none"}]}`,
			0, []string{
				"group 2 is a single vertex of weight 5000, which grows in proportion to n.",
				"all of group 1 at rate 1 (weight × rate 1).",
				"the vertex of group 2 at a rate that falls from 0.0004 to 0.0001333 over the phase, " +
					"and which shrinks in proportion to 1/n (a weight × rate that falls from 2 to 0.6667 over the " +
					"phase); a rate of 0 leaves out 1 of these edges.",
				"Then comes phase 2: a single batch, with mass 2.236, which grows in proportion to n^0.5.",
			},
		},
		{
			`{"share": 1, "weight": 1, "curve": [0.6, 1, 0.8]}`, `{"mass": 1, "curve": [0, 1], ` + own + `}`, 0.125,
			[]string{
				"of a weight that rises from 0.6 to 1 and then falls to 0.8.",
				"an arrival count that rises from 2 to 8. Of these batches, 1 has no arrivals or no edges.",
				"with probability 0.125.",
			},
		},
		{plain, linked(`"reach": "all", "rate": 2, "table": [[1, 0.5]], "block": 3`), 0, []string{
			"all of group 1 within its block of 3 at a rate that falls from 2 to 1 across the group.",
		}},
		{plain, linked(`"reach": "all", "rate": 10, "table": [[0.2, 0.1], [0.3, 1]]`), 0, []string{
			"a rate between 1 and 10, set by a table of 2 rows by 2 columns: " +
				"across the group it is 2 to 1 at the start of the phase, and 3 to 10 at its end.",
		}},
		// The last batch has no later vertex, so the rate never gets to 2.
		{plain, linked(`"reach": "suffix", "own_rate": 3, "rate": 2, "table": [[0.5], [1]], "band": 2`), 0, []string{
			"its own vertex in group 1 at rate 3, and the later ones within 2 places of its own " +
				"at a rate that rises from 1 to 1.75 over the phase.",
		}},
		{plain, linked(`"reach": "prefix", "own_rate": 3, "rate": 2, "band_share": 0.2`), 0, []string{
			"the earlier ones within 1 place of its own (a distance that grows with the group) at rate 2.",
		}},
		{plain, linked(`"reach": "own", "own_rate": 3, "rate": 2, "block": 2`), 0, []string{
			"Each reaches its own vertex in group 1 at rate 3.",
		}},
		{plain, `{"mass": 0.4, "averaged": true, ` + own + `}, {"mass": 1, "interleaved": true, ` + own + `}`, 1,
			[]string{"with 0.4 arrivals a batch on average (2 in all).", "Alongside, in turns, comes phase 2: one"}},
		{plain, linked(`"reach": "own", "rate": 1`) + "," + linked(`"reach": "none"`) +
			`, {"mass": 2, "curve": [0.25, 0.75], "averaged": true, "interleaved": true, ` + own + `}`, 1,
			[]string{"Then comes", "an average arrival count that rises from 0.5 to 1.5 (5 in all)."}},
	} {
		var b generators.Blueprint
		if err := json.Unmarshal([]byte(`{"classes": [`+c.classes+`], "phases": [`+c.phases+`]}`), &b); err != nil {
			t.Fatal(err)
		}
		got := strings.Join(must(describeBlueprint(t.Context(), &b, 5, c.p, false)), "\n")
		for _, want := range c.want {
			if !strings.Contains(got, want) {
				t.Errorf("%q is missing from\n%s", want, got)
			}
		}
	}
}

func TestSeriesInWords(t *testing.T) {
	for want, values := range map[string][]float64{
		"rate 2.1e-7":                   {2.1e-7},
		"rate about 1":                  {1, 1.00001},
		"a rate that rises from 1 to 3": {1, 2, 3},
		"a rate that falls from 256 through 64, 16 and 4 to 1":          {256, 128, 64, 32, 16, 8, 4, 2, 1},
		"a rate that falls from 2 to 1, rises to 3 and then falls to 2": {2, 2, 1, 1, 3, 3, 2},
		"a rate that rises from 1 through 2 and 2 to 3":                 {1, 2, math.Nextafter(2, 0), 3},

		"a rate that goes up and down between 1 and 4, starting at 2 and ending at 3": {2, 4, 1, 4, 1, 3},
	} {
		if got := course("rate", values); got != want {
			t.Errorf("%v: got %q, want %q", values, got, want)
		}
	}
}

func TestLastGainAndArchive(t *testing.T) {
	run := sampleRun(t)
	page := htmlOf(t, must(OfRun(t.Context(), run, "run", quick)))
	if strings.Contains(page, "Last gain") || strings.Contains(page, "archive") {
		t.Error("a run without a last gain and an archive shows them")
	}
	run.LastGain, run.Generations, run.Seconds = &results.Moment{Generation: 412, Seconds: 5.52}, 900, 120.2
	ratio := results.Ratio{Value: 6, Lower: 10, Upper: 10, Ratio: new(0.6), RatioStdErr: 0.0012}
	run.Archive = []results.Archived{
		{Kind: "2 classes " + markup, Blueprint: run.Blueprint, N: 30, P: 0.25, Ratio: ratio},
		{},
		{Blueprint: &generators.Blueprint{}, N: 3},
		{Blueprint: run.Blueprint, N: -3},
		{Blueprint: run.Blueprint, N: math.MaxInt},
		{Blueprint: run.Blueprint, N: 3, P: 7},
	}
	page = htmlOf(t, must(OfRun(t.Context(), run, "run", quick)))
	for _, want := range []string{
		"generation 412 of 900, after 5.5 s of 120 s", "<h3>Entry 1: 2 classes &lt;/td&gt;",
		"At n = 30 and p = 0.25, its ratio is 0.6000 ± 0.0012.", "group 1 has 20 vertices",
	} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
	if got := strings.Count(page, "is damaged"); got != 5 {
		t.Errorf("%d entries are called damaged, want 5", got)
	}
}

func TestDescriptionStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := describeBlueprint(ctx, sampleRun(t).Blueprint, 3, 0, false); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
