package genome

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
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
				if child.Blueprint != nil {
					checkGenome(t, s, child)
					child = jumbled(s, s.Refine(s.Restructure(child, r), r), r)
				}
				if marshal(t, []Genome{a, b}) != parents {
					t.Fatalf("breeding changed its parents %s", parents)
				}
				checkGenome(t, s, child)
				a, b = child, a
			}
		}
	}
}

// jumbled moves every number far, and then tidies the blueprint as any later move would.
func jumbled(s Space, g Genome, r *rand.Rand) Genome {
	numbers := s.Numbers(g)
	for i := range numbers {
		numbers[i] += r.NormFloat64()
	}
	if moved, ok := s.Adopt(s.WithNumbers(g, numbers)); ok {
		return moved
	}
	return g
}

func checkGenome(t *testing.T, s Space, g Genome) {
	t.Helper()
	in, err := g.Expand(s.Size, s.Class)
	if err == nil {
		err = in.Validate()
	}
	if err != nil {
		t.Fatalf("%v: %s", err, marshal(t, g))
	}
	// A phase with fewer arrivals than batches may have none at this size. Such a genome is not viable.
	if in.NumEdges() == 0 && s.Class.Regime == instance.Finite {
		return
	}
	outside := s.P > 0 && (TopP(in) > s.P || s.Class.Equal && TopP(in) != s.P)
	if in.NumEdges() == 0 || !s.Class.Contains(in.Class()) || outside || len(in.Offline) > s.Size {
		t.Fatalf("outside %+v: %s", s, marshal(t, g))
	}
	for _, vertex := range in.Offline {
		if vertex.Weight < minRatio*minRatio/8 || vertex.Weight > maxWeight*float64(s.Size) {
			t.Fatalf("weight out of bounds: %s", marshal(t, g))
		}
	}
}

var widest = Space{Class: instance.Class{Regime: instance.Vanishing, Weighted: true}, Size: 60}

// near reports whether two genomes expand to the same instance, up to a relative tolerance.
func near(t *testing.T, a, b Genome, tolerance float64) bool {
	t.Helper()
	x, errX := a.Expand(widest.Size, widest.Class)
	y, errY := b.Expand(widest.Size, widest.Class)
	if errX != nil || errY != nil {
		t.Fatal(errX, errY)
	}
	agree := func(p, q float64) bool { return math.Abs(p/q-1) <= tolerance }
	sameWeight := func(p, q instance.Vertex) bool { return agree(p.Weight, q.Weight) }
	return slices.EqualFunc(x.Offline, y.Offline, sameWeight) &&
		slices.EqualFunc(x.Batches, y.Batches, func(p, q instance.Batch) bool {
			return agree(p.Size, q.Size) && slices.EqualFunc(p.Edges, q.Edges, func(p, q instance.Edge) bool {
				return p.To == q.To && agree(p.P, q.P)
			})
		})
}

func TestNumbersAndKnotsKeepTheInstance(t *testing.T) {
	r, refinements := rand.New(rand.NewPCG(3, 4)), 0
	for range 200 {
		g := jumbled(widest, widest.Refine(widest.Random(r), r), r)
		if !near(t, g, widest.WithNumbers(g, widest.Numbers(g)), 1e-9) {
			t.Fatalf("its own numbers changed %s", marshal(t, g))
		}
		refined := widest.Refine(g, r)
		if !near(t, g, refined, 1e-9) {
			t.Fatalf("more knots changed %s to %s", marshal(t, g), marshal(t, refined))
		}
		if len(widest.Numbers(refined)) > len(widest.Numbers(g)) {
			refinements++
		}
	}
	if refinements < 150 {
		t.Errorf("only %d of 200 blueprints gained numbers", refinements)
	}
}

func TestAFullLoadStaysFull(t *testing.T) {
	g := Genome{Blueprint: Families()[1]}
	g.Blueprint.Phases[0].Mass, g.Blueprint.Phases[0].Links[0].Rate = 2, 0.5
	moved := jumbled(widest, g, rand.New(rand.NewPCG(1, 2))).Blueprint.Phases[0]
	if moved.Mass == 2 || !isOne(loadOf(moved)) {
		t.Errorf("got %+v", moved)
	}
}

func TestDriftsBecomeKnots(t *testing.T) {
	g := Genome{Blueprint: Families()[1]}
	g.Blueprint.Classes[0].Drift, g.Blueprint.Phases[1].Drift, g.Blueprint.Phases[0].Links[1].Drift = -2, 0.1, 0.7
	adopted, ok := widest.Adopt(g)
	if !ok || strings.Contains(marshal(t, adopted), "drift") || !near(t, g, adopted, 0.01) {
		t.Errorf("got %s", marshal(t, adopted))
	}
}

func TestOddBlueprintsAreAdoptedWhole(t *testing.T) {
	b := Families()[2]
	b.Classes[1] = generators.VertexClass{Size: 2, Weight: 1}
	b.Phases = b.Phases[:1]
	b.Phases[0].Links[1].OwnRate, b.Phases[0].Links[1].Growth = 1, -1
	b.Phases[0].Links[0].Table, b.Phases[0].Links[0].Drift = &generators.Table{{1}, {0.2}, {1}}, 0.01
	b.Phases = append(b.Phases, generators.Phase{Mass: 1, Links: []generators.Link{
		{Reach: generators.ReachOwn, Rate: 1}, {Reach: generators.ReachNone, Drift: 1, Table: &generators.Table{}},
	}})
	adopted, ok := widest.Adopt(Genome{Blueprint: b})
	if !ok || !near(t, Genome{Blueprint: b}, adopted, 0.01) {
		t.Fatalf("got %s", marshal(t, adopted))
	}
	checkGenome(t, widest, jumbled(widest, adopted, rand.New(rand.NewPCG(1, 2))))

	plain, even := Space{Class: instance.Class{Regime: instance.Vanishing, Equal: true}, Size: 20}, Families()[0]
	even.Classes[0].Weight, even.Classes[0].Curve = 5, &generators.Curve{1, 1}
	even.Phases[0].Links[0].Table = &generators.Table{{1}, {1}}
	if got, _ := plain.Adopt(Genome{Blueprint: even}); !reflect.DeepEqual(got.Blueprint, Families()[0]) {
		t.Errorf("an equal, unweighted space took %s", marshal(t, got))
	}
}

func TestMovesReachEveryPart(t *testing.T) {
	s, r, seen := widest, rand.New(rand.NewPCG(5, 6)), ""
	s.Class.Regime = instance.Finite
	for range 200 {
		g := s.Refine(s.Restructure(s.Random(r), r), r)
		seen += marshal(t, g) + Kind(g.Blueprint)
	}
	for _, part := range []string{
		`"size"`, `"growth":1`, `"growth":-1`, `"curve"`, `"own_rate"`, `"block"`, `"band"`, `"band_share"`,
		`"interleaved"`, `"averaged"`, `"reversed"`, "a table of rates",
	} {
		if !strings.Contains(seen, part) {
			t.Errorf("no blueprint has %s", part)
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
