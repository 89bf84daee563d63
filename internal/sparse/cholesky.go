package sparse

import (
	"context"
	"math"
)

// lostPivot is the fraction of its diagonal entry below which a pivot is
// taken for rounding noise.
const lostPivot = 1e-15

// Factor prepares Solve for A·diag(d)·Aᵀ + diag(e), with d, e ≥ 0, by the
// left-looking method of Ng and Peyton (1993). A row whose pivot is lost to
// cancellation depends on earlier ones, and Solve gives it 0: that is what lets
// an interior point method finish on degenerate problems (Wright, 1999).
// It fails only if the context ends.
func (n *Normal) Factor(ctx context.Context, d, e []float64) error {
	for i := range n.waiting {
		n.waiting[i] = none
	}
	var diagonal [maxWidth]float64
	for id := range int32(len(n.panels)) {
		p := &n.panels[id]
		if (id%256 == 0 || p.width == maxWidth) && ctx.Err() != nil {
			return ctx.Err()
		}
		n.assemble(p, d, e)
		for j := range p.width {
			diagonal[j] = p.row(j)[j]
		}
		for source := n.waiting[id]; source != none; {
			next := n.nextWaiting[source]
			n.queueUpdate(source, n.update(p, &n.panels[source], n.usedRows[source]))
			source = next
		}
		p.factor(diagonal[:p.width])
		n.queueUpdate(id, p.width)
	}
	return nil
}

// queueUpdate has a panel wait for the one that its next unused row belongs to.
func (n *Normal) queueUpdate(id int32, used int) {
	if rows := n.panels[id].rows; used < len(rows) {
		target := n.panelOf[rows[used]]
		n.usedRows[id], n.nextWaiting[id], n.waiting[target] = used, n.waiting[target], id
	}
}

// assemble fills p with its part of the matrix's lower triangle.
func (n *Normal) assemble(p *panel, d, e []float64) {
	clear(p.values)
	for i, row := range p.rows {
		n.offset[row] = i * p.width
	}
	for j, row := range p.rows[:p.width] {
		p.row(j)[j] = e[n.order[row]]
		columns, coefficients := n.byRow.Column(int(row))
		for k, column := range columns {
			scale := d[column] * coefficients[k]
			rows, values := n.byColumn.Column(int(column))
			for i := len(rows) - 1; i >= 0 && rows[i] >= row; i-- {
				p.values[n.offset[rows[i]]+j] += scale * values[i]
			}
		}
	}
}

// update subtracts from p the products of source's rows, from the given one
// on, with those that are columns of p. It returns where the latter end.
// Entries above p's diagonal may be written, and are never read.
func (n *Normal) update(p, source *panel, from int) (to int) {
	rows, first := source.rows, p.rows[0]
	for to = from; to < len(rows) && int(rows[to]-first) < p.width; {
		to++
	}
	if source.width == 1 {
		columns, values := rows[from:to], source.values[from:to]
		for i := from; i < len(rows); i++ {
			target, scale := p.values[n.offset[rows[i]]:], source.values[i]
			for j, column := range columns[:min(len(columns), i-from+1)] {
				target[column-first] -= scale * values[j]
			}
		}
		return to
	}
	i := from
	if hasBlockKernel && min(source.width, to-from) >= leastBlocked {
		i = n.updateByBlocks(p, source, from, to)
	}
	for ; i+3 <= len(rows); i += 3 {
		a0, a1, a2 := source.row(i), source.row(i+1), source.row(i+2)
		t0, t1, t2 := p.values[n.offset[rows[i]]:], p.values[n.offset[rows[i+1]]:], p.values[n.offset[rows[i+2]]:]
		j, end := from, min(to, i+3)
		for ; j+2 <= end; j += 2 {
			s00, s10, s20, s01, s11, s21 := dot3x2(a0, a1, a2, source.row(j), source.row(j+1))
			c0, c1 := rows[j]-first, rows[j+1]-first
			t0[c0], t1[c0], t2[c0] = t0[c0]-s00, t1[c0]-s10, t2[c0]-s20
			t0[c1], t1[c1], t2[c1] = t0[c1]-s01, t1[c1]-s11, t2[c1]-s21
		}
		if j < end {
			s0, s1, s2 := dot3(a0, a1, a2, source.row(j))
			c := rows[j] - first
			t0[c], t1[c], t2[c] = t0[c]-s0, t1[c]-s1, t2[c]-s2
		}
	}
	for ; i < len(rows); i++ {
		target := p.values[n.offset[rows[i]]:]
		for j := from; j < min(to, i+1); j++ {
			target[rows[j]-first] -= Dot(source.row(i), source.row(j))
		}
	}
	return to
}

// factor finishes a panel that has had all its updates.
func (p *panel) factor(diagonal []float64) {
	for i := range p.width {
		row := p.row(i)
		p.substitute(row[:i])
		pivot := row[i] - Dot(row[:i], row)
		row[i] = 0
		if pivot > lostPivot*diagonal[i] {
			row[i] = 1 / math.Sqrt(pivot)
		}
	}
	i := p.width
	for ; i+3 <= len(p.rows); i += 3 {
		a0, a1, a2 := p.row(i), p.row(i+1), p.row(i+2)
		for j := range a0 {
			top := p.row(j)
			s0, s1, s2 := dot3(a0, a1, a2, top[:j])
			a0[j], a1[j], a2[j] = (a0[j]-s0)*top[j], (a1[j]-s1)*top[j], (a2[j]-s2)*top[j]
		}
	}
	for ; i < len(p.rows); i++ {
		p.substitute(p.row(i))
	}
}

// substitute solves in place with the first len(x) rows of the panel's triangle.
func (p *panel) substitute(x []float64) {
	for j := range x {
		top := p.row(j)
		x[j] = (x[j] - Dot(x[:j], top)) * top[j]
	}
}

// Solve replaces b with the solution of the system last factored.
func (n *Normal) Solve(b []float64) {
	x := n.work
	for i, row := range n.order {
		x[i] = b[row]
	}
	for id := range n.panels {
		n.panels[id].forward(x)
	}
	for id := len(n.panels) - 1; id >= 0; id-- {
		n.panels[id].backward(x)
	}
	for i, row := range n.order {
		b[row] = x[i]
	}
}

// forward does the panel's part of solving with the factor.
func (p *panel) forward(x []float64) {
	own := x[p.rows[0]:][:p.width]
	p.substitute(own)
	if p.width == 1 {
		for i, row := range p.rows[1:] {
			x[row] -= own[0] * p.values[i+1]
		}
		return
	}
	for i := p.width; i < len(p.rows); i++ {
		x[p.rows[i]] -= Dot(own, p.row(i))
	}
}

// backward does the panel's part of solving with the factor's transpose.
func (p *panel) backward(x []float64) {
	own := x[p.rows[0]:][:p.width]
	if p.width == 1 {
		total := own[0]
		for i, row := range p.rows[1:] {
			total -= x[row] * p.values[i+1]
		}
		own[0] = total * p.values[0]
		return
	}
	for i := p.width; i < len(p.rows); i++ {
		subtractScaled(own, x[p.rows[i]], p.row(i))
	}
	for j := p.width - 1; j >= 0; j-- {
		top := p.row(j)
		own[j] *= top[j]
		subtractScaled(own[:j], own[j], top)
	}
}
