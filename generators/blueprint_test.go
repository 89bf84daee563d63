package generators

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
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

func TestReversedClassIsListedBackwards(t *testing.T) {
	b := Blueprint{
		Classes: []VertexClass{{Share: 1, Weight: 4, Curve: &Curve{1, 0.5}, Reversed: true}},
		Phases:  []Phase{{Mass: 1, Links: []Link{{Reach: ReachSuffix, Rate: 1, OwnRate: 2}}}},
	}
	in, err := b.Expand(3, 0)
	if err != nil || in.Validate() != nil || in.Offline[0].Weight != 2 || in.Offline[2].Weight != 4 ||
		!reflect.DeepEqual(in.Batches[1].Edges, []instance.Edge{{To: 0, P: 1}, {To: 1, P: 2}}) {
		t.Errorf("got %+v, %v", in, err)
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
		{"classes[0]: size", 5, 0, func(b *Blueprint) { b.Classes[0].Size = 2 }},
		{"classes[0]: size", 5, 0, func(b *Blueprint) { b.Classes[0] = VertexClass{Size: -1, Weight: 1} }},
		{"a class with a share", 5, 0, func(b *Blueprint) {
			b.Classes = []VertexClass{{Size: 1, Weight: 1}, {Size: 4, Weight: 1}}
		}},
		{"classes[1]: growth", 5, 0, func(b *Blueprint) { b.Classes[1].Growth = 5 }},
		{"links[1]: growth", 5, 0, func(b *Blueprint) { b.Phases[0].Links[1].Growth = Growth(math.NaN()) }},
		{"must be above 0", 5, 0, func(b *Blueprint) { b.Classes[0].Curve = &Curve{1, 0} }},
		{"phases[1]: a curve or a table needs a knot", 5, 0, func(b *Blueprint) { b.Phases[1].Curve = &Curve{} }},
		{"phases[1]: knots must be in [0,1]", 5, 0, func(b *Blueprint) { b.Phases[1].Curve = &Curve{1.5} }},
		{"needs a knot", 5, 0, func(b *Blueprint) { b.Phases[0].Links[0].Table = &Table{} }},
		{"equally long", 5, 0, func(b *Blueprint) { b.Phases[0].Links[0].Table = &Table{{1}, {1, 1}} }},
		{"links[0]: knots", 5, 0, func(b *Blueprint) { b.Phases[0].Links[0].Table = &Table{{math.NaN()}} }},
		{"rate must be positive", 5, 0, func(b *Blueprint) { b.Phases[0].Links[0].OwnRate = -1 }},
		{"block and band", 5, 0, func(b *Blueprint) { b.Phases[0].Links[0].Block = -1 }},
		{"block and band", 5, 0, func(b *Blueprint) { b.Phases[0].Links[0].Band = math.MaxInt }},
		{"band_share", 5, 0, func(b *Blueprint) { b.Phases[0].Links[0].BandShare = 2 }},
		{"rate 3 at p = 0.5", 5, 0.5, func(b *Blueprint) { b.Phases[0].Links[0].OwnRate = 3 }},
		{"rate 5 at p = 0.5", 5, 0.5, func(b *Blueprint) { b.Phases[0].Links[0].Growth = 1 }},
		{"weight 1e-200 is outside", 5, 0, func(b *Blueprint) { b.Classes[0].Curve = &Curve{1e-200} }},
		{"edges", 100_000, 0, func(*Blueprint) {}},
	} {
		b := nestedBlueprint(t)
		c.spoil(b)
		if _, err := b.Expand(c.n, c.p); !badinput.Is(err) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want bad input with %q", err, c.want)
		}
	}
}

// sketch writes an instance as its weights, and then each batch as "size: vertex=value ...".
func sketch(in *instance.Instance) string {
	var text strings.Builder
	for _, vertex := range in.Offline {
		fmt.Fprintf(&text, "%.12g ", vertex.Weight)
	}
	for _, batch := range in.Batches {
		fmt.Fprintf(&text, "| %.12g: ", batch.Size)
		for _, edge := range batch.Edges {
			fmt.Fprintf(&text, "%d=%.12g ", edge.To, edge.P)
		}
	}
	return strings.TrimSpace(text.String())
}

