package instance

import (
	"math"
	"testing"

	"github.com/stochmatch/stochmatch/internal/badinput"
)

func TestValidateRefuses(t *testing.T) {
	for name, spoil := range map[string]func(*Instance){
		"no regime":      func(in *Instance) { in.Regime = "" },
		"no vertices":    func(in *Instance) { in.Offline, in.Batches = nil, nil },
		"zero weight":    func(in *Instance) { in.Offline[1].Weight = 0 },
		"huge weight":    func(in *Instance) { in.Offline[1].Weight = 1e101 },
		"broken count":   func(in *Instance) { in.Batches[0].Size = 1.5 },
		"huge count":     func(in *Instance) { in.Batches[0].Size = 1e16 },
		"NaN mass":       func(in *Instance) { in.Regime, in.Batches[0].Size = Vanishing, math.NaN() },
		"infinite rate":  func(in *Instance) { in.Regime, in.Batches[0].Edges[0].P = Vanishing, math.Inf(1) },
		"NaN p":          func(in *Instance) { in.Batches[0].Edges[0].P = math.NaN() },
		"tiny p":         func(in *Instance) { in.Batches[0].Edges[0].P = 1e-101 },
		"p above 1":      func(in *Instance) { in.Batches[0].Edges[0].P = 1.01 },
		"repeated edge":  func(in *Instance) { in.Batches[0].Edges[1].To = 0 },
		"unknown vertex": func(in *Instance) { in.Batches[0].Edges[1].To = 2 },
	} {
		in := sample()
		if spoil(in); !badinput.Is(in.Validate()) {
			t.Errorf("%s: accepted", name)
		}
	}
	if !badinput.Is((*Instance)(nil).Validate()) {
		t.Error("nil: accepted")
	}
}

func TestValidateAcceptsWithoutAllocating(t *testing.T) {
	in := sample()
	in.Regime, in.Batches[0].Size, in.Batches[0].Edges[0].P = Vanishing, 0.5, 7
	var err error
	if allocations := testing.AllocsPerRun(10, func() { err = in.Validate() }); err != nil || allocations > 0 {
		t.Errorf("%v, with %v allocations", err, allocations)
	}
}

func TestClassAndTree(t *testing.T) {
	if got := sample().Class().String(); got != "finite, unequal, weighted" {
		t.Errorf("class %s", got)
	}
	in := &Instance{Regime: Vanishing, Offline: []Vertex{{"a", 1}, {"b", 1}},
		Batches: []Batch{{1, []Edge{{0, 2}, {1, 2}}}, {1, []Edge{{1, 2}}}}}
	if !in.IsTree() {
		t.Error("shrinking neighbourhoods are a tree")
	}
	if in.Batches[0], in.Batches[1] = in.Batches[1], in.Batches[0]; in.IsTree() {
		t.Error("growing neighbourhoods are no tree")
	}
}
