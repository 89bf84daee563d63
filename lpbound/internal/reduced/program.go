package reduced

import (
	"github.com/stochmatch/stochmatch/internal/lp"
	"github.com/stochmatch/stochmatch/lpbound/internal/solver"
)

// A side is one of the two LPs that hold the true one between them.
type side bool

const (
	// outerSide limits only the totals of a piece.
	outerSide side = false
	// innerSide allows only the shapes of a shapedOffer.
	innerSide side = true
)

// noRow follows a vertex's last slot, and an omitted slot has noVariable.
const noRow, noVariable = -1, -1

// A program lets each vertex's chance of being live flow down a chain of
// rows, one for each of its constrained slots. An offer in such a slot takes its
// claim from the row and hands on what does not succeed. One in an unconstrained
// slot takes only its load, from the row of the next constrained slot.
type program struct {
	mesh    *mesh
	side    side
	problem lp.Problem
	// capacity is each piece's first row: it has one for each end if it is shaped.
	capacity []int
	links    []link
	// point is the latest iterate.
	point lp.Point
}

// A link places a slot in the LP: its first variable, and its vertex's
// rows before and after it, which are one if it is unconstrained.
type link struct{ variable, row, next int }

// unitShapes has each of the three shapes at a height of 1.
var unitShapes = []shapedOffer{{decaying: 1}, {steady: 1}, {rising: 1}}

// shaped reports whether a piece's offers are sums of shapes, and not just totals.
func (l *program) shaped(piece piece) bool {
	return l.side == innerSide && !l.mesh.simple(piece)
}

// shapes returns the offers that a slot has variables for. The outer LP needs
// one only, as a measure of the total.
func (l *program) shapes(piece piece, link link) []shapedOffer {
	switch {
	case link.variable == noVariable:
		return nil
	case !l.shaped(piece):
		return unitShapes[:1]
	case link.row == link.next:
		return unitShapes[1:]
	}
	return unitShapes
}

// newProgram adds the rows in order of arrival, which the factorisation can then follow.
func newProgram(m *mesh, side side) *program {
	l := &program{mesh: m, side: side, capacity: make([]int, len(m.pieces)), links: make([]link, len(m.slots))}
	rows, lastPiece := make([]int, len(m.in.Offline)), make([]int, len(m.in.Offline))
	for k, piece := range m.pieces {
		for i, edge := range m.edges(piece) {
			if !m.slots[piece.first+i].omitted {
				lastPiece[edge.To] = k
			}
		}
	}
	for u := range rows {
		rows[u] = l.problem.AddRow(1)
	}
	variables := 0
	for k, piece := range m.pieces {
		l.capacity[k] = l.problem.AddRow(1)
		if l.shaped(piece) {
			l.problem.AddRow(1)
		}
		for i, edge := range m.edges(piece) {
			if m.slots[piece.first+i].omitted {
				l.links[piece.first+i].variable = noVariable
				continue
			}
			link := link{variables, rows[edge.To], rows[edge.To]}
			if k == lastPiece[edge.To] {
				link.next = noRow
			} else if m.slots[piece.first+i].constrained {
				link.next = l.problem.AddRow(0)
			}
			l.links[piece.first+i], rows[edge.To] = link, link.next
			variables = l.addVariables(k, i) + 1
		}
	}
	return l
}

// addVariables adds those of edge i of piece k, and returns the last. Each is
// measured by its claim, which keeps the coefficients within [−1, 1].
func (l *program) addVariables(k, i int) (last int) {
	piece := l.mesh.pieces[k]
	edge, link := l.mesh.edges(piece)[i], l.links[piece.first+i]
	handsOn := link.next != link.row && link.next != noRow
	var buffer [4]lp.Entry
	for _, shape := range l.shapes(piece, link) {
		used, entries := l.mesh.usage(shape, &piece, i), buffer[:0]
		enter := func(row int, value float64) {
			if value != 0 {
				entries = append(entries, lp.Entry{Row: row, Value: value / used.claim})
			}
		}
		if l.shaped(piece) {
			enter(l.capacity[k], used.first)
			if used.last > solver.Roundoff*used.first {
				enter(l.capacity[k]+1, used.last)
			}
		} else {
			enter(l.capacity[k], used.load/edge.P/piece.size())
		}
		if link.next == link.row {
			enter(link.row, used.load)
		} else {
			enter(link.row, used.claim)
		}
		if handsOn {
			enter(link.next, used.load-used.claim)
		}
		last = l.problem.AddVariable(l.mesh.in.Offline[edge.To].Weight*used.load/used.claim, entries...)
	}
	if handsOn {
		last = l.problem.AddVariable(0, lp.Entry{Row: link.row, Value: 1}, lp.Entry{Row: link.next, Value: -1})
	}
	return last
}

