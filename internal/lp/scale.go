package lp

import (
	"cmp"
	"math"

	"github.com/stochmatch/stochmatch/internal/sparse"
)

// A scaledProblem has limits of 1, 0 or −1, and 1 as the largest entry of each
// column and as the largest gain. In a packing problem each variable is then
// at most 1 and the optimum at least 1, whatever the units were, so small
// absolute errors are small relative ones.
type scaledProblem struct {
	a    *sparse.Matrix
	b, c []float64
	// The original's rows, columns and gains were divided by these.
	rowUnit, columnUnit []float64
	gainUnit            float64
}

func scale(p *Problem) *scaledProblem {
	s := &scaledProblem{
		a:          p.a.CloneValues(),
		b:          make([]float64, len(p.b)),
		c:          make([]float64, len(p.c)),
		rowUnit:    make([]float64, len(p.b)),
		columnUnit: make([]float64, len(p.c)),
	}
	for i, limit := range p.b {
		s.rowUnit[i] = cmp.Or(math.Abs(limit), 1)
		s.b[i] = limit / s.rowUnit[i]
	}
	for j, gain := range p.c {
		rows, values := s.a.Column(j)
		largest := 0.0
		for k, i := range rows {
			values[k] /= s.rowUnit[i]
			largest = max(largest, math.Abs(values[k]))
		}
		s.columnUnit[j] = cmp.Or(largest, 1)
		for k := range values {
			values[k] /= s.columnUnit[j]
		}
		s.c[j] = gain / s.columnUnit[j]
		s.gainUnit = max(s.gainUnit, math.Abs(s.c[j]))
	}
	s.gainUnit = cmp.Or(s.gainUnit, 1)
	for j := range s.c {
		s.c[j] /= s.gainUnit
	}
	return s
}

// restore sets point to x and y in the original units.
func (s *scaledProblem) restore(point *Point, x, y []float64) {
	if point.X == nil {
		point.X, point.Y = make([]float64, len(x)), make([]float64, len(y))
	}
	for j, value := range x {
		point.X[j] = value / s.columnUnit[j]
	}
	for i, price := range y {
		point.Y[i] = price * s.gainUnit / s.rowUnit[i]
	}
}
