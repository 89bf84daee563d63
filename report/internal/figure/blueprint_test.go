package figure

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/report/internal/outline"
)

// varied has every kind of class and link. Its second phase has no edges.
const varied = `{"classes": [
	{"size": 1, "weight": 3, "growth": 0.25}, {"share": 2, "weight": 1, "drift": -1, "reversed": true},
	{"share": 1, "weight": 2, "curve": [0.5, 1]}
], "phases": [
	{"driver": 1, "mass": 1, "drift": 0.7, "links": [{"reach": "all", "rate": 2, "growth": -0.25, "drift": -1},
		{"reach": "suffix", "rate": 2, "own_rate": 0.5, "table": [[0.2, 1], [1, 0.4]]}, {"reach": "own", "rate": 1}]},
	{"driver": 1, "mass": 1, "links": [{"reach": "none"}, {"reach": "none"}, {"reach": "none"}]},
	{"driver": 2, "mass": 1.5, "curve": [0, 1, 1], "averaged": true, "links": [{"reach": "none"},
		{"reach": "all", "rate": 1, "band": 1, "band_share": 0.2, "drift": 0.5},
		{"reach": "prefix", "rate": 1, "block": 40}]},
	{"driver": 0, "mass": 9, "growth": 0.5, "links": [{"reach": "own", "rate": 1}, {"reach": "own", "rate": 2},
		{"reach": "all", "rate": 1, "table": [[1, 1, 0, 0, 0.5]]}]}
]}`

func expand(t *testing.T, b *generators.Blueprint, n int, p float64) (*outline.Outline, *instance.Instance) {
	t.Helper()
	o, err := outline.New(b, n, p, false)
	if err != nil {
		t.Fatal(err)
	}
	in, err := b.Expand(n, p)
	if err != nil {
		t.Fatal(err)
	}
	return o, in
}

func variedBlueprint(t *testing.T) (b *generators.Blueprint) {
	t.Helper()
	if err := json.Unmarshal([]byte(varied), &b); err != nil {
		t.Fatal(err)
	}
	return b
}

// eachCell visits every pair of a batch and a vertex with its value in the expansion, its row, and its centre.
func eachCell(m *matrix, in *instance.Instance, visit func(want float64, row outline.Row, member int, at vg.Point)) {
	batches := in.Batches
	for i, phase := range m.Phases {
		arrived := 0.0
		for _, batch := range phase.Batches {
			values := make([]float64, len(in.Offline))
			for _, edge := range batches[0].Edges {
				values[edge.To] = edge.P
			}
			y := m.bands[i] + (m.bands[i+1]-m.bands[i])*vg.Length((arrived+batches[0].Size/2)/arrivalsOf(phase))
			arrived, batches = arrived+batches[0].Size, batches[1:]
			for c, group := range m.Groups {
				row, size := phase.Row(batch, c), len(group.Weights)
				for place, want := range values[:size] {
					member := place
					if group.Reversed {
						member = size - 1 - place
					}
					visit(want, row, member, vg.Point{X: m.columns[c] + m.memberWidth(c)*(vg.Length(place)+0.5), Y: y})
				}
				values = values[size:]
			}
		}
	}
}

// covers reports whether a point lies in a polygon, or under a bold line.
func (s shape) covers(at vg.Point, filled bool) (inside bool) {
	for i, a := range s.points {
		b := s.points[(i+1)%len(s.points)]
		if filled {
			inside = inside != ((a.Y > at.Y) != (b.Y > at.Y) && at.X < a.X+(b.X-a.X)*(at.Y-a.Y)/(b.Y-a.Y))
		} else if along := b.Sub(a); i+1 < len(s.points) {
			off := at.Sub(a).Sub(along.Scale(min(max(at.Sub(a).Dot(along)/along.Dot(along), 0), 1)))
			inside = inside || off.Dot(off) <= bold*bold/4
		}
	}
	return inside
}

// topShade returns the shade of the last shape that covers a point, or 0.
func topShade(shapes []shape, at vg.Point, filled bool) uint8 {
	for _, s := range slices.Backward(shapes) {
		if s.covers(at, filled) {
			return s.shade
		}
	}
	return 0
}

func TestBlueprintShowsItsExpansion(t *testing.T) {
	for _, c := range []struct {
		n int
		p float64
	}{{2, 0}, {13, 0}, {30, 0.25}, {200, 0}} {
		o, in := expand(t, variedBlueprint(t), c.n, c.p)
		m := newMatrix(o)
		polygons, lines := m.shapes()
		edges, wrong, cells := 0, 0, 0
		eachCell(m, in, func(want float64, row outline.Row, member int, at vg.Point) {
			got := 0.0
			if member >= row.From && member < row.To {
				got = row.Value(member)
			}
			if math.Abs(got-want) > 1e-12*want {
				t.Fatalf("%+v: the outline has %v for an edge of %v", c, got, want)
			}
			if want > 0 {
				edges++
			}
			own := want > 0 && member == row.Own
			if cells++; c.n > 100 && cells%7 != 0 && !own {
				return
			}
			if !own && topShade(lines, at, false) != 0 {
				return // A bold line covers its neighbours.
			}
			// An outline may stray by the fineness, and a gradient by one shade.
			near := []vg.Point{{}, {X: fineness}, {X: -fineness}, {Y: fineness}, {Y: -fineness}}
			if !slices.ContainsFunc(near, func(by vg.Point) bool {
				shade := cmp.Or(topShade(lines, at.Add(by), false), topShade(polygons, at.Add(by), true))
				off := int(shade) - int(m.shadeOf(want))
				return (shade == 0) == (want == 0) && off*off <= 1
			}) {
				wrong++
			}
		})
		if edges != in.NumEdges() || wrong > 0 {
			t.Errorf("%+v: %d of %d edges are in the outline, and %d cells look wrong", c, edges, in.NumEdges(), wrong)
		}
	}
}

func TestBlueprintIsNamedShapes(t *testing.T) {
	b := variedBlueprint(t)
	b.Phases[1].Interleaved, b.Phases[2].Interleaved = true, true
	for randomOrder, wants := range map[bool][]string{
		false: {"group 1\n", "1 vertex\n", "1333 vertices", "phase 3\n", "in turns", "weight", "rate"},
		true:  {"arrival group 3\n", "random order"},
	} {
		o, err := outline.New(b, 2000, 0, randomOrder)
		if err != nil {
			t.Fatal(err)
		}
		got := svgText(t, Blueprint(o))
		for _, want := range wants {
			if !strings.Contains(got, want) {
				t.Errorf("%q is missing", want)
			}
		}
		if strings.Contains(got, "in turns") == randomOrder {
			t.Error("phases take turns only in the given order")
		}
	}
}

func TestDiagonalOfAPlainInstanceIsBold(t *testing.T) {
	_, in := expand(t, &generators.Blueprint{
		Classes: []generators.VertexClass{{Share: 1, Weight: 1}},
		Phases:  []generators.Phase{{Mass: 1, Links: []generators.Link{{Reach: generators.ReachOwn, Rate: 1}}}},
	}, 3000, 0)
	picture := newRaster(in, false).image()
	row := picture.Pix[rasterHeight/2*picture.Stride:][:rasterWidth]
	if dark := strings.Count(string(row), string(rune(shades))); dark < 2*loneRadius || dark > 6*loneRadius {
		t.Errorf("the diagonal is %d dark pixels wide", dark)
	}
}
