package genome

import (
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/internal/knots"
)

// A stretch is a part of a class or a phase, in thousandths.
type stretch struct{ from, to int }

var wholeStretch = stretch{0, 1000}

// place returns where knot i of count lies if they span the stretch, as place at of the given places.
func (s stretch) place(i, count int) (at, places int) {
	if count == 1 {
		return s.from + s.to, 2*wholeStretch.to + 1
	}
	return s.from*(count-1) + i*(s.to-s.from), wholeStretch.to*(count-1) + 1
}

// resample returns a table of the given shape that follows part of another, which may be nil.
func resample(t *generators.Table, rows, columns int, along, across stretch) *generators.Table {
	sampled := make(generators.Table, rows)
	for i := range sampled {
		at, places := along.place(i, rows)
		row := knots.AppendRow(generators.Curve(nil), t, at, places)
		for j := range columns {
			at, places := across.place(j, columns)
			sampled[i] = append(sampled[i], knots.At(&row, at, places))
		}
	}
	return &sampled
}

func shapeOf(t *generators.Table) (rows, columns int) {
	if t == nil {
		return 1, 1
	}
	return len(*t), len((*t)[0])
}

// asTable returns a table of one row that shares the curve's knots.
func asTable(c *generators.Curve) *generators.Table {
	if c == nil {
		return nil
	}
	return &generators.Table{*c}
}

func cutTable(t *generators.Table, along, across stretch) *generators.Table {
	if t == nil {
		return nil
	}
	rows, columns := shapeOf(t)
	return resample(t, rows, columns, along, across)
}

func cutCurve(c *generators.Curve, part stretch) *generators.Curve {
	if c == nil {
		return nil
	}
	return &(*cutTable(asTable(c), wholeStretch, part))[0]
}

// reshaped returns a table after a function has changed its numbers of rows and columns.
func reshaped(t *generators.Table, rows, columns func(int) int) *generators.Table {
	oldRows, oldColumns := shapeOf(t)
	return resample(t, rows(oldRows), columns(oldColumns), wholeStretch, wholeStretch)
}

func reshapedCurve(c *generators.Curve, count func(int) int) *generators.Curve {
	return &(*reshaped(asTable(c), same, count))[0]
}

// more puts a new knot between every two, which leaves a curve as it is. Fewer undoes that.
func more(count int) int  { return max(2, 2*count-1) }
func fewer(count int) int { return (count + 1) / 2 }
func same(count int) int  { return count }
func one(int) int         { return 1 }

// maxKnots is the most knots along a phase or across a class: 5 at first, and at most 33.
func (s Space) maxKnots() int { return 4<<min(s.Depth, 3) + 1 }

func (e blueprintEdit) refineAlong() bool  { return e.refineLink(more, same) }
func (e blueprintEdit) refineAcross() bool { return e.refineLink(same, more) }

// refineLink first gives the edge to a driver's own vertex a rate of its own, since that one keeps the vertex filled.
func (e blueprintEdit) refineLink(rows, columns func(int) int) bool {
	link := e.link()
	if e.space.Class.Equal || !linked(*link) {
		return false
	}
	isOwn := link.Reach == generators.ReachOwn
	if e.Phases[e.phase].Driver == e.class && !isOwn && link.Table == nil && link.OwnRate == 0 {
		link.OwnRate = link.Rate
	}
	link.Table = reshaped(link.Table, rows, columns)
	along, across := shapeOf(link.Table)
	return max(along, across) <= e.space.maxKnots() && (across == 1 || !isOwn && e.Classes[e.class].Size != 1)
}

func (e blueprintEdit) refineMass() bool {
	phase := &e.Phases[e.phase]
	phase.Curve, phase.Averaged = reshapedCurve(phase.Curve, more), true
	return len(*phase.Curve) <= e.space.maxKnots()
}

func (e blueprintEdit) refineWeight() bool {
	class := &e.Classes[e.class]
	class.Curve = reshapedCurve(class.Curve, more)
	return e.space.Class.Weighted && class.Size != 1 && len(*class.Curve) <= e.space.maxKnots()
}

// tuneKnot changes one knot of a curve. Now and then it makes more knots first.
func (e blueprintEdit) tuneKnot() bool {
	if e.r.IntN(4) == 0 && !refiningMoves[e.r.IntN(len(refiningMoves))](e) {
		return false
	}
	tables := slices.DeleteFunc(tablesOf(e.Blueprint), func(t *generators.Table) bool { return t == nil })
	if len(tables) == 0 {
		return false
	}
	table := *tables[e.r.IntN(len(tables))]
	row := table[e.r.IntN(len(table))]
	j := e.r.IntN(len(row))
	row[j] = nudge(row[j], e.r)
	return true
}

// MostKnots returns the most knots that a blueprint has along one phase or across one class.
func MostKnots(b *generators.Blueprint) int {
	most := 1
	for _, t := range tablesOf(b) {
		rows, columns := shapeOf(t)
		most = max(most, rows, columns)
	}
	return most
}

// tablesOf lists all the curves and tables of a blueprint, with nil for each that is absent.
func tablesOf(b *generators.Blueprint) (tables []*generators.Table) {
	for _, class := range b.Classes {
		tables = append(tables, asTable(class.Curve))
	}
	for _, phase := range b.Phases {
		tables = append(tables, asTable(phase.Curve))
		for _, link := range phase.Links {
			tables = append(tables, link.Table)
		}
	}
	return tables
}

// replaceDrifts turns every drift into knots, so that a search has one way to vary a value.
func replaceDrifts(b *generators.Blueprint) {
	for c := range b.Classes {
		class := &b.Classes[c]
		class.Curve, class.Drift = withDrift(class.Curve, class.Drift), 0
	}
	for i := range b.Phases {
		phase := &b.Phases[i]
		phase.Curve, phase.Drift = withDrift(phase.Curve, phase.Drift), 0
		for c := range phase.Links {
			link := &phase.Links[c]
			if !linked(*link) || link.Drift == 0 {
				continue
			}
			rows, _ := shapeOf(link.Table)
			factors := withDrift(reshapedCurve(nil, func(int) int { return rows }), link.Drift)
			link.Drift = 0
			link.Table = reshaped(link.Table, func(int) int { return len(*factors) }, same)
			for j, row := range *link.Table {
				for k := range row {
					row[k] *= (*factors)[j]
				}
			}
		}
	}
}

// withDrift returns a curve times a drift, to within 1%.
func withDrift(c *generators.Curve, drift generators.Drift) *generators.Curve {
	if drift == 0 {
		return c
	}
	const stepPerKnot, mostKnots = 0.25, 33
	_, count := shapeOf(asTable(c))
	for math.Abs(float64(drift)) > stepPerKnot*float64(count-1) && count < mostKnots {
		count = more(count)
	}
	c = reshapedCurve(c, func(int) int { return count })
	for i := range *c {
		(*c)[i] *= math.Exp(float64(drift)*float64(i)/float64(count-1) - max(float64(drift), 0))
	}
	return c
}
