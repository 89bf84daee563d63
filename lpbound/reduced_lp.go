package lpbound

import (
	"github.com/stochmatch/stochmatch/internal/lp"
)

// A reducedSide is one of the two LPs that hold the true one between them.
type reducedSide bool

const (
	// outerSide limits only the totals of a piece.
	outerSide reducedSide = false
	// innerSide allows only the shapes of a reducedOffer.
	innerSide reducedSide = true
)

// noRow follows a vertex's last slot, and an omitted slot has noVariable.
const noRow, noVariable = -1, -1

// A reducedLP lets each vertex's chance of being live flow down a chain of
// rows, one for each of its guarded slots. An offer in such a slot takes its
// claim from the row and hands on what does not succeed. One in an unguarded
// slot takes only its load, from the row of the next guarded slot.
type reducedLP struct {
	mesh    *reducedMesh
	side    reducedSide
	problem lp.Problem
	// capacity is each piece's first row: it has one for each end if it is shaped.
	capacity []int
	links    []reducedLink
	// point is the latest iterate.
	point lp.Point
}

// A reducedLink places a slot in the LP: its first variable, and its vertex's
// rows before and after it, which are one if it is unguarded.
type reducedLink struct{ variable, row, next int }

var reducedShapes = []reducedOffer{{decaying: 1}, {steady: 1}, {rising: 1}}

func (l *reducedLP) shaped(piece reducedPiece) bool {
	return l.side == innerSide && !l.mesh.simple(piece)
}

// shapes returns the offers that a slot has variables for. The outer LP needs
// one only, as a measure of the total.
func (l *reducedLP) shapes(piece reducedPiece, link reducedLink) []reducedOffer {
	switch {
	case link.variable == noVariable:
		return nil
	case !l.shaped(piece):
		return reducedShapes[:1]
	case link.row == link.next:
		return reducedShapes[1:]
	}
	return reducedShapes
}

func newReducedLP(m *reducedMesh, side reducedSide) *reducedLP {
	l := &reducedLP{mesh: m, side: side, capacity: make([]int, len(m.pieces)), links: make([]reducedLink, len(m.slots))}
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
			link := reducedLink{variables, rows[edge.To], rows[edge.To]}
			if k == lastPiece[edge.To] {
				link.next = noRow
			} else if m.slots[piece.first+i].guarded {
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
func (l *reducedLP) addVariables(k, i int) (last int) {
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
			if used.last > roundoff*used.first {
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
func (l *reducedLP) offers() []reducedOffer {
	offers := make([]reducedOffer, len(l.links))
	for _, piece := range l.mesh.pieces {
		for i := range l.mesh.edges(piece) {
			slot := piece.first + i
			offer, link := &offers[slot], l.links[slot]
			for j, shape := range l.shapes(piece, link) {
				shape = shape.times(l.point.X[link.variable+j] / l.mesh.usage(shape, &piece, i).claim)
				*offer = reducedOffer{offer.decaying + shape.decaying, offer.steady + shape.steady, offer.rising + shape.rising}
			}
		}
	}
	return offers
}

// prices returns the point's price for each piece.
func (l *reducedLP) prices() []float64 {
	byPiece := make([]float64, len(l.capacity))
	for k, piece := range l.mesh.pieces {
		byPiece[k] = l.point.Y[l.capacity[k]] / piece.size()
		if l.shaped(piece) {
			byPiece[k] += l.point.Y[l.capacity[k]+1] / piece.size()
		}
	}
	return byPiece
}

// A reducedVisit is a slot as the point has it.
type reducedVisit struct {
	piece, slot  int
	weight, live float64
	reducedUsage
}

// walk visits the slots in order of arrival.
func (l *reducedLP) walk(visit func(reducedVisit)) {
	offers, spent := l.offers(), make([]float64, len(l.mesh.in.Offline))
	for k, piece := range l.mesh.pieces {
		for i, edge := range l.mesh.edges(piece) {
			slot := piece.first + i
			used := l.mesh.usage(offers[slot], &piece, i)
			visit(reducedVisit{k, slot, l.mesh.in.Offline[edge.To].Weight, 1 - spent[edge.To], used})
			spent[edge.To] += used.load
		}
	}
}

func (l *reducedLP) value() (total float64) {
	l.walk(func(v reducedVisit) { total += v.weight * v.load })
	return total
}

// overdraft is the load by which an unguarded slot exceeds what its vertex can take.
func (l *reducedLP) overdraft(v reducedVisit) float64 {
	if link := l.links[v.slot]; link.row != link.next || v.claim <= max(0, v.live) {
		return 0
	}
	return v.load * (1 - max(0, v.live)/v.claim)
}

// incomplete reports whether omitted slots or missing guards may account for
// half of a relative gap.
func (l *reducedLP) incomplete(gap float64) bool {
	if l.mesh.sieved {
		return true
	}
	balance := 0.0
	l.walk(func(v reducedVisit) { balance += v.weight * (l.overdraft(v) - gap/2*v.load) })
	return balance > 0
}

// guardOverdrawn guards, in later LPs, the slots that are overdrawn or near it,
// and reports whether any was overdrawn.
func (l *reducedLP) guardOverdrawn() (found bool) {
	const near = 0.8
	l.walk(func(v reducedVisit) {
		found = found || l.overdraft(v) > 0
		if v.claim > near*v.live {
			l.mesh.slots[v.slot].guarded = true
		}
	})
	return found
}

// excessOver splits among the pieces the amount by which this outer LP exceeds
// the inner one. A piece's part is what the outer totals gain in it beyond the
// bound that the inner dual sets, so it is positive only if the inner LP cannot
// match those totals.
func (l *reducedLP) excessOver(inner *reducedLP) []float64 {
	excess := inner.prices()
	for k, piece := range l.mesh.pieces {
		excess[k] *= -piece.size()
	}
	l.walk(func(v reducedVisit) {
		link, after := inner.links[v.slot], 0.0
		if link.next != noRow {
			after = inner.point.Y[link.next]
		}
		excess[v.piece] += v.load*(v.weight-after) - v.live*(inner.point.Y[link.row]-after)
	})
	return excess
}
