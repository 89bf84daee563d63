package primaldual

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/stochmatch/stochmatch/internal/gain"
)

const (
	// lemmaRounding covers rounding, and the tables behind the gain functions.
	lemmaRounding = 1e-11
	// lemmaLastLoad is where e^−load has long vanished beside 1.
	lemmaLastLoad = 60
	// generalRatio is the Γ that the g of balance-general is built for, rounded down.
	generalRatio = 0.61218
	// optimisedLemma is the place in theoryLemmas of the optimised g's check.
	optimisedLemma = 3
)

// An integrator returns a function of a grid point, whose integrals are taken over cells of the given width.
type integrator func(cell float64) func(x, y float64) float64

// A lemma is an inequality in two variables, to be tested on a grid.
type lemma struct {
	name   string
	needed float64
	// The grid pairs each of xs with each of its ys.
	xs []float64
	ys func(x float64) []float64
	// place formats x and y.
	place string
	// cell is a width such that the integrands are smooth between its multiples.
	cell float64
	// gamma gives the highest Γ that each point allows.
	gamma integrator
}

// check finds the point of the grid that allows the lowest Γ. It estimates the error of integration by halving the
// cells at that point. An inequality that is tight along a whole curve is reported at the first such point.
func (l lemma) check(ctx context.Context) (TheoryCheck, error) {
	check := TheoryCheck{Name: l.name, Needed: l.needed, Worst: math.Inf(1)}
	gamma := l.gamma(l.cell)
	var worstX, worstY float64
	for _, x := range l.xs {
		if err := ctx.Err(); err != nil {
			return TheoryCheck{}, err
		}
		for _, y := range l.ys(x) {
			check.Points++
			value := gamma(x, y)
			if math.IsNaN(value) {
				return TheoryCheck{}, fmt.Errorf("%s has no value at "+l.place, l.name, x, y)
			}
			// Where the inequality is tight, rounding alone should not pick the place.
			if value < check.Worst-lemmaRounding/10 {
				check.Worst, worstX, worstY = value, x, y
			}
		}
	}
	check.At = fmt.Sprintf(l.place, worstX, worstY)
	check.Error = max(lemmaRounding, math.Abs(l.gamma(l.cell/2)(worstX, worstY)-check.Worst))
	check.Passed = check.Worst >= l.needed-lemmaRounding
	return check, nil
}

// theoryLemmas returns the inequalities behind Theorems 3 to 6, and that of the g which balance-general runs.
func theoryLemmas(optimised gain.StepGain) []lemma {
	steps := len(optimised.Discounts)
	return []lemma{
		lemma12(gain.RankSplit, theorem3Ratio()),
		theorem4Identity(exponentialSplit, theorem4Ratio()),
		lemma17(gain.ClosedForm().At, 2*(1-math.Ln2)),
		optimisedLemma: lemma20(fmt.Sprintf("Lemma 20, g of %d steps", steps), optimised.At, steps, optimised.Gamma),
		lemma20("Lemma 20, g of balance-general", gain.General().At, gain.GeneralSteps, generalRatio),
	}
}

// lemmaRanks returns 1,002 ranks in ascending order. They include the bend of the g of Eq. 17, and both sides of its
// jump at rank 1.
func lemmaRanks() []float64 {
	const half = 500
	knee := gain.RankKnee()
	ranks := make([]float64, 0, 2*half+2)
	for i := range 2 * half {
		share := float64(i) / half
		ranks = append(ranks, knee*min(share, 1)+(1-knee)*max(share-1, 0))
	}
	return append(ranks, 1-1e-12, 1)
}

// lemma12 is the inequality behind Theorem 3. It is tested for all pairs of ranks with μ ≤ ρ.
func lemma12(g func(float64) float64, needed float64) lemma {
	ranks := lemmaRanks()
	return lemma{
		name: "Lemma 12", needed: needed, place: "ρ = %.6g, μ = %.6g", xs: ranks, cell: gain.RankKnee() / 64,
		ys: func(rho float64) []float64 { return ranks[:slices.Index(ranks, rho)+1] },
		gamma: func(cell float64) func(rho, mu float64) float64 {
			area := antiderivative(g, cell, 1)
			return func(rho, mu float64) float64 { return area(mu) + 1 - g(rho) + oneLessInverseE*(rho-mu)*g(rho) }
		},
	}
}

// theorem4Identity is ∫g + 1 − g(μ) = Γ, integrating over [0,μ]. To hold it to
// equality, a value above Γ counts as one that far below.
func theorem4Identity(g func(float64) float64, needed float64) lemma {
	return lemma{
		name: "Theorem 4's identity", needed: needed, place: "μ = %.6[1]g", xs: lemmaRanks(), cell: 1.0 / 64,
		ys: func(mu float64) []float64 { return []float64{mu} },
		gamma: func(cell float64) func(mu, _ float64) float64 {
			area := antiderivative(g, cell, 1)
			return func(mu, _ float64) float64 { return needed - math.Abs(area(mu)+1-g(mu)-needed) }
		},
	}
}