func TestBlueprintPartsOnSmallCases(t *testing.T) {
	plain := []VertexClass{{Share: 1, Weight: 1}}
	own := []Link{{Reach: ReachOwn, Rate: 1}}
	linked := func(link Link) Blueprint { return Blueprint{plain, []Phase{{Mass: 1, Links: []Link{link}}}} }
	fixed := Blueprint{
		[]VertexClass{{Share: 1, Weight: 1}, {Size: 2, Weight: 7}, {Share: 2, Weight: 3}},
		[]Phase{{Driver: 1, Mass: 1, Links: []Link{{Reach: ReachNone}, own[0], {Reach: ReachNone}}}},
	}
	for _, c := range []struct {
		name      string
		blueprint Blueprint
		n         int
		p         float64
		want      string
	}{
		{"fixed size", fixed, 5, 0, "1 7 7 3 3 | 1: 1=1 | 1: 2=1"},
		{"n below the fixed size", fixed, 1, 0, "7 | 1: 0=1"},
		{"growth", Blueprint{
			[]VertexClass{{Share: 1, Weight: 3, Growth: 2}},
			[]Phase{{Mass: 5, Growth: 1, Links: []Link{{Reach: ReachAll, Rate: 1, OwnRate: 4, Growth: -1}}}},
		}, 2, 0, "12 12 | 10: 0=2 1=0.5 | 10: 0=0.5 1=2"},
		{"curves", Blueprint{
			[]VertexClass{{Share: 1, Weight: 8, Curve: &Curve{0.5, 1}}},
			[]Phase{{Mass: 4, Curve: &Curve{1, 0, 0.5}, Links: own}},
		}, 5, 0, "4 5 6 7 8 | 4: 0=1 | 2: 1=1 | 1: 3=1 | 2: 4=1"},
		{"an empty finite batch", Blueprint{plain, []Phase{{Mass: 1, Curve: &Curve{0, 0.01, 1}, Links: own}}},
			3, 0.5, "1 1 1 | 1: 1=0.5 | 2: 2=0.5"},
		{"table", linked(Link{Reach: ReachAll, Rate: 8, Table: &Table{{0, 0.5}, {1, 0.5}}}),
			3, 0, "1 1 1 | 1: 1=2 2=4 | 1: 0=4 1=4 2=4 | 1: 0=8 1=6 2=4"},
		{"own rate", linked(Link{Reach: ReachSuffix, Rate: 2, OwnRate: 3, Table: &Table{{0}, {1}}}),
			3, 0.25, "1 1 1 | 4: 0=0.75 | 4: 1=0.75 2=0.25 | 4: 2=0.75"},
		{"block", linked(Link{Reach: ReachSuffix, Rate: 1, Block: 2}),
			3, 0, "1 1 1 | 1: 0=1 1=1 | 1: 1=1 | 1: 2=1"},
		{"band", linked(Link{Reach: ReachAll, Rate: 1, Band: 1}),
			3, 0, "1 1 1 | 1: 0=1 1=1 | 1: 0=1 1=1 2=1 | 1: 1=1 2=1"},
		{"band share", linked(Link{Reach: ReachPrefix, Rate: 1, Band: 1, BandShare: 0.25}),
			4, 0, "1 1 1 1 | 1: 0=1 | 1: 0=1 1=1 | 1: 0=1 1=1 2=1 | 1: 1=1 2=1 3=1"},
		{"averaged above 1", Blueprint{plain, []Phase{{Mass: 0.75, Averaged: true, Links: own}}},
			4, 0.5, "1 1 1 1 | 2: 0=0.5 | 1: 1=0.5 | 2: 2=0.5 | 1: 3=0.5"},
		{"averaged below 1", Blueprint{plain, []Phase{{Mass: 0.5, Averaged: true, Links: own}}},
			4, 1, "1 1 1 1 | 1: 0=1 | 1: 2=1"},
		{"interleaved", Blueprint{
			[]VertexClass{{Share: 2, Weight: 1}, {Share: 1, Weight: 1}},
			[]Phase{
				{Driver: 1, Mass: 1, Links: []Link{{Reach: ReachNone}, own[0]}},
				{Driver: 0, Mass: 2, Links: []Link{own[0], {Reach: ReachNone}}},
				{Driver: 1, Mass: 3, Interleaved: true, Links: []Link{{Reach: ReachNone}, own[0]}},
			},
		}, 6, 0, "1 1 1 1 1 1 | 1: 4=1 | 1: 5=1 | 2: 0=1 | 3: 4=1 | 2: 1=1 | 2: 2=1 | 3: 5=1 | 2: 3=1"},
	} {
		if in, err := c.blueprint.Expand(c.n, c.p); err != nil {
			t.Errorf("%s: %v", c.name, err)
		} else if got := sketch(in); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.name, got, c.want)
		}
	}
}

