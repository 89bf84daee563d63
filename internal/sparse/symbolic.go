package sparse

import (
	"context"
	"errors"
	"math"
	"slices"
)

const (
	// maxWidth keeps a panel's rows in cache, and turns a dense trailing block
	// into a blocked factorisation.
	maxWidth = 96
	// A panel may grow taller by one part in paddingShare to become wider,
	// since arithmetic on zeros costs less than the indexing of thin panels.
	paddingShare = 3
	// maxFactorEntries is 2 GiB of values.
	maxFactorEntries = 1 << 28
	// cheapWork is the work, per entry of A, below which no better order is sought.
	cheapWork = 50
	// heavyWork is the work from which it pays to lay the factor out again, for wider panels.
	heavyWork = 1e7
)

// ErrTooLarge means that the factor would not fit the memory allowed to it.
var ErrTooLarge = errors.New("its Cholesky factor would take more than 2 GiB")

// A panel, or supernode, is a run of the factor's columns with one pattern.
type panel struct {
	// rows ascend, and begin with the panel's own columns.
	rows  []int32
	width int
	// maxRows limits the padding while the panel is laid out.
	maxRows int
	// values is len(rows) × width, row by row. The diagonal holds reciprocals.
	values []float64
}

func (p *panel) size() int { return len(p.rows) * p.width }

func (p *panel) row(i int) []float64 { return p.values[i*p.width : (i+1)*p.width] }

// Normal solves systems in A·diag(d)·Aᵀ + diag(e), for one A and many d and e.
type Normal struct {
	// order[i] is the row of A that comes i-th. Row numbers below are positions in it.
	order           []int32
	byColumn, byRow *Matrix
	panels          []panel
	panelOf         []int32

	// Panels that have yet to update panel p are listed from waiting[p] through
	// nextWaiting; each has used its rows before usedRows.
	waiting, nextWaiting []int32
	usedRows             []int
	// offset places a row in the values of the panel being factored.
	offset []int
	work   []float64
	// packed is the buffer of updateByBlocks.
	packed []float64
}

// NewNormal orders A's rows and lays out the factor. It fails with
// [ErrTooLarge] before taking the memory, or with the context's error.
//
// The order is by minimum degree, or the rows' own if that is cheaper, as it is
// by far for a long, narrow problem whose rows are numbered along it.
func NewNormal(ctx context.Context, a *Matrix) (*Normal, error) {
	order, err := minimumDegree(ctx, a)
	if err != nil {
		return nil, err
	}
	byRow := a.transposed(nil)
	n, cost := analyse(byRow, order, math.MaxInt)
	if n == nil || cost.work > cheapWork*len(a.row) {
		if own, ownCost := analyse(byRow, slices.Sorted(slices.Values(order)), cost.work); own != nil {
			n, cost = own, ownCost
		}
	}
	if n == nil {
		return nil, ErrTooLarge
	}
	if cost.work > heavyWork {
		if wider, widerCost := analyse(byRow, n.postorder(), math.MaxInt); wider != nil {
			n, cost = wider, widerCost
		}
	}
	values := make([]float64, cost.entries)
	for i := range n.panels {
		p := &n.panels[i]
		p.values, values = values[:p.size()], values[p.size():]
	}
	n.offset, n.work = make([]int, a.Rows), make([]float64, a.Rows)
	count := len(n.panels)
	n.waiting, n.nextWaiting, n.usedRows = make([]int32, count), make([]int32, count), make([]int, count)
	return n, nil
}

// postorder returns an order with the same fill, in which each panel directly follows its tallest child in the
// elimination tree. The two can then become one panel.
func (n *Normal) postorder() []int32 {
	// The roots are the children of one more panel.
	root := int32(len(n.panels))
	children := make([][]int32, root+1)
	for id, p := range n.panels {
		parent := root
		if len(p.rows) > p.width {
			parent = n.panelOf[p.rows[p.width]]
		}
		children[parent] = append(children[parent], int32(id))
	}
	below := func(id int32) int { return len(n.panels[id].rows) - n.panels[id].width }
	reversed := make([]int32, 0, len(n.order))
	for stack := children[root]; len(stack) > 0; {
		id := stack[len(stack)-1]
		p := &n.panels[id]
		for _, row := range slices.Backward(p.rows[:p.width]) {
			reversed = append(reversed, n.order[row])
		}
		slices.SortStableFunc(children[id], func(a, b int32) int { return below(a) - below(b) })
		stack = append(stack[:len(stack)-1], children[id]...)
	}
	slices.Reverse(reversed)
	return reversed
}

