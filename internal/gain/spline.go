package gain

// A factored function is s·F(s), for a smooth and positive F that changes slowly. Tables give it and its inverse.
type factored struct {
	factor *spline // F(s), by s
	root   *spline // 1/F(s), by the function's value
	top    float64
}

// newFactored tabulates the function for s up to end, where its value is top.
func newFactored(end, top float64, f func(s float64) float64) factored {
	factor := newSpline(end, f)
	root := newSpline(top, func(value float64) float64 {
		// Each round of s = value/F(s) gains about two bits.
		inverse := end / top
		for range 30 {
			inverse = 1 / factor.at(value*inverse)
		}
		return inverse
	})
	return factored{factor, root, top}
}

func (f *factored) value(s float64) float64 { return s * f.factor.at(s) }

func (f *factored) argument(value float64) float64 { return value * f.root.at(value) }

const splinePieces = 256

// A spline is a continuous table of cubics of equal width, so that a look-up,
// unlike one in gonum's interp, needs no search.
type spline struct {
	density float64
	pieces  [splinePieces][4]float64
}

// newSpline interpolates f on [0,end], through four even points of each piece.
func newSpline(end float64, f func(float64) float64) *spline {
	s := &spline{density: splinePieces / end}
	for i := range s.pieces {
		var y [4]float64
		for j := range y {
			y[j] = f((float64(i) + float64(j)/3) / s.density)
		}
		// Newton's forward differences, gathered into powers.
		d1, d2, d3 := y[1]-y[0], y[2]-2*y[1]+y[0], y[3]-y[0]-3*(y[2]-y[1])
		s.pieces[i] = [4]float64{y[0], 3*d1 - 1.5*d2 + d3, 4.5 * (d2 - d3), 4.5 * d3}
	}
	return s
}

func (s *spline) at(x float64) float64 {
	position := x * s.density
	i := min(uint(int(position)), splinePieces-1)
	t, c := position-float64(int(i)), &s.pieces[i]
	return c[0] + t*c[1] + t*t*(c[2]+t*c[3])
}
