package lp

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/stochmatch/stochmatch/internal/sparse"
)

const (
	// boundaryFraction is how much of the way to the boundary a step goes.
	boundaryFraction = 0.995
	// The regularisation is a proximal term that caps the ratios x/z, and with
	// them the condition of the normal equations, without moving the optimum.
	// It slows progress, so it is raised only while directions are inaccurate.
	minRegularisation, maxRegularisation = 1e-13, 1e-4
	// negligible is a primal residual that is not worth another factorisation.
	negligible = 1e-11
	// maxRefinements limits the passes of iterative refinement in one direction.
	maxRefinements = 4
)

// A pair holds the n variables and then the m rows' slacks in primal, and
// their complements in dual: reduced costs and then prices.
type pair struct{ primal, dual []float64 }

// A solver follows the central path of A·x + s = b, Aᵀ·y − z = c, as in
// Mehrotra, "On the implementation of a primal-dual interior point method" (1992).
type solver struct {
	*scaledProblem
	n, m   int
	normal *sparse.Normal
	pair
	direction      pair
	regularisation float64

	// The residuals are b − A·x − s and c − Aᵀ·y + z.
	primalResidual, dualResidual []float64
	complementarity              float64
	// ratio is primal/dual, and target the wanted change of primal·dual.
	ratio, target       []float64
	rowWork, columnWork []float64
}

func newSolver(ctx context.Context, p *scaledProblem) (*solver, error) {
	normal, err := sparse.NewNormal(ctx, p.a)
	if err != nil {
		return nil, err
	}
	n, m := len(p.c), len(p.b)
	vector := func(size int) []float64 { return make([]float64, size) }
	s := &solver{
		scaledProblem: p, n: n, m: m, normal: normal,
		pair:           pair{vector(n + m), vector(n + m)},
		direction:      pair{vector(n + m), vector(n + m)},
		primalResidual: vector(m), dualResidual: vector(n),
		ratio: vector(n + m), target: vector(n + m),
		rowWork: vector(m), columnWork: vector(n),
	}
	return s, s.start(ctx)
}

// start takes the least-squares solutions of the two sets of equations, and
// shifts them well inside the positive orthant.
func (s *solver) start(ctx context.Context) error {
	if s.n+s.m == 0 {
		return nil
	}
	floats.AddConst(1, s.ratio)
	if err := s.normal.Factor(ctx, s.ratio[:s.n], s.ratio[s.n:]); err != nil {
		return err
	}
	x, slack, z, y := s.primal[:s.n], s.primal[s.n:], s.dual[:s.n], s.dual[s.n:]
	copy(slack, s.b)
	s.normal.Solve(slack)
	s.a.MulTransposed(x, slack)
	s.a.Mul(y, s.c)
	s.normal.Solve(y)
	s.a.MulTransposed(z, y)
	floats.Sub(z, s.c)

	const leastShift = 1e-4
	floats.AddConst(max(leastShift, -1.5*floats.Min(s.primal)), s.primal)
	floats.AddConst(max(leastShift, -1.5*floats.Min(s.dual)), s.dual)
	ones := s.ratio
	product, primalSum, dualSum := sparse.Dot(s.primal, s.dual), sparse.Dot(s.primal, ones), sparse.Dot(s.dual, ones)
	floats.AddConst(product/dualSum/2, s.primal)
	floats.AddConst(product/primalSum/2, s.dual)
	return nil
}

// measure updates the residuals, and returns the iterate's Error and its
// relative complementarity.
func (s *solver) measure() (distance, gap float64) {
	x, slack, z, y := s.primal[:s.n], s.primal[s.n:], s.dual[:s.n], s.dual[s.n:]
	s.a.Mul(s.primalResidual, x)
	for i, used := range s.primalResidual {
		s.primalResidual[i] = s.b[i] - used - slack[i]
	}
	s.a.MulTransposed(s.dualResidual, y)
	for j, cost := range s.dualResidual {
		s.dualResidual[j] = s.c[j] - cost + z[j]
	}
	s.complementarity = sparse.Dot(s.primal, s.dual)
	lower, upper := sparse.Dot(s.c, x), sparse.Dot(s.b, y)
	size := max(1, math.Abs(lower))
	gap = s.complementarity / size
	return max(gap, math.Abs(upper-lower)/size, largest(s.primalResidual), largest(s.dualResidual)), gap
}

