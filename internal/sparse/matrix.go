// Package sparse holds sparse matrices, and solves the normal equations of an
// interior point method by a supernodal Cholesky factorisation.
package sparse

// A Matrix is stored column by column. The zero value has no columns.
type Matrix struct {
	// Rows is the number of rows.
	Rows int
	// Column j holds the entries from ends[j-1] up to ends[j].
	ends  []int
	row   []int32
	value []float64
}

// An Entry is a coefficient within a column.
type Entry struct {
	Row   int
	Value float64
}

// AppendColumn adds a column. Its entries may come in any order, but no row twice.
func (a *Matrix) AppendColumn(entries ...Entry) {
	for _, entry := range entries {
		if entry.Value != 0 {
			a.row, a.value = append(a.row, int32(entry.Row)), append(a.value, entry.Value)
		}
	}
	a.ends = append(a.ends, len(a.row))
}

// Columns returns the number of columns.
func (a *Matrix) Columns() int { return len(a.ends) }

// Column returns the rows and values of column j, which share the matrix's storage.
func (a *Matrix) Column(j int) (rows []int32, values []float64) {
	start, end := a.start(j), a.ends[j]
	return a.row[start:end], a.value[start:end]
}

func (a *Matrix) start(j int) int {
	if j == 0 {
		return 0
	}
	return a.ends[j-1]
}

// CloneValues returns a matrix with a's pattern whose values can be changed apart from a's.
func (a *Matrix) CloneValues() *Matrix {
	clone := *a
	clone.value = append([]float64(nil), a.value...)
	return &clone
}

// Mul sets dst to A·x.
func (a *Matrix) Mul(dst, x []float64) {
	clear(dst)
	row, value, k := a.row, a.value[:len(a.row)], 0
	for j, end := range a.ends {
		for scale := x[j]; k < end; k++ {
			dst[row[k]] += value[k] * scale
		}
	}
}

// MulTransposed sets dst to Aᵀ·y.
func (a *Matrix) MulTransposed(dst, y []float64) {
	row, value, k := a.row, a.value[:len(a.row)], 0
	for j, end := range a.ends {
		total := 0.0
		for ; k < end; k++ {
			total += value[k] * y[row[k]]
		}
		dst[j] = total
	}
}

// transposed returns Aᵀ with its rows numbered as in order: row i is column
// order[i] of A, or column i if order is nil. Its columns are sorted.
func (a *Matrix) transposed(order []int32) *Matrix {
	t := &Matrix{Rows: a.Columns(), ends: make([]int, a.Rows), row: make([]int32, len(a.row)),
		value: make([]float64, len(a.row))}
	for _, i := range a.row {
		t.ends[i]++
	}
	total := 0
	for i, count := range t.ends {
		t.ends[i], total = total, total+count
	}
	for position := range a.ends {
		j := position
		if order != nil {
			j = int(order[position])
		}
		rows, values := a.Column(j)
		for k, i := range rows {
			t.row[t.ends[i]], t.value[t.ends[i]] = int32(position), values[k]
			t.ends[i]++
		}
	}
	return t
}
