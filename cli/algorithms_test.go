package cli

import (
	"slices"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/primaldual"
)

// A lightest is a user's algorithm with any name. It prefers the vertex of least weight.
type lightest string

func (l lightest) Name() string { return string(l) }

func (lightest) Score(c algos.Candidate) float64 { return -c.Weight }

func TestOwnAlgorithmIsKnownToTheCommands(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, c := range [][2]string{
		{"gen triangular --n 3 --p 0.5 -o three.json", ""},
		{"eval three.json", "\nlightest "},
		{"eval three.json --algo lightest --json", `"algo": "lightest"`},
		{"__complete eval three.json --algo greedy,li", "greedy,lightest\n"},
		{"search --algo lightest --p 0.5 --max-offline 2 --generations 1 --out run", "lightest against matching"},
		{"search --algo lightest --resume run --generations 2", "2 generations"},
		{"search --resume run --generations 3", "3 generations"},
		{"report run --trials 100 -o -", "lightest: simulated"},
		{"report three.json --algo lightest --trials 100 -o -", "lightest: simulated"},
	} {
		var out strings.Builder
		root := newRootCommand(lightest("lightest"))
		root.SetArgs(strings.Fields(c[0]))
		root.SetOut(&out)
		root.SetErr(&out)
		if status := run(t.Context(), root); status != exitDone || !strings.Contains(out.String(), c[1]) {
			t.Errorf("%s: got status %d and %.500q, want %q in it", c[0], status, &out, c[1])
		}
	}
}

func TestOwnAlgorithmNeedsAUsableName(t *testing.T) {
	for _, own := range []algos.Algorithm{nil, lightest(""), lightest("greedy"), lightest("a,b"), lightest("score:w")} {
		if catalog(append(algos.All(), own)).check() == nil {
			t.Errorf("%#v was accepted", own)
		}
	}
	if err := catalog(append(algos.All(), lightest("lightest"))).check(); err != nil {
		t.Error(err)
	}
}

func TestAuditOffersTheAlgorithmsThatItCanRun(t *testing.T) {
	in, err := generators.Generate("triangular", generators.Params{N: 2})
	if err != nil {
		t.Fatal(err)
	}
	for _, algorithm := range algos.All() {
		_, err := primaldual.Audit(t.Context(), in, algorithm, primaldual.AuditOptions{Trials: 64})
		if offered := slices.Contains(audited, algorithm); offered != (err == nil) {
			t.Errorf("%s: offered is %v, and the audit gives %v", algorithm.Name(), offered, err)
		}
	}
}
