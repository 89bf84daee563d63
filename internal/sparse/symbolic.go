package sparse

import (
	"context"
	"errors"
	"slices"
)

const (
	// maxWidth keeps a panel's rows in cache, and turns a dense trailing block
	// into a blocked factorisation.
	maxWidth = 96
	// maxFactorEntries is 2 GiB of values.
	maxFactorEntries = 1 << 28
)

// ErrTooLarge means that the factor would not fit the memory allowed to it.
var ErrTooLarge = errors.New("its Cholesky factor would take more than 2 GiB")

// A panel, or supernode, is a run of the factor's columns with one pattern.
type panel struct {
	// rows ascend, and begin with the panel's own columns.
	rows  []int32
	width int
	// values is len(rows) × width, row by row. The diagonal holds reciprocals.
	values []float64
}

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
}

// NewNormal orders A's rows and lays out the factor. It fails with
// [ErrTooLarge] before taking the memory, or with the context's error.
func NewNormal(ctx context.Context, a *Matrix) (*Normal, error) {
	order, err := minimumDegree(ctx, a)
	if err != nil {
		return nil, err
	}
	n := &Normal{order: order, panelOf: make([]int32, a.Rows), offset: make([]int, a.Rows), work: make([]float64, a.Rows)}
	n.byColumn = a.transposed(nil).transposed(order)
	n.byRow = n.byColumn.transposed(nil)
	entries, err := n.findPanels()
	if err != nil {
		return nil, err
	}
	values := make([]float64, entries)
	for i := range n.panels {
		p := &n.panels[i]
		size := len(p.rows) * p.width
		p.values, values = values[:size], values[size:]
	}
	count := len(n.panels)
	n.waiting, n.nextWaiting, n.usedRows = make([]int32, count), make([]int32, count), make([]int, count)
	return n, nil
}

// findPanels works out the factor's pattern and returns its size. That of a
// column is the union of its children's in the elimination tree and of the
// columns of A that begin there.
func (n *Normal) findPanels() (entries int, err error) {
	size := len(n.order)
	children := make([][]int32, size)
	// inPanel[i] is the number of panels there were when row i was last added to one.
	inPanel := make([]int, size)
	var parts [][]int32
	for j := range int32(size) {
		parts = n.patternParts(parts[:0], j, children[j])
		if count := len(n.panels); count > 0 {
			last := &n.panels[count-1]
			if inPanel[j] == count && last.width < maxWidth && allMarked(parts, inPanel, count) {
				last.width++
				n.panelOf[j] = int32(count - 1)
				if entries += len(last.rows); entries > maxFactorEntries {
					return 0, ErrTooLarge
				}
				continue
			}
			if below := last.rows[last.width:]; inPanel[j] == count {
				parts = append(parts, below)
			} else if len(below) > 0 {
				children[below[0]] = append(children[below[0]], int32(count-1))
			}
		}
		rows := union(j, parts, inPanel, len(n.panels)+1)
		n.panelOf[j] = int32(len(n.panels))
		n.panels = append(n.panels, panel{rows: rows, width: 1})
		if entries += len(rows); entries > maxFactorEntries {
			return 0, ErrTooLarge
		}
	}
	return entries, nil
}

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

func allMarked(parts [][]int32, marks []int, mark int) bool {
	for _, part := range parts {
		for _, i := range part {
			if marks[i] != mark {
				return false
			}
		}
	}
	return true
}

// union marks first and the members of parts, and returns them in order.
func union(first int32, parts [][]int32, marks []int, mark int) []int32 {
	rows := append(make([]int32, 0, 16), first)
	marks[first] = mark
	for _, part := range parts {
		for _, i := range part {
			if marks[i] != mark {
				marks[i] = mark
				rows = append(rows, i)
			}
		}
	}
	slices.Sort(rows)
	return rows
}