// step takes one predictor-corrector step from the iterate last measured.
func (s *solver) step(ctx context.Context) error {
	tolerable := max(negligible, largest(s.primalResidual)/2, 1e-2*s.complementarity/float64(len(s.primal)))
	for s.regularisation = max(minRegularisation, s.regularisation/100); ; s.regularisation *= 100 {
		residual, err := s.predictAndCorrect(ctx)
		if err != nil {
			return err
		}
		if residual <= tolerable || 100*s.regularisation > maxRegularisation {
			break
		}
	}
	d := s.direction
	floats.AddScaled(s.primal, stepLength(s.primal, d.primal, boundaryFraction), d.primal)
	floats.AddScaled(s.dual, stepLength(s.dual, d.dual, boundaryFraction), d.dual)
	return nil
}

// predictAndCorrect sets the direction, and returns the primal residual that a full step would leave.
func (s *solver) predictAndCorrect(ctx context.Context) (residual float64, err error) {
	primal, dual, d := s.primal, s.dual, s.direction
	for k, value := range primal {
		s.ratio[k] = value / (dual[k] + s.regularisation*value)
		s.target[k] = -value * dual[k]
	}
	for k := s.n; k < len(primal); k++ {
		s.ratio[k] = primal[k] / dual[k]
	}
	if err := s.normal.Factor(ctx, s.ratio[:s.n], s.ratio[s.n:]); err != nil {
		return 0, err
	}
	s.findDirection(0)
	primalStep, dualStep := stepLength(primal, d.primal, 1), stepLength(dual, d.dual, 1)
	predicted := 0.0
	for k, value := range primal {
		predicted += (value + primalStep*d.primal[k]) * (dual[k] + dualStep*d.dual[k])
	}
	shrink := min(1, predicted/s.complementarity)
	centre := shrink * shrink * shrink * s.complementarity / float64(len(primal))
	// After a short predictor its second-order term says little, and can be huge.
	trust := min(1, 10*primalStep, 10*dualStep)
	for k := range s.target {
		s.target[k] += centre - trust*d.primal[k]*d.dual[k]
	}
	return s.findDirection(maxRefinements), nil
}

// findDirection solves Newton's equations for the residuals and the target.
// It starts from the direction that leaves the prices alone; each pass then
// moves them to cancel what remains of the primal residual, so that passes
// after the first are iterative refinement. It returns the last residual that it measured.
func (s *solver) findDirection(refinements int) (residual float64) {
	n, d := s.n, s.direction
	dx, ds, dy := d.primal[:n], d.primal[n:], d.dual[n:]
	for j := range dx {
		dx[j] = s.ratio[j] * (s.dualResidual[j] + s.target[j]/s.primal[j])
	}
	for i := range ds {
		ds[i], dy[i] = s.target[n+i]/s.dual[n+i], 0
	}
	enough := max(1e-14, 1e-3*min(1e-6, s.complementarity/float64(len(s.primal))))
	previous := math.Inf(1)
	for pass := 0; pass <= refinements; pass++ {
		excess := s.rowWork
		s.a.Mul(excess, dx)
		for i := range excess {
			excess[i] += ds[i] - s.primalResidual[i]
		}
		residual = largest(excess)
		if pass > 0 && (residual <= enough || residual > previous/2) {
			break
		}
		previous = residual
		s.normal.Solve(excess)
		s.a.MulTransposed(s.columnWork, excess)
		for j, change := range s.columnWork {
			dx[j] -= s.ratio[j] * change
		}
		for i, change := range excess {
			dy[i] += change
			ds[i] -= s.ratio[n+i] * change
		}
	}
	for j, change := range dx {
		d.dual[j] = (s.target[j] - s.dual[j]*change) / s.primal[j]
	}
	return residual
}

// stepLength returns the fraction of the way to the boundary, but at most 1.
func stepLength(values, direction []float64, fraction float64) float64 {
	length := 1 / fraction
	for k, change := range direction {
		if values[k]+length*change < 0 {
			length = -values[k] / change
		}
	}
	return length * fraction
}

// largest returns the greatest magnitude.
func largest(values []float64) float64 {
	size := 0.0
	for _, value := range values {
		if magnitude := math.Abs(value); magnitude > size {
			size = magnitude
		}
	}
	return size
}
