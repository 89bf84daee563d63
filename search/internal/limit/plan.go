package limit

import (
	"math"
	"slices"
)

// An option is an edge of a step as the benchmark sees it.
type option struct {
	edge
	// priority is the gain of a unit of mass, less what later steps would make of the same vertices.
	priority float64
	own      bool
}

// plan returns the share of each cell that succeeds under a good plan that knows the future. It goes back from the
// last step to learn which cells the later steps can fill, and then forward, serving the other cells first.
func (g *grid) plan(adaptive bool) []float64 {
	margins, options := make([]float64, len(g.cells)), make([][]option, len(g.steps))
	for c, cell := range g.cells {
		margins[c] = cell.weight
	}
	all := make([]option, 0, g.edges)
	for i, s := range slices.Backward(g.steps) {
		start := len(all)
		if s.own.rate > 0 {
			all = append(all, option{s.own, s.own.rate * margins[s.own.cell], true})
		}
		for _, e := range s.wide {
			all = append(all, option{e, e.rate * margins[e.cell], false})
		}
		options[i] = all[start:]
		g.serve(s, options[i], adaptive, func(int) float64 { return 1 }, func(c int, share float64) {
			margins[c] *= 1 - share
		})
	}
	succeeded := make([]float64, len(g.cells))
	for i, s := range g.steps {
		g.serve(s, options[i], adaptive, func(c int) float64 { return 1 - succeeded[c] }, func(c int, share float64) {
			succeeded[c] += share
		})
	}
	return succeeded
}

// serve gives a step to its options by falling priority, and sorts them as far as it gets. It tells fill of each
// share of a cell that succeeds.
func (g *grid) serve(s step, options []option, adaptive bool, live func(cell int) float64, fill func(int, float64)) {
	for left := s.mass; left > 1e-12*s.mass && len(options) > 0; options = options[1:] {
		best := 0
		for i := range options {
			if options[i].priority > options[best].priority {
				best = i
			}
		}
		options[0], options[best] = options[best], options[0]
		o := options[0]
		share := live(o.cell)
		// A policy can move the mass of a wide edge to the vertices that are still live, but not that of an own edge.
		if o.own && adaptive {
			share *= -math.Expm1(-s.ownLoad)
		}
		share = min(share, left/g.fillingMass(o.edge))
		fill(o.cell, share)
		left -= share * g.fillingMass(o.edge)
	}
}