func oneOf[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

// randomBlueprint returns a valid blueprint that may use every part, now and then with an extreme value.
func randomBlueprint(r *rand.Rand) *Blueprint {
	positive := func() float64 {
		if r.IntN(40) == 0 {
			return oneOf(r, 5e-324, 1e-120, 1e-99, 2e15, 1e99, 1e120, 1e300)
		}
		return 1 - r.Float64()
	}
	knots := func(n int, least float64) Curve {
		curve := make(Curve, n)
		for i := range curve {
			curve[i] = oneOf(r, least, 1, min(positive(), 1))
		}
		return curve
	}
	curve := func(least float64) *Curve { return oneOf(r, nil, new(knots(1+r.IntN(4), least))) }
	drift := func() Drift { return oneOf[Drift](r, 0, 0, 1, -maxDrift, maxDrift) }
	growth := func() Growth { return oneOf[Growth](r, 0, 0, 0, 0, 0, -1, 0.5, -maxGrowth, maxGrowth) }
	b := &Blueprint{Classes: make([]VertexClass, 1+r.IntN(3)), Phases: make([]Phase, 1+r.IntN(3))}
	growing := r.IntN(len(b.Classes))
	for c := range b.Classes {
		b.Classes[c] = VertexClass{Weight: positive(), Drift: drift(), Curve: curve(0.1), Growth: growth()}
		if c == growing || r.IntN(2) == 0 {
			b.Classes[c].Share = positive()
		} else {
			b.Classes[c].Size = oneOf(r, 1, 2, 5, maxCount)
		}
	}
	for i := range b.Phases {
		b.Phases[i] = Phase{
			Driver: r.IntN(len(b.Classes)), Mass: positive(), Drift: drift(), Curve: curve(0), Growth: growth(),
			Averaged: r.IntN(2) == 0, Interleaved: r.IntN(2) == 0,
		}
		for range b.Classes {
			columns := 1 + r.IntN(3)
			table := Table{knots(columns, 0), knots(columns, 0), knots(columns, 0)}[:1+r.IntN(3)]
			b.Phases[i].Links = append(b.Phases[i].Links, Link{
				Reach: oneOf(r, ReachNone, ReachAll, ReachOwn, ReachSuffix, ReachPrefix),
				Block: oneOf(r, 0, 0, 1, 3, maxCount), Band: oneOf(r, 0, 0, 2, maxCount),
				BandShare: oneOf(r, 0, 0, 0.3, 1), Rate: positive(), OwnRate: oneOf(r, 0, positive()),
				Drift: drift(), Table: oneOf(r, nil, &table), Growth: growth(),
			})
		}
	}
	return b
}

func TestValidBlueprintExpandsToValidInstanceOrIsRefused(t *testing.T) {
	const cases = 4000
	r, expanded := rand.New(rand.NewPCG(1, 2)), 0
	for range cases {
		b, n, p := randomBlueprint(r), oneOf(r, 1, 2, 3, 1+r.IntN(40)), oneOf(r, 0, 0, 0, 1, 0.3, 1e-3, 1e-120)
		if err := b.Validate(); err != nil {
			t.Fatal(err)
		}
		in, err := b.Expand(n, p)
		if badinput.Is(err) {
			continue
		}
		if expanded++; err != nil || in.Validate() != nil || len(in.Offline) != n {
			t.Fatalf("%s at n = %d, p = %v: got %v, %v", jsonOf(t, b), n, p, in, err)
		}
	}
	if expanded < cases/3 {
		t.Errorf("only %d of %d blueprints expand", expanded, cases)
	}
}

func jsonOf(t *testing.T, b *Blueprint) string {
	t.Helper()
	text, err := json.Marshal(b)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestBlueprintSurvivesJSON(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		b, read := randomBlueprint(r), new(Blueprint)
		if err := json.Unmarshal([]byte(jsonOf(t, b)), read); err != nil || !reflect.DeepEqual(read, b) {
			t.Fatalf("%s came back as %s, %v", jsonOf(t, b), jsonOf(t, read), err)
		}
	}
}

// wipe sets to zero all the memory that a value can reach, so it also finds a field that is added later.
func wipe(v reflect.Value) {
	switch v.Kind() {
	case reflect.Pointer:
		if !v.IsNil() {
			wipe(v.Elem())
		}
	case reflect.Slice:
		for i := range v.Len() {
			wipe(v.Index(i))
		}
	case reflect.Struct:
		for i := range v.NumField() {
			wipe(v.Field(i))
		}
	}
	v.SetZero()
}

func TestCloneSharesNothing(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for range 200 {
		b := randomBlueprint(r)
		before, clone := jsonOf(t, b), b.Clone()
		if !reflect.DeepEqual(clone, b) {
			t.Fatalf("the clone of %s is %s", before, jsonOf(t, clone))
		}
		if wipe(reflect.ValueOf(clone).Elem()); jsonOf(t, b) != before {
			t.Fatalf("wiping the clone of %s left %s", before, jsonOf(t, b))
		}
	}
}
