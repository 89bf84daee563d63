package gain

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sort"

	"github.com/stochmatch/stochmatch/internal/lp"
)

const (
	maxRounds = 20
	// coarseRounds is enough for an h that is only a start for a finer grid.
	coarseRounds = 2
	// AlternateAccuracy is the rise in Γ below which Alternate stops.
	AlternateAccuracy = 1e-6
	// coldSteps is the finest grid that starts from h = 0. The first rounds
	// from there give many steps one h, which makes their LPs dense.
	coldSteps = 300
	// After enoughIterations the solver only refines the steps at high loads, which hardly move Γ.
	enoughIterations = 90
)

// At returns 1 − g at a load of 0 or more. The last step goes on for ever.
func (s StepGain) At(load float64) float64 {
	steps := float64(len(s.Discounts))
	return s.Discounts[int(min(load*steps/Horizon, steps-1))]
}

// Alternate finds the g of §A.3 the paper's way: it takes in turn the best g
// for h, by an LP, and the best h on the grid for g, until Γ stops rising. It
// starts from h = 0 on a coarse grid, and carries h over to finer ones.
//
// Gamma is worked out from the returned steps, at their starts and in the limit
// of high loads, so it does not rest on the solver's accuracy. March leaves
// that limit out, which is worth about 1e-6. After each round progress gets
// the round's grid and Γ.
func Alternate(ctx context.Context, steps int, progress func(steps int, gamma float64)) (StepGain, error) {
	best, _, err := alternate(ctx, steps, maxRounds, progress)
	return best, err
}

// alternate runs up to the given number of rounds on one grid. It also returns h, as the step cuts[i]
// at whose start h lies for step i.
func alternate(
	ctx context.Context, steps, rounds int, progress func(int, float64),
) (best StepGain, cuts []int, err error) {
	cuts = make([]int, steps)
	if steps > coldSteps {
		_, coarse, err := alternate(ctx, steps/3, coarseRounds, progress)
		if err != nil {
			return StepGain{}, nil, err
		}
		refineCuts(coarse, cuts)
	}
	for range rounds {
		discounts, err := bestDiscounts(ctx, cuts)
		if err != nil {
			return StepGain{}, nil, fmt.Errorf("optimising g on %d steps: %w", steps, err)
		}
		gamma := bestCuts(discounts, cuts)
		rise := gamma - best.Gamma
		if rise > 0 {
			best = StepGain{Gamma: gamma, Discounts: discounts}
		}
		progress(steps, best.Gamma)
		if rise < AlternateAccuracy {
			break
		}
	}
	return best, cuts, nil
}

// refineCuts interpolates h from a coarse grid onto a fine one.
func refineCuts(coarse, fine []int) {
	ratio := float64(len(fine)) / float64(len(coarse))
	for i := range fine {
		position := float64(i) / ratio
		j := min(int(position), len(coarse)-2)
		cut := float64(coarse[j]) + (position-float64(j))*float64(coarse[j+1]-coarse[j])
		fine[i] = min(max(int(math.Round(cut*ratio)), 0), i)
	}
}

// bestDiscounts maximises Γ, given that h at the start ℓ of step i is the start
// of step cuts[i]. With d = 1 − g, A = ∫d and D = ∫e^−z·d, Lemma 20 at q = ∞ is
//
//	Γ + D(h) + e^−h·(A(ℓ) − A(h)) − (1+h)·e^−h·d(ℓ) ≤ 1 − e^−ℓ.
//
// A and D are variables, which keeps each row short. A step of either that is
// too high only tightens the rows, so an inequality is enough to define it.
// Each step has its own Γ, no lower than the last, because one Γ in every row
// would make the solver's matrix dense.
func bestDiscounts(ctx context.Context, cuts []int) ([]float64, error) {
	steps := len(cuts)
	width := Horizon / float64(steps)
	// Each holds the columns of one variable, by step. A(0) and D(0) stay out, being 0.
	columns := func() [][]lp.Entry { return make([][]lp.Entry, steps) }
	discount, area, damped, gamma := columns(), columns(), columns(), columns()
	var problem lp.Problem
	var row int
	put := func(variable [][]lp.Entry, step int, value float64) {
		variable[step] = append(variable[step], lp.Entry{Row: row, Value: value})
	}
	// atMost adds the row variable[from] ≤ variable[to], to which put can add further terms.
	atMost := func(variable [][]lp.Entry, from, to int) {
		row = problem.AddRow(0)
		put(variable, from, 1)
		put(variable, to, -1)
	}
	for i, cut := range cuts {
		load, h := float64(i)*width, float64(cut)*width
		if i > 0 {
			atMost(discount, i, i-1)
			atMost(gamma, i-1, i)
			atMost(area, i-1, i)
			put(discount, i-1, width)
			atMost(damped, i-1, i)
			put(discount, i-1, math.Exp(-load)*math.Expm1(width))
		} else {
			row = problem.AddRow(1)
			put(discount, 0, 1)
		}
		row = problem.AddRow(-math.Expm1(-load))
		put(gamma, i, 1)
		put(damped, cut, 1)
		put(discount, i, -(1+h)*math.Exp(-h))
		if cut < i {
			put(area, i, math.Exp(-h))
			put(area, cut, -math.Exp(-h))
		}
	}
	// The last step goes on for ever, and as ℓ → ∞ the row tends to Γ + D(∞) ≤ 1.
	row = problem.AddRow(1)
	put(gamma, steps-1, 1)
	put(damped, steps-1, 1)
	put(discount, steps-1, math.Exp(width-Horizon))

	for _, variable := range [][][]lp.Entry{discount, area[1:], damped[1:], gamma[1:]} {
		for _, column := range variable {
			problem.AddVariable(0, column...)
		}
	}
	problem.AddVariable(1, gamma[0]...)

	iterations := 0
	point, err := lp.Solve(ctx, &problem, lp.Options{Tolerance: 1e-8, Accept: func(point lp.Point) bool {
		iterations++
		return iterations >= enoughIterations && point.Error < AlternateAccuracy
	}})
	if err != nil && (!errors.Is(err, lp.ErrStalled) || point.X == nil) {
		return nil, err
	}
	// Rounding in the solver can leave a tiny rise, which is removed here.
	discounts, ceiling := make([]float64, steps), 1.0
	for i := range discounts {
		ceiling = min(ceiling, point.X[i])
		discounts[i] = ceiling
	}
	return discounts, nil
}

// bestCuts sets cuts to the best h on the grid for the discounts, and returns
// the Γ that the two give.
func bestCuts(discounts []float64, cuts []int) float64 {
	m := newMarcher(len(discounts))
	gamma := math.Inf(1)
	for i, discount := range discounts {
		side := func(j int) float64 {
			kept := (1+float64(j)*m.width)*discount - (m.area[i] - m.area[j])
			return 1 - m.survival[i] - m.damped[j] + m.survival[j]*kept
		}
		// The best h is where the integrand of Lemma 20 turns positive.
		cut := sort.Search(i, func(j int) bool { return float64(j)*m.width*discount >= m.area[i]-m.area[j] })
		if cut > 0 && side(cut-1) > side(cut) {
			cut--
		}
		cuts[i], gamma = cut, min(gamma, side(cut))
		m.setStep(i, discount)
	}
	steps := len(discounts)
	return min(gamma, 1-m.damped[steps]-m.survival[steps]*discounts[steps-1])
}