// offers returns the point's offer in each slot. They need not be feasible.
func (l *program) offers() []shapedOffer {
	offers := make([]shapedOffer, len(l.links))
	for _, piece := range l.mesh.pieces {
		for i := range l.mesh.edges(piece) {
			slot := piece.first + i
			offer, link := &offers[slot], l.links[slot]
			for j, shape := range l.shapes(piece, link) {
				shape = shape.times(l.point.X[link.variable+j] / l.mesh.usage(shape, &piece, i).claim)
				*offer = shapedOffer{offer.decaying + shape.decaying, offer.steady + shape.steady,
					offer.rising + shape.rising}
			}
		}
	}
	return offers
}

// prices returns the point's price for each piece.
func (l *program) prices() []float64 {
	byPiece := make([]float64, len(l.capacity))
	for k, piece := range l.mesh.pieces {
		byPiece[k] = l.point.Y[l.capacity[k]] / piece.size()
		if l.shaped(piece) {
			byPiece[k] += l.point.Y[l.capacity[k]+1] / piece.size()
		}
	}
	return byPiece
}

// A slotVisit is a slot as the point has it.
type slotVisit struct {
	piece, slot  int
	weight, live float64
	usage
}

// walk visits the LP's slots in order of arrival.
func (l *program) walk(visit func(slotVisit)) {
	offers, spent := l.offers(), make([]float64, len(l.mesh.in.Offline))
	for k, piece := range l.mesh.pieces {
		for i, edge := range l.mesh.edges(piece) {
			slot := piece.first + i
			if l.links[slot].variable == noVariable {
				continue
			}
			used := l.mesh.usage(offers[slot], &piece, i)
			visit(slotVisit{k, slot, l.mesh.in.Offline[edge.To].Weight, 1 - spent[edge.To], used})
			spent[edge.To] += used.load
		}
	}
}

// value is the objective at the point.
func (l *program) value() (total float64) {
	l.walk(func(v slotVisit) { total += v.weight * v.load })
	return total
}

// overdraft is the load by which an unconstrained slot exceeds what its vertex can take.
func (l *program) overdraft(v slotVisit) float64 {
	if link := l.links[v.slot]; link.row != link.next || v.claim <= max(0, v.live) {
		return 0
	}
	return v.load * (1 - max(0, v.live)/v.claim)
}

// incomplete reports whether omitted slots or missing constraints may account for
// half of a relative gap.
func (l *program) incomplete(gap float64) bool {
	if l.mesh.sifted() {
		return true
	}
	balance := 0.0
	l.walk(func(v slotVisit) { balance += v.weight * (l.overdraft(v) - gap/2*v.load) })
	return balance > 0
}

// constrainOverdrawn constrains, in later LPs, the slots that are overdrawn or near it,
// and reports whether any was overdrawn.
func (l *program) constrainOverdrawn() (found bool) {
	const near = 0.8
	l.walk(func(v slotVisit) {
		found = found || l.overdraft(v) > 0
		if v.claim > near*v.live {
			l.mesh.slots[v.slot].constrained = true
		}
	})
	return found
}

// excessOver splits among the pieces the amount by which this outer LP exceeds
// the inner one. A piece's part is what the outer totals gain in it beyond the
// bound that the inner dual sets, so it is positive only if the inner LP cannot
// match those totals.
func (l *program) excessOver(inner *program) []float64 {
	excess := inner.prices()
	for k, piece := range l.mesh.pieces {
		excess[k] *= -piece.size()
	}
	l.walk(func(v slotVisit) {
		link, after := inner.links[v.slot], 0.0
		if link.next != noRow {
			after = inner.point.Y[link.next]
		}
		excess[v.piece] += v.load*(v.weight-after) - v.live*(inner.point.Y[link.row]-after)
	})
	return excess
}
