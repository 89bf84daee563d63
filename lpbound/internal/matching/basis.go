package matching

import "math"

// A basis is that of a linear program whose columns have at most two entries. Each row has one basic column, which
// leads to the row of its other entry, called the parent. A slack leads back to its own row. So every path of parents
// ends in a cycle, and both the direction of a pivot and the prices can be found by walking.
type basis struct {
	rows   []basisRow
	prices []float64
	// visits counts the rows visited.
	visits int
	// paths and stack are scratch space.
	paths [2][]step
	stack []int
}

// A column has the entry own in the row that holds it, and the entry other in the parent.
type column struct {
	parent           int
	own, other, gain float64
}

type basisRow struct {
	column
	// value is that of the column's variable.
	value float64
	// The children of a row are a doubly linked list that ends in noRow.
	child, next, previous int
	// place is 1 + the row's index in the path being walked, and 0 if it is not there.
	place int
	// fall is how fast the value falls in a pivot, and fallScale the size of the terms that make it up.
	fall, fallScale float64
}

// A step is the amount of a row's column in a combination of basic columns.
type step struct {
	row    int
	amount float64
}

const (
	noRow = -1
	// pivotTolerance is the share of its terms below which a sum is taken to have cancelled.
	pivotTolerance = 1e-11
)

func slack(row int) column { return column{parent: row, own: 1} }

// newBasis returns the basis of slacks, for rows with these limits.
func newBasis(limits []float64) *basis {
	b := &basis{rows: make([]basisRow, len(limits)), prices: make([]float64, len(limits))}
	for i, limit := range limits {
		b.rows[i] = basisRow{column: slack(i), value: limit, child: i, next: noRow, previous: noRow}
	}
	return b
}

// express returns, in path's memory, the combination of basic columns that is entry in one row and 0 in all others.
func (b *basis) express(i int, entry float64, path []step) []step {
	path = path[:0]
	for b.rows[i].place == 0 {
		row := &b.rows[i]
		amount := entry / row.own
		path = append(path, step{i, amount})
		row.place, i, entry = len(path), row.parent, -amount*row.other
	}
	if cycle := path[b.rows[i].place-1:]; entry != 0 {
		// What is left goes round the cycle again and again, which is a geometric series.
		factor := 1 / (1 - entry/(cycle[0].amount*b.rows[i].own))
		for k := range cycle {
			cycle[k].amount *= factor
		}
	}
	for _, s := range path {
		b.rows[s.row].place = 0
	}
	b.visits += len(path)
	return path
}

// pivot brings in a column of row i. It reports false if rounding leaves no column that could go out.
func (b *basis) pivot(i int, c column) bool {
	b.paths[0], b.paths[1] = b.express(i, c.own, b.paths[0]), b.express(c.parent, c.other, b.paths[1])
	for _, path := range b.paths {
		for _, s := range path {
			b.rows[s.row].fall += s.amount
			b.rows[s.row].fallScale += math.Abs(s.amount)
		}
	}
	value, side, last := b.ratioTest()
	for _, path := range b.paths {
		for _, s := range path {
			row := &b.rows[s.row]
			row.value, row.fall, row.fallScale = max(row.value-value*row.fall, 0), 0, 0
		}
	}
	if last == noRow {
		return false
	}
	if side == 1 {
		i, c = c.parent, c.reversed(i)
	}
	// Each row up to the one whose column goes out passes its column on to its parent.
	for _, s := range b.paths[side][:last+1] {
		old := b.rows[s.row]
		b.replace(s.row, c, value)
		c, value = old.reversed(s.row), old.value
	}
	b.reprice(i)
	return true
}

// ratioTest returns how much of the new column fits, and the place in the paths of the column that then runs out.
func (b *basis) ratioTest() (most float64, side, index int) {
	most, index = math.Inf(1), noRow
	for p, path := range b.paths {
		for k, s := range path {
			if row := &b.rows[s.row]; row.fall > pivotTolerance*row.fallScale && row.value/row.fall < most {
				most, side, index = row.value/row.fall, p, k
			}
		}
	}
	if index == noRow {
		most = 0
	}
	return most, side, index
}

// reversed returns the column of row i as its parent would hold it.
func (c column) reversed(i int) column { return column{i, c.other, c.own, c.gain} }

// replace gives a row another column, and moves it among the children of its new parent.
func (b *basis) replace(i int, c column, value float64) {
	row := &b.rows[i]
	if row.previous == noRow {
		b.rows[row.parent].child = row.next
	} else {
		b.rows[row.previous].next = row.next
	}
	if row.next != noRow {
		b.rows[row.next].previous = row.previous
	}
	parent := &b.rows[c.parent]
	row.column, row.value, row.previous, row.next = c, value, noRow, parent.child
	if parent.child = i; row.next != noRow {
		b.rows[row.next].previous = i
	}
}

// reprice works out the prices of a row and of all that lead to it.
func (b *basis) reprice(top int) {
	b.paths[0], b.prices[top] = b.express(top, 1, b.paths[0]), 0
	for _, s := range b.paths[0] {
		b.prices[top] += s.amount * b.rows[s.row].gain
	}
	for b.stack = append(b.stack[:0], top); len(b.stack) > 0; b.visits++ {
		parent := b.stack[len(b.stack)-1]
		b.stack = b.stack[:len(b.stack)-1]
		for i := b.rows[parent].child; i != noRow; i = b.rows[i].next {
			if row := &b.rows[i]; i != top {
				b.prices[i] = (row.gain - row.other*b.prices[parent]) / row.own
				b.stack = append(b.stack, i)
			}
		}
	}
}
