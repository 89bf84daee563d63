package sim

import (
	"math"

	"github.com/stochmatch/stochmatch/eval/internal/lanes"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// A factorTable holds a function of the load or of the rank for the lanes. Each worker fills in the cells that it
// meets. A value depends on its argument alone, and never on which cells are filled.
type factorTable struct {
	*lanes.Table
	function func(x float64) float64
	// monotone reports whether the function provably goes one way on a range, so that samples cannot miss a spike.
	monotone func(shape.Range) bool
	// sums is set if all edges have one probability. It holds the load after each number of matches,
	// and each of those has a cell with its exact value.
	sums  []float64
	tried []bool
}

const (
	// These are the numbers of cubics to a unit. Both put each knot of gain.General between two cubics.
	coarseDensity, fineDensity = 200, 800
	// maxCells bounds a table to 2 MiB. Cubics then last to a load of 80 or more.
	maxCells = 1 << 16
	// cellAccuracy is the relative error allowed in a cell, a fiftieth of the tolerance for ties.
	cellAccuracy = 2e-11
)

var unknownCell = lanes.Cell{math.NaN()}

// start readies the table, with cubics or, if p is not 0, with a cell for each multiple of p.
func (t *factorTable) start(p float64) {
	*t.Table = lanes.Table{Density: coarseDensity, Cells: []lanes.Cell{unknownCell}}
	if p > 0 {
		t.Density, t.Shift, t.sums = 1/p, 0.5, []float64{0, p}
		return
	}
	// A coarse table stays in the fastest cache, so it is kept if it passes at the likely loads.
	for _, x := range [...]float64{0, 0.7, 2.3} {
		if math.IsNaN(t.cell(int(x * coarseDensity))[0]) {
			t.Density = fineDensity
			return
		}
	}
}

// forget empties the table.
func (t *factorTable) forget() { t.Cells, t.tried = append(t.Cells[:0], unknownCell), t.tried[:0] }

// learn returns the value at an x for which the table has NaN.
func (t *factorTable) learn(x float64) float64 {
	y := t.Position(x)
	if y >= maxCells {
		return t.function(x)
	}
	i := int(y)
	for len(t.tried) <= i {
		t.tried, t.Cells = append(t.tried, false), append(t.Cells, unknownCell)
	}
	if !t.tried[i] {
		t.tried[i], t.Cells[i] = true, t.cell(i)
	}
	if math.IsNaN(t.Cells[i][0]) {
		return t.function(x)
	}
	return t.At(x)
}

// cell returns unknownCell where no cubic fits, as at a jump, a kink, a pole or a change of sign.
func (t *factorTable) cell(i int) lanes.Cell {
	if t.sums != nil {
		for len(t.sums) <= i {
			t.sums = append(t.sums, t.sums[len(t.sums)-1]+t.sums[1])
		}
		if value := t.function(t.sums[i]); !math.IsInf(value, 0) {
			return lanes.Cell{value}
		}
		return unknownCell
	}
	x := func(within float64) float64 { return (float64(i) + within) / t.Density }
	var y [4]float64
	for j := range y {
		y[j] = t.function(x(float64(j) / 3))
	}
	// Newton's forward differences, gathered into powers.
	d1, d2, d3 := y[1]-y[0], (y[2]-y[1])-(y[1]-y[0]), y[3]-y[0]-float64(3*(y[2]-y[1]))
	cell := lanes.Cell{y[0], float64(3*d1) - float64(1.5*d2) + d3, 4.5 * (d2 - d3), 4.5 * d3}
	// Rounding can bring an x from just outside the cell. The first cell has tiny loads instead.
	const margin = 1e-9
	low := -margin
	if i == 0 {
		low = margin
	}
	for _, within := range [...]float64{low, 0.125, 0.5, 0.875, 1 + margin} {
		want := t.function(x(within))
		if !(math.Abs(lanes.Cubic(&cell, within)-want) <= cellAccuracy*math.Abs(want)) || math.IsInf(want, 0) {
			return unknownCell
		}
	}
	if y[0]*y[3] < 0 || !t.monotone(shape.Range{Low: x(0), High: x(1)}) {
		return unknownCell
	}
	return cell
}
