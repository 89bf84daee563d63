// Package outline gives a blueprint's instance without storing its edges, so that describing or drawing a champion of
// thousands of vertices is quick. A test holds it to generators' expansion, edge by edge.
package outline

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/knots"
	"github.com/stochmatch/stochmatch/internal/links"
)

// An Outline is a blueprint at one size.
type Outline struct {
	// P is 0 if the instance is vanishing.
	P           float64
	RandomOrder bool
	// Groups has one entry for each of the blueprint's classes, even an empty one.
	Groups []Group
	// Phases are those that have edges.
	Phases []Phase
}

// A Group is a class of offline vertices.
type Group struct {
	generators.VertexClass
	Name string
	// Weights are in the order of the members, which a reversed class lists backwards.
	Weights []float64
}

// A Phase has its batches that have arrivals and edges. It is Interleaved only if the Phase before it runs beside it.
type Phase struct {
	generators.Phase
	Name    string
	Batches []Batch

	outline *Outline
	n       int
}

// A Batch belongs to the member Index of its phase's driver.
type Batch struct {
	Index int
	Size  float64
}

// New fails where b.Expand(n, p) would, but for a value that only a product of valid factors puts out of range.
func New(b *generators.Blueprint, n int, p float64, randomOrder bool) (*Outline, error) {
	if b == nil {
		return nil, badinput.Errorf("there is no blueprint")
	}
	if err := b.Validate(); err != nil {
		return nil, err
	}
	// With one edge to a link, an expansion is cheap, and still checks the values and gives the weights.
	thin := b.Clone()
	for c := range thin.Classes {
		thin.Classes[c].Reversed = false
		for _, phase := range thin.Phases {
			if phase.Links[c].Reach != generators.ReachNone {
				phase.Links[c].Reach = generators.ReachOwn
			}
		}
	}
	in, err := thin.Expand(n, p)
	if err != nil {
		return nil, err
	}
	o := &Outline{P: p, RandomOrder: randomOrder}
	for c, size := range b.Sizes(n) {
		group := Group{VertexClass: b.Classes[c], Name: "group " + strconv.Itoa(c+1)}
		for _, vertex := range in.Offline[:size] {
			group.Weights = append(group.Weights, vertex.Weight)
		}
		o.Groups, in.Offline = append(o.Groups, group), in.Offline[size:]
	}
	if err := o.addPhases(b.Phases, thin.Classes, n); err != nil {
		return nil, err
	}
	return o, nil
}

func (o *Outline) addPhases(phases []generators.Phase, classes []generators.VertexClass, n int) error {
	// running says whether an interleaved phase would have anything to run beside.
	running, edges := false, 0
	for _, given := range phases {
		running = running && given.Interleaved
		phase := Phase{Phase: given, Name: o.phaseName(len(o.Phases)), outline: o, n: n}
		phase.Interleaved = running && !o.RandomOrder
		batches, err := batchesOf(given, classes, n, o.P)
		if err != nil {
			return err
		}
		for _, batch := range batches {
			reaches := false
			for c := range classes {
				row := phase.Row(batch, c)
				reaches, edges = reaches || row.hasEdge(), edges+row.To-row.From
			}
			if edges > instance.MaxEdges {
				return badinput.Errorf("n = %d gives over %d edges, which is the limit", n, instance.MaxEdges)
			}
			if reaches {
				phase.Batches = append(phase.Batches, batch)
			}
		}
		if len(phase.Batches) > 0 {
			o.Phases, running = append(o.Phases, phase), true
		}
	}
	return nil
}

// phaseName avoids the word "phase" in random order, where none comes before another.
func (o *Outline) phaseName(i int) string {
	if o.RandomOrder {
		return "arrival group " + strconv.Itoa(i+1)
	}
	return "phase " + strconv.Itoa(i+1)
}

// batchesOf returns a phase's batches that have arrivals. It links each to its own member alone, which identifies it.
func batchesOf(phase generators.Phase, classes []generators.VertexClass, n int, p float64) ([]Batch, error) {
	phase.Links = slices.Repeat([]generators.Link{{Reach: generators.ReachNone}}, len(classes))
	phase.Links[phase.Driver] = generators.Link{Reach: generators.ReachOwn, Rate: 1}
	alone := &generators.Blueprint{Classes: classes, Phases: []generators.Phase{phase}}
	in, err := alone.Expand(n, p)
	if err != nil {
		return nil, err
	}
	sizes, first := alone.Sizes(n), 0
	for _, size := range sizes[:phase.Driver] {
		first += size
	}
	batches := make([]Batch, len(in.Batches))
	for k, batch := range in.Batches {
		batches[k] = Batch{batch.Edges[0].To - first, batch.Size}
	}
	return batches, nil
}

// Masses returns the positive masses of the phase before any rounding to arrivals, which may leave a batch out.
func (p *Phase) Masses() (masses []float64) {
	count := len(p.outline.Groups[p.Driver].Weights)
	for i := range count {
		if factor := knots.Drift(float64(p.Drift), i, count) * knots.At(p.Curve, i, count); factor > 0 {
			masses = append(masses, p.Mass*grown(p.Growth, p.n)*factor)
		}
	}
	return masses
}

func grown(growth generators.Growth, n int) float64 { return math.Pow(float64(n), float64(growth)) }

// A Row is the edges from one batch to one group. It reaches the members from From to before To, which include Own
// unless there are none.
type Row struct {
	From, To, Own int
	// OwnValue, if not 0, is the value of the edge to Own.
	OwnValue float64

	top   float64
	curve generators.Curve
	size  int
}

// Row returns the edges from one of the phase's batches to group c.
func (p *Phase) Row(batch Batch, c int) Row {
	link, groups := p.Links[c], p.outline.Groups
	kind, size, count := links.Of(link.Reach), len(groups[c].Weights), len(groups[p.Driver].Weights)
	if kind == nil || size == 0 {
		return Row{}
	}
	unit := grown(link.Growth, p.n) * cmp.Or(p.outline.P, 1)
	r := Row{
		OwnValue: link.OwnRate * unit, size: size,
		top:   link.Rate * unit * knots.Drift(float64(link.Drift), batch.Index, count),
		curve: knots.AppendRow(generators.Curve(nil), link.Table, batch.Index, count),
	}
	r.From, r.To, r.Own = kind.Reach(Narrowing(link), batch.Index, count, size)
	return r
}

// Narrowing returns a link's block and band.
func Narrowing(link generators.Link) links.Narrowing {
	return links.Narrowing{Block: link.Block, Band: link.Band, BandShare: link.BandShare}
}

// Value returns the rate or probability of the edge to a member that the row reaches. It is 0 if there is no edge.
func (r *Row) Value(member int) float64 {
	if member == r.Own && r.OwnValue > 0 {
		return r.OwnValue
	}
	return r.Shared(member)
}

// Shared is Value as it would be without an OwnValue.
func (r *Row) Shared(member int) float64 { return r.top * knots.At(&r.curve, member, r.size) }

// Flat reports whether Shared is the same for all members.
func (r *Row) Flat() bool { return len(r.curve) <= 1 }

func (r *Row) hasEdge() bool {
	for member := r.From; member < r.To; member++ {
		if r.Value(member) > 0 {
			return true
		}
	}
	return false
}
