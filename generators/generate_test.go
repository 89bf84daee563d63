package generators_test

import (
	"crypto/sha256"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
)

func generate(t *testing.T, family string, params generators.Params) *instance.Instance {
	t.Helper()
	in, err := generators.Generate(family, params)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

func offlineDegrees(in *instance.Instance) []int {
	degrees := make([]int, len(in.Offline))
	for _, batch := range in.Batches {
		for _, edge := range batch.Edges {
			degrees[edge.To]++
		}
	}
	return degrees
}

func TestNamedFamiliesEqualTheVectors(t *testing.T) {
	for vector, params := range map[string]generators.Params{
		"nested-3-2": {N: 3, K: 2}, "nested-7-2": {N: 7}, "nested-10-3": {N: 10}, "nested-50-17": {N: 50},
		"pool-6-2": {N: 6, K: 2}, "pool-50-19": {N: 50}, "triangular-3-p0.1": {N: 3, P: 0.1},
	} {
		want, err := instance.ReadFile("../testdata/vectors/"+vector+".json", instance.ReadOptions{})
		family, _, _ := strings.Cut(vector, "-")
		if err != nil || !reflect.DeepEqual(generate(t, family, params), want) {
			t.Errorf("%s differs (%v)", vector, err)
		}
	}
}

func TestThickZListsSharedVerticesFirst(t *testing.T) {
	got := fmt.Sprint(generate(t, "thick-z", generators.Params{N: 4}).Batches)
	if want := "[{1 [{0 1} {1 1} {2 1}]} {1 [{0 1} {1 1} {3 1}]} {1 [{0 1}]} {1 [{1 1}]}]"; got != want {
		t.Errorf("got %s", got)
	}
}

func TestEveryFamilyHasWorkingDefaults(t *testing.T) {
	for _, family := range generators.Families() {
		for _, params := range []generators.Params{{}, {N: 1}, {N: 2, P: 1}, {N: 3, P: 0.3}} {
			class := generate(t, family.Name, params).Class()
			if !class.Equal || class.Weighted || (class.Regime == instance.Finite) != (params.P > 0) {
				t.Errorf("%s %+v is %s", family.Name, params, class)
			}
		}
	}
}

func TestSeedFixesTheOutput(t *testing.T) {
	digest := func(seed uint64) string {
		hash := sha256.New()
		for _, family := range []string{"erdos-renyi", "regular", "power-law", "geometric"} {
			for _, kind := range []generators.Probabilities{generators.Product, generators.Independent} {
				in := generate(t, family, generators.Params{N: 23, P: 0.5, Seed: seed, Probabilities: kind,
					Weighted: true})
				if err := instance.Write(hash, in, instance.JSON); err != nil {
					t.Fatal(err)
				}
			}
		}
		return fmt.Sprintf("%.8x", hash.Sum(nil))
	}
	if got := digest(1); got != "1da9f18e0fa45bec" || got == digest(2) {
		t.Errorf("seed 1 gives %s, and seed 2 %s", got, digest(2))
	}
}

func TestRegularIsEvenOnBothSides(t *testing.T) {
	for _, size := range [][3]int{{200, 2000, 20}, {7, 50, 5}, {5, 9, 5}, {30, 2, 4}} {
		in := generate(t, "regular", generators.Params{N: size[0], Arrivals: size[1], Degree: size[2], P: 0.1})
		uneven := slices.ContainsFunc(in.Batches,
			func(b instance.Batch) bool { return b.Size != 1 || len(b.Edges) != size[2] })
		degrees := offlineDegrees(in)
		if uneven || len(in.Batches) != size[1] || slices.Max(degrees)-slices.Min(degrees) > 1 {
			t.Errorf("%v: uneven arrivals: %v, offline degrees %v", size, uneven, degrees)
		}
	}
}

func TestEdgesHaveTheirStatedChance(t *testing.T) {
	const n, arrivals = 20, 5000
	harmonic := 0.0
	for u := range n {
		harmonic += 1 / float64(u+1)
	}
	for _, c := range []struct {
		family string
		degree int
	}{{"erdos-renyi", 3}, {"erdos-renyi", n}, {"geometric", 1}, {"geometric", 12}, {"geometric", n}, {"power-law", 1}} {
		in := generate(t, c.family, generators.Params{N: n, Arrivals: arrivals, Degree: c.degree})
		for u, got := range offlineDegrees(in) {
			chance := float64(c.degree) / n
			if c.family == "power-law" {
				chance = 1 / float64(u+1) / harmonic
			}
			if math.Abs(float64(got)-arrivals*chance) > 4*math.Sqrt(arrivals*chance*(1-chance)) {
				t.Errorf("%v: vertex %d has degree %d, want about %.0f", c, u, got, arrivals*chance)
			}
		}
	}
}

func TestUnequalValuesAndWeights(t *testing.T) {
	for _, kind := range []generators.Probabilities{generators.Product, generators.Independent} {
		in := generate(t, "complete", generators.Params{P: 0.2, PMin: 0.01, Probabilities: kind, MaxWeight: 3})
		rankOne, first := true, in.Batches[0].Edges
		for _, batch := range in.Batches {
			for u, edge := range batch.Edges {
				if w := in.Offline[u].Weight; edge.P < 0.01 || edge.P > 0.2 || w < 1 || w > 3 {
					t.Errorf("%s: p %v, weight %v", kind, edge.P, w)
				}
				rankOne = rankOne && math.Abs(edge.P*first[0].P-first[u].P*batch.Edges[0].P) < 1e-15
			}
		}
		if class := in.Class(); class.Equal || !class.Weighted || rankOne != (kind == generators.Product) {
			t.Errorf("%s: class %s, a product: %v", kind, class, rankOne)
		}
	}
}

func TestGenerateRefuses(t *testing.T) {
	for _, c := range []struct {
		family, want string
		params       generators.Params
	}{
		{"nsted", "unknown family", generators.Params{}},
		{"triangular", "k does not apply", generators.Params{K: 2}},
		{"pool", "arrivals does not apply", generators.Params{Arrivals: 2}},
		{"complete", "degree applies only", generators.Params{Degree: 2}},
		{"nested", "k is 11", generators.Params{K: 11}},
		{"nested", "n is -1", generators.Params{N: -1}},
		{"regular", "n is 1000001", generators.Params{N: 1_000_001}},
		{"triangular", "50005000 edges", generators.Params{N: 10_000}},
		{"regular", "degree is 11", generators.Params{Degree: 11}},
		{"regular", "arrivals is", generators.Params{P: 1e-9}},
		{"pool", "p is NaN", generators.Params{P: math.NaN()}},
		{"pool", "least p applies only", generators.Params{PMin: 0.1}},
		{"pool", "least p is 0.6", generators.Params{P: 0.5, PMin: 0.6, Probabilities: generators.Product}},
		{"pool", "unknown probabilities", generators.Params{Probabilities: "same"}},
		{"pool", "largest weight", generators.Params{MaxWeight: 0.5}},
	} {
		if _, err := generators.Generate(c.family, c.params); !badinput.Is(err) ||
			!strings.Contains(err.Error(), c.want) {
			t.Errorf("%s %+v: got %v, want %s", c.family, c.params, err, c.want)
		}
	}
}
