// Package limit computes the ratio of a blueprint as n grows without bound, with no random numbers. It only guides a
// search, and none of its figures is reported as a result.
//
// It takes vanishing instances, and rules whose score falls with the load and ignores the rank. Each class is cut into
// cells. In the limit the live members of a cell share one load, so a cell's state is one number: the share of its
// members that have succeeded, which is 1 − e^−load. Each phase is cut into steps in the same way. A step's batches
// are poured over the cells that they reach, and each batch also meets its own vertex.
//
// The error falls with the square of the number of cells. The benchmark's side is the value of a feasible plan, so
// where that plan is poor the blueprint looks easier than it is.
package limit

import (
	"slices"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/knots"
	"github.com/stochmatch/stochmatch/internal/links"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// Applies reports whether an algorithm has a limit of this kind on a class of instances.
func Applies(algorithm algos.Algorithm, class instance.Class) bool {
	s := shape.OnClass(algorithm, class)
	byLoadAlone := s.Kind.IsMonotone() && s.Kind.ReadsLoad() || s.Kind == shape.Opaque && s.IgnoresRank && s.Falling
	return class.Regime == instance.Vanishing && byLoadAlone
}

// Takes reports whether a valid blueprint without drifts has a limit of this kind. It has none if chance keeps a say:
// in a class of fixed size, or where a batch has a few neighbours to choose from besides its own.
func Takes(b *generators.Blueprint) bool {
	for _, phase := range b.Phases {
		for c, link := range phase.Links {
			narrowed := link.Block > 0 || link.Band > 0 || link.BandShare > 0
			if narrowed || c != phase.Driver && (link.Reach == generators.ReachOwn || link.OwnRate > 0) {
				return false
			}
		}
	}
	return !slices.ContainsFunc(b.Phases, func(p generators.Phase) bool { return p.Interleaved }) &&
		!slices.ContainsFunc(b.Classes, func(c generators.VertexClass) bool { return c.Size > 0 })
}

// A Model says what to compute, and how finely.
type Model struct {
	Algorithm algos.Algorithm
	// Adaptive chooses S-OPT as the benchmark, and not the Matching LP.
	Adaptive bool
	// Cells is the number of cells in each class.
	Cells int
}

// Ratio returns the limit of the ratio on a blueprint that Takes accepts, and the work that it took.
func (m Model) Ratio(b *generators.Blueprint) (float64, cost.Work) {
	g := newGrid(b, m.Cells)
	const edgeWork = 220
	return g.value(g.play(m.Algorithm)) / g.value(g.plan(m.Adaptive)), cost.Work(edgeWork * g.edges)
}

// A grid is a blueprint cut into cells and steps.
type grid struct {
	cells []cell
	steps []step
	edges int
}

// A cell holds a part of all offline vertices.
type cell struct{ part, weight float64 }

// A step is the batches of a phase that belong to one cell of its driving class.
type step struct {
	// mass is that of all the batches together, as a multiple of n.
	mass float64
	// own leads from each batch to its own vertex. Its rate is 0 if there is no such edge.
	own edge
	// ownLoad is the load that a whole batch would put there.
	ownLoad float64
	// wide lead from every batch to every member of a cell.
	wide []edge
}

type edge struct {
	cell int
	rate float64
	// early and late say in which halves of the step a wide edge exists. A triangle's border crosses a cell midway.
	early, late bool
}

func newGrid(b *generators.Blueprint, size int) *grid {
	g, shares := new(grid), 0.0
	for _, class := range b.Classes {
		shares += class.Share
	}
	// The middle of cell i is place 2i+1 of these.
	places := 2*size + 1
	for _, class := range b.Classes {
		for i := range size {
			weight := class.Weight * knots.At(class.Curve, 2*i+1, places)
			g.cells = append(g.cells, cell{class.Share / shares / float64(size), weight})
		}
	}
	var row generators.Curve
	var wide []edge
	for _, phase := range b.Phases {
		for i := range size {
			mass, own := phase.Mass*knots.At(phase.Curve, 2*i+1, places), phase.Driver*size+i
			s := step{mass: mass * g.cells[own].part}
			wide = wide[:0]
			for c, link := range phase.Links {
				kind := links.Of(link.Reach)
				if kind == nil {
					continue
				}
				row = knots.AppendRow(row[:0], link.Table, 2*i+1, places)
				from, to := kind.Span(2*i+1, places)
				for j := range size {
					// A cell is reached for half a step if only one of its ends is.
					e := edge{cell: c*size + j, early: from <= 2*j+2 && 2*j+2 < to, late: from <= 2*j && 2*j < to}
					if e.early || e.late || e.cell == own {
						e.rate = link.Rate * knots.At(&row, 2*j+1, places)
					}
					if e.cell == own {
						if s.own = e; link.OwnRate > 0 {
							s.own.rate = link.OwnRate
						}
					}
					if (e.early || e.late) && e.rate > 0 {
						wide = append(wide, e)
					}
				}
			}
			s.ownLoad, s.wide = mass*s.own.rate, slices.Clone(wide)
			g.steps, g.edges = append(g.steps, s), g.edges+len(wide)+1
		}
	}
	return g
}

// value returns the weight that has succeeded, as a multiple of n.
func (g *grid) value(succeeded []float64) float64 {
	total := 0.0
	for c, cell := range g.cells {
		total += cell.part * cell.weight * succeeded[c]
	}
	return total
}

// fillingMass returns the mass that it takes along an edge to make a whole cell succeed.
func (g *grid) fillingMass(e edge) float64 { return g.cells[e.cell].part / e.rate }