// A factorCost counts a factor's stored values and the operations to compute it.
type factorCost struct{ entries, work int }

// analyse works out the factor's pattern under an order. If that takes too
// much memory or more than maxWork, it returns nil and the highest cost.
func analyse(byRow *Matrix, order []int32, maxWork int) (*Normal, factorCost) {
	size := len(order)
	n := &Normal{order: order, panelOf: make([]int32, size), byColumn: byRow.transposed(order)}
	n.byRow = n.byColumn.transposed(nil)
	children, inPanel := make([][]int32, size), make([]int, size)
	var cost factorCost
	var parts [][]int32
	for j := range int32(size) {
		parts = n.patternParts(parts[:0], j, children[j])
		p, entries := n.addColumn(j, parts, children, inPanel)
		n.panelOf[j] = int32(len(n.panels) - 1)
		below := len(p.rows) - p.width
		cost.entries, cost.work = cost.entries+entries, cost.work+below*below
		if cost.entries > maxFactorEntries || cost.work > maxWork {
			return nil, factorCost{math.MaxInt, math.MaxInt}
		}
	}
	return n, cost
}

// addColumn widens the last panel if column j has its pattern, or nearly, or
// else starts a new one. It returns the panel, and by how much the factor grew.
// inPanel[i] is how many panels there were when one last took row i.
func (n *Normal) addColumn(j int32, parts, children [][]int32, inPanel []int) (p *panel, entries int) {
	count := len(n.panels)
	if count > 0 {
		last := &n.panels[count-1]
		below := last.rows[last.width:]
		if inPanel[j] == count {
			before := last.size()
			if last.widen(parts, inPanel, count) {
				return last, last.size() - before
			}
			parts = append(parts, below)
		} else if len(below) > 0 {
			children[below[0]] = append(children[below[0]], int32(count-1))
		}
	}
	inPanel[j] = count + 1
	rows := appendUnmarked(append(make([]int32, 0, 16), j), parts, inPanel, count+1)
	slices.Sort(rows)
	n.panels = append(n.panels, panel{rows: rows, width: 1, maxRows: len(rows) + len(rows)/paddingShare})
	return &n.panels[count], len(rows)
}

// widen takes in the next column, whose pattern is the panel's and that of
// parts, unless that would pad the earlier columns with too many zeros.
func (p *panel) widen(parts [][]int32, marks []int, mark int) bool {
	if p.width == maxWidth {
		return false
	}
	rows := appendUnmarked(p.rows, parts, marks, mark)
	if len(rows) > p.maxRows {
		return false
	}
	if len(rows) > len(p.rows) {
		slices.Sort(rows)
	}
	p.rows = rows
	p.width++
	return true
}

// patternParts lists the sets whose union is the pattern of the factor's
// column j: the columns of A that begin there, and the patterns of its
// children in the elimination tree.
func (n *Normal) patternParts(parts [][]int32, j int32, children []int32) [][]int32 {
	columns, _ := n.byRow.Column(int(j))
	for _, column := range columns {
		if rows, _ := n.byColumn.Column(int(column)); rows[0] == j {
			parts = append(parts, rows)
		}
	}
	for _, child := range children {
		p := &n.panels[child]
		parts = append(parts, p.rows[p.width:])
	}
	return parts
}

// appendUnmarked appends, and marks, the members of parts that lack the mark.
func appendUnmarked(rows []int32, parts [][]int32, marks []int, mark int) []int32 {
	for _, part := range parts {
		for _, i := range part {
			if marks[i] != mark {
				marks[i] = mark
				rows = append(rows, i)
			}
		}
	}
	return rows
}
