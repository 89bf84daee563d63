package search

import (
	"encoding/json"
	"math/rand/v2"
	"reflect"
	"testing"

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
	for _, s := range []*Settings{
		{Class: instance.Class{Regime: instance.Vanishing, Equal: true}},
		{Class: instance.Class{Regime: instance.Vanishing, Weighted: true}},
		{Class: instance.Class{Regime: instance.Finite, Equal: true}},
		{Class: instance.Class{Regime: instance.Finite, Equal: true, Weighted: true}, P: 0.3},
		{Class: instance.Class{Regime: instance.Finite}, P: 0.7},
		{Class: instance.Class{Regime: instance.Finite}},
	} {
		for _, h := range []habitat{{size: 1}, {size: 6}, {size: 6, explicit: true}, {size: 16}} {
			h.Settings = s
			r := rand.New(rand.NewPCG(1, 2))
			a, b := h.Random(r), h.Random(r)
			for range 300 {
				parents := marshal(t, []genome{a, b})
				child := h.Mutate(h.Cross(a, b, r), r)
				if marshal(t, []genome{a, b}) != parents {
					t.Fatalf("breeding changed its parents %s", parents)
				}
				checkGenome(t, h, child)
				a, b = child, a
			}
		}
	}
}

func checkGenome(t *testing.T, h habitat, g genome) {
	t.Helper()
	in, err := g.expand(h.size)
	if err == nil {
		limits := Settings{Class: h.Class, P: h.P, MaxOffline: h.size, Start: in}
		err = limits.checkInstance(limits.Start)
	}
	if err != nil {
		t.Fatalf("%v: %s", err, marshal(t, g))
	}
	for _, vertex := range in.Offline {
		if vertex.Weight < minRatio/8 || vertex.Weight > 1 {
			t.Fatalf("weight out of bounds: %s", marshal(t, g))
		}
	}
}

func TestSplittingAClassKeepsTheInstance(t *testing.T) {
	for _, b := range familyBlueprints()[:3] {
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