// loadLemma builds what Lemmas 17 and 20 share: α, the right side 1 − e^−q, and the grid. The grid takes each step
// of g at both ends and at three points between, and then every eighth of a load up to lemmaLastLoad. beta gives the
// remaining terms of the left side, and discount is 1 − g.
func loadLemma(name string, discount func(float64) float64, steps int, needed float64, beta integrator) lemma {
	// inset keeps an end within its own step.
	const inset = 1e-10
	width := gain.Horizon / float64(steps)
	loads := []float64{0}
	for i := range steps {
		for _, share := range []float64{inset, 0.25, 0.5, 0.75, 1 - inset} {
			loads = append(loads, (float64(i)+share)*width)
		}
	}
	for load := gain.Horizon; load <= lemmaLastLoad; load += 0.125 {
		loads = append(loads, load)
	}
	sizes := []float64{math.Inf(1), 16, 8, 4, 2, 1, 0.5, 0.1, 0.01}
	return lemma{
		name: name, needed: needed, place: "load %.6g, q = %g", xs: loads, cell: width,
		ys: func(float64) []float64 { return sizes },
		gamma: func(cell float64) func(load, q float64) float64 {
			alpha := dampedIntegral(func(theta float64) float64 { return 1 - discount(theta) }, cell)
			rest := beta(cell)
			return func(load, q float64) float64 { return (alpha(load) + rest(load, q)) / -math.Expm1(-q) }
		},
	}
}

// lemma17 is the inequality behind Theorem 5, whose terms in β have a closed form.
func lemma17(discount func(float64) float64, needed float64) lemma {
	const steps = 1000
	return loadLemma("Lemma 17", discount, steps, needed, func(float64) func(load, q float64) float64 {
		return func(load, q float64) float64 {
			// The integrand is positive from start on.
			start := max(load/2, load-q)
			lost := math.Exp(-start)*(load-start-1) + math.Exp(-load)
			return (cappedTail(start, q) - lost) * discount(load)
		}
	})
}

// lemma20 is the inequality behind Theorem 6. It integrates g itself, and so uses neither the optimiser's sums nor
// its h.
func lemma20(name string, discount func(float64) float64, steps int, needed float64) lemma {
	return loadLemma(name, discount, steps, needed, func(cell float64) func(load, q float64) float64 {
		area := antiderivative(discount, cell, lemmaLastLoad)
		dampedArea := dampedIntegral(area, cell)
		return func(load, q float64) float64 {
			last, whole := discount(load), area(load)
			// The bracket under the positive part rises with θ. An error in
			// its root enters the integral squared.
			low, start := 0.0, load
			for start-low > 1e-7 {
				if mid := (low + start) / 2; min(q, mid)*last < whole-area(mid) {
					low = mid
				} else {
					start = mid
				}
			}
			lost := whole*(math.Exp(-start)-math.Exp(-load)) - (dampedArea(load) - dampedArea(start))
			return cappedTail(start, q)*last - lost
		}
	})
}

// dampedIntegral returns load ↦ ∫ e^−θ·f(θ) dθ over [0,load].
func dampedIntegral(f func(float64) float64, cell float64) func(float64) float64 {
	return antiderivative(func(theta float64) float64 { return math.Exp(-theta) * f(theta) }, cell, lemmaLastLoad)
}

// cappedTail is ∫ e^−θ·min(q,θ) dθ from start to ∞.
func cappedTail(start, q float64) float64 {
	if q <= start {
		return q * math.Exp(-start)
	}
	return (start - math.Expm1(start-q)) * math.Exp(-start)
}

// antiderivative returns x ↦ ∫f over [0,x], for x in [0,end], by Gauss–Legendre
// quadrature on cells of the given width. f may jump or bend only where cells meet.
func antiderivative(f func(float64) float64, cell, end float64) func(float64) float64 {
	var nodes, weights [4]float64
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], 0, 1)
	over := func(from, to float64) float64 {
		sum := 0.0
		for i, node := range nodes {
			sum += weights[i] * f(from+node*(to-from))
		}
		return sum * (to - from)
	}
	sums := make([]float64, int(end/cell)+1)
	for i := 1; i < len(sums); i++ {
		sums[i] = sums[i-1] + over(float64(i-1)*cell, float64(i)*cell)
	}
	return func(x float64) float64 {
		i := int(x / cell)
		return sums[i] + over(float64(i)*cell, x)
	}
}
