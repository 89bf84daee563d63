package sparse

import "slices"

const (
	// A block is blockRows rows of a panel, and a strip is stripRows rows, transposed. Their products fill the
	// registers that the kernel can spare.
	blockRows, stripRows = 4, 8
	// leastBlocked is the width of a source, and the number of columns to update, from which packing pays.
	leastBlocked = 6
)

// blockProducts holds the products of each row of a block with each packed row.
type blockProducts [blockRows][maxWidth]float64

// updateByBlocks is update for as many whole blocks as there are. It returns the first row that is left.
func (n *Normal) updateByBlocks(p, source *panel, from, to int) (next int) {
	var products blockProducts
	n.packed = source.pack(n.packed, from, to)
	columns, first := source.rows[from:to], p.rows[0]
	for next = from; next+blockRows <= len(source.rows); next += blockRows {
		multiplyBlock(&products, source.values[next*source.width:][:blockRows*source.width], n.packed, source.width)
		for i := range products {
			target, row := p.values[n.offset[source.rows[next+i]]:], products[i][:len(columns)]
			for j, column := range columns {
				target[column-first] -= row[j]
			}
		}
	}
	return next
}

// pack returns some of the panel's rows as strips, the last one filled up with zeros. It reuses the buffer.
func (p *panel) pack(buffer []float64, from, to int) []float64 {
	strips := (to - from + stripRows - 1) / stripRows
	size := strips * stripRows * p.width
	packed := slices.Grow(buffer[:0], size)[:size]
	clear(packed)
	for j := range to - from {
		strip := packed[j/stripRows*stripRows*p.width+j%stripRows:]
		for k, value := range p.row(from + j) {
			strip[k*stripRows] = value
		}
	}
	return packed
}

// multiplyBlockGo sets the products of a block's rows with those of at least one strip. All have the given width.
func multiplyBlockGo(products *blockProducts, rows, packed []float64, width int) {
	for i := range products {
		for j := range len(packed) / width {
			strip, total := packed[j/stripRows*stripRows*width+j%stripRows:], 0.0
			for k, value := range rows[i*width:][:width] {
				total += float64(value * strip[k*stripRows])
			}
			products[i][j] = total
		}
	}
}
