package genome

import (
	"encoding/json"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
)

func marshal(t *testing.T, value any) string {
	t.Helper()
	text, err := json.Marshal(value)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// Without selection, breeding drifts to every corner that the moves can reach.
func TestBreedingStaysInClassAndSparesParents(t *testing.T) {
	for _, s := range []Space{
		{Class: instance.Class{Regime: instance.Vanishing, Equal: true}},
		{Class: instance.Class{Regime: instance.Vanishing, Weighted: true}},
		{Class: instance.Class{Regime: instance.Finite, Equal: true}},
		{Class: instance.Class{Regime: instance.Finite, Equal: true, Weighted: true}, P: 0.3},
		{Class: instance.Class{Regime: instance.Finite}, P: 0.7},
		{Class: instance.Class{Regime: instance.Finite}},
	} {
		for _, kind := range []Space{{Size: 1}, {Size: 6}, {Size: 6, Explicit: true}, {Size: 16}} {
			s.Size, s.Explicit = kind.Size, kind.Explicit
			r := rand.New(rand.NewPCG(1, 2))
			a, b := s.Random(r), s.Random(r)
			for range 300 {
				parents := marshal(t, []Genome{a, b})
				child := s.Mutate(s.Cross(a, b, r), r)
				if marshal(t, []Genome{a, b}) != parents {
					t.Fatalf("breeding changed its parents %s", parents)
				}
				checkGenome(t, s, child)
				a, b = child, a
			}
		}
	}
}

func checkGenome(t *testing.T, s Space, g Genome) {
	t.Helper()
	in, err := g.Expand(s.Size)
	if err == nil {
		err = in.Validate()
	}
	if err != nil {
		t.Fatalf("%v: %s", err, marshal(t, g))
	}
	if in.NumEdges() == 0 || !s.Class.Contains(in.Class()) || s.P > 0 && TopP(in) != s.P || len(in.Offline) > s.Size {
		t.Fatalf("outside %+v: %s", s, marshal(t, g))
	}
	for _, vertex := range in.Offline {
		if vertex.Weight < minRatio/8 || vertex.Weight > 1 {
			t.Fatalf("weight out of bounds: %s", marshal(t, g))
		}
	}
}

func TestSplittingAClassKeepsTheInstance(t *testing.T) {
	blueprints := Families()[:3]
	// These links can be cut without changing an edge. Others, such as a band, need not.
	for _, name := range []generators.Reach{"all", "own", "suffix", "prefix"} {
		b := Families()[0]
		b.Phases[0].Links[0].Reach = name
		blueprints = append(blueprints, b)
	}
	for _, b := range blueprints {
		want, _ := b.Expand(40, 0)
		for class := range b.Classes {
			edit := blueprintEdit{Blueprint: b.Clone(), r: rand.New(rand.NewPCG(1, 2)), class: class}
			edit.splitClass()
			if got, err := edit.Expand(40, 0); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("splitting class %d of %s changed it (%v)", class, marshal(t, b), err)
			}
		}
	}
}

func TestDenseBlueprintsDoNotGrow(t *testing.T) {
	triangular := Genome{Blueprint: Families()[0]}
	if !triangular.Fits(3000) || triangular.Fits(4000) {
		t.Error("want 4.5 million edges taken, and 8 million refused")
	}
}
