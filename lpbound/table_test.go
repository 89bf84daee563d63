package lpbound

import (
	"io"
	"math"
	"slices"
	"testing"

	"github.com/stochmatch/stochmatch/internal/benchmark"
)

func TestEveryRowIsComplete(t *testing.T) {
	names, slownesses := map[Benchmark]bool{}, map[int]bool{}
	for i, r := range table {
		traits := r.traits
		known := func(name string) bool { return slices.Contains(All(), Benchmark(name)) }
		listedBefore := func(name string) bool { return names[Benchmark(name)] }
		for need, met := range map[string]bool{
			"a name of its own":              r.name != "" && !names[r.name],
			"a default gap":                  r.defaultGap != nil,
			"admit":                          r.admit != nil,
			"a solver":                       r.solve != nil,
			"a summary":                      traits.Summary != "",
			"a slowness of its own":          traits.Slowness > 0 && !slownesses[traits.Slowness],
			"quick edges":                    traits.QuickEdges.Equal > 0 && traits.QuickEdges.Unequal > 0,
			"ascending plain search sizes":   ascending(traits.Search.Plain),
			"ascending general search sizes": ascending(traits.Search.General),
			// A solver that is cut short, and any proof, may fall back on the Matching LP's dual.
			"Under, which leads to matching": r.name == Matching || len(traits.Under) > 0,
			"known names in Under": !slices.ContainsFunc(traits.Under, func(name string) bool {
				return !known(name)
			}),
			"an earlier row for EqualsIfDivisible": traits.EqualsIfDivisible == "" ||
				listedBefore(traits.EqualsIfDivisible),
			"the verifier of its own program":             !r.certifiable() || r.verifier().Program() == string(r.name),
			"no certificate, as it borrows its upper end": !r.borrowsUpper || !r.certifiable(),
		} {
			if !met {
				t.Errorf("row %d, %q, needs %s", i, r.name, need)
			}
		}
		names[r.name], slownesses[traits.Slowness] = true, true
	}
}

// ascending reports whether there are quick sizes, and all sizes are positive and ascending.
func ascending(sizes benchmark.Sizes) bool {
	all := append([]int{0}, sizes.Quick...)
	if sizes.Late != 0 {
		all = append(all, sizes.Late)
	}
	return len(sizes.Quick) > 0 && slices.IsSorted(all) && len(slices.Compact(all)) == len(all)
}

func TestEveryRowDoesWhatItSays(t *testing.T) {
	in := vectorNamed(t, "every-bound-differs")
	brackets := map[Benchmark]Bracket{}
	for _, r := range table {
		got, err := Solve(t.Context(), in, r.name, Options{})
		if brackets[r.name] = got; err != nil || !got.Closed || got.Lower <= 0 {
			t.Errorf("%s: got %+v, %v", r.name, got, err)
		}
	}
	for _, r := range table {
		for other, above := range brackets {
			if got := brackets[r.name]; benchmark.AtMost(r.name, other, false) && got.Lower > above.Upper*(1+1e-12) {
				t.Errorf("%s is %+v, and %s %+v", r.name, got, other, above)
			}
		}
		only := []Benchmark{r.name}
		if _, _, err := Certify(t.Context(), in, only, Options{}); (err == nil) != r.certifiable() {
			t.Errorf("%s: Certify gives %v", r.name, err)
		}
		if _, _, err := Export(t.Context(), io.Discard, in, r.name, Options{}); (err == nil) != r.exportable() {
			t.Errorf("%s: Export gives %v", r.name, err)
		}
		vanishing := staircase(3, one, one, 1)
		if err := Check(vanishing, only, Options{}); (err != nil) != r.traits.FiniteOnly {
			t.Errorf("%s: a vanishing instance gives %v", r.name, err)
		}
		if equal := r.traits.EqualsIfDivisible; equal != "" {
			both, err := SolveAll(t.Context(), vanishing, append(only, Benchmark(equal)), Options{})
			if err != nil || math.Abs(both[0].Lower-both[1].Lower) > 1e-7 {
				t.Errorf("%s: got %+v, %v", r.name, both, err)
			}
		}
	}
}

func TestThriftyIsTheQuickEffort(t *testing.T) {
	in := laborious()[1]
	if old, quick := soptOf(t, in, Options{Thrifty: true}), soptOf(t, in, Options{Effort: Quick}); old != quick {
		t.Errorf("got %+v and %+v", old, quick)
	}
}
