package generators

import (
	"encoding/json"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
)

func nestedBlueprint(t *testing.T) *Blueprint {
	t.Helper()
	const text = `{"classes": [{"share": 3, "weight": 1}, {"share": 7, "weight": 1}], "phases": [
		{"driver": 0, "mass": 1, "links": [{"reach": "suffix", "rate": 1}, {"reach": "all", "rate": 1}]},
		{"driver": 1, "mass": 1, "links": [{"reach": "none"}, {"reach": "own", "rate": 1}]}]}`
	var b Blueprint
	if err := json.Unmarshal([]byte(text), &b); err != nil {
		t.Fatal(err)
	}
	return &b
}

func TestBlueprintExpandsToNamedFamilies(t *testing.T) {
	pool := nestedBlueprint(t)
	pool.Phases[0].Links[0].Reach = ReachOwn
	for family, b := range map[string]*Blueprint{"nested": nestedBlueprint(t), "pool": pool} {
		for _, params := range []Params{{N: 10, K: 3}, {N: 50, K: 15}, {N: 10, K: 3, P: 0.3}} {
			want, err := Generate(family, params)
			if err != nil {
				t.Fatal(err)
			}
			if got, err := b.Expand(params.N, params.P); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("%s %+v: got %v, %v; want %v", family, params, got, err, want)
			}
		}
	}
}

func TestBlueprintLinksClassesOfOtherSizes(t *testing.T) {
	b := &Blueprint{
		Classes: []VertexClass{{Share: 2, Weight: 1}, {Share: 4, Weight: 3}, {Share: 1e-9, Weight: 1}},
		Phases: []Phase{
			{Driver: 0, Mass: 2, Links: []Link{{Reach: ReachNone}, {Reach: ReachOwn, Rate: 0.5},
				{Reach: ReachOwn, Rate: 1}}},
			{Driver: 1, Mass: 1, Links: []Link{{Reach: ReachNone}, {Reach: ReachNone}, {Reach: ReachAll, Rate: 1}}},
		},
	}
	in, err := b.Expand(6, 0)
	if err != nil {
		t.Fatal(err)
	}
	want := []instance.Batch{{Size: 2, Edges: []instance.Edge{{To: 2, P: 0.5}}},
		{Size: 2, Edges: []instance.Edge{{To: 4, P: 0.5}}}}
	if !reflect.DeepEqual(in.Batches, want) || in.Offline[1].Weight != 1 || in.Offline[2].Weight != 3 {
		t.Errorf("got %v", in)
	}
}

func TestBlueprintDriftsAlongAPrefix(t *testing.T) {
	const quadruple = 2 * math.Ln2
	b := &Blueprint{
		Classes: []VertexClass{{Share: 1, Weight: 8, Drift: -quadruple}},
		Phases:  []Phase{{Mass: 4, Drift: quadruple, Links: []Link{{Reach: ReachPrefix, Rate: 1, Drift: -quadruple}}}},
	}
	in, err := b.Expand(3, 0)
	if err != nil {
		t.Fatal(err)
	}
	for i, growth := range []float64{1, 2, 4} {
		batch := in.Batches[i]
		if len(batch.Edges) != i+1 || batch.Edges[0].To != 0 ||
			math.Abs(in.Offline[i].Weight-8/growth)+math.Abs(batch.Size-growth)+
				math.Abs(batch.Edges[i].P-1/growth) > 1e-12 {
			t.Errorf("place %d has %v and %v", i, in.Offline[i], batch)
		}
	}
}

func TestBlueprintRefusals(t *testing.T) {
	for _, c := range []struct {
		want  string
		n     int
		p     float64
		spoil func(*Blueprint)
	}{
		{"needs a class", 5, 0, func(b *Blueprint) { b.Phases = nil }},
		{"classes[1]", 5, 0, func(b *Blueprint) { b.Classes[1].Share = math.NaN() }},
		{"driver 2", 5, 0, func(b *Blueprint) { b.Phases[0].Driver = 2 }},
		{"mass", 5, 0, func(b *Blueprint) { b.Phases[0].Mass = 0 }},
		{"1 links for 2", 5, 0, func(b *Blueprint) { b.Phases[0].Links = b.Phases[0].Links[:1] }},
		{"unknown reach", 5, 0, func(b *Blueprint) { b.Phases[0].Links[0].Reach = "middle" }},
		{"classes[0]: drift", 5, 0, func(b *Blueprint) { b.Classes[0].Drift = Drift(math.NaN()) }},
		{"phases[0]: drift", 5, 0, func(b *Blueprint) { b.Phases[0].Drift = -31 }},
		{"links[0]: drift", 5, 0, func(b *Blueprint) { b.Phases[0].Links[0].Drift = 31 }},
		{"no probability", 5, 0.5, func(b *Blueprint) { b.Phases[0].Links[0].Rate = 3 }},
		{"too many arrivals", 5, 1e-30, func(*Blueprint) {}},
		{"n is 0", 0, 0, func(*Blueprint) {}},
		{"p is 2", 5, 2, func(*Blueprint) {}},
		{"edges", 100_000, 0, func(*Blueprint) {}},
	} {
		b := nestedBlueprint(t)
		c.spoil(b)
		if _, err := b.Expand(c.n, c.p); !badinput.Is(err) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want bad input with %q", err, c.want)
		}
	}
}
