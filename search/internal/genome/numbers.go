package genome

import (
	"math"
	"math/rand/v2"
	"slices"
)

// Without bounds, genes move to extremes at which the search chases rounding errors.
const (
	// minMass and maxMass bound the load that a batch puts on its own vertex, or an explicit batch on its best edge.
	minMass, maxMass = 1.0 / 32, 32
	// minRatio bounds weights, rates, knots, and the gain w·rate of a heavy class.
	minRatio = 1.0 / 256
	// maxWeight lets a vertex be so heavy that it all but never succeeds.
	maxWeight = 4096
	// minShare gives every class ten members at n = 1000.
	minShare = 0.01
	// maxFixedSize bounds a class that does not grow.
	maxFixedSize = 8
	// MinP bounds a probability that evolves. Below it lies the vanishing regime.
	MinP = 1.0 / 50
)

// nudge multiplies x by a factor near 1, on a scale that is itself random, so
// that one move serves both coarse and fine tuning.
func nudge(x float64, r *rand.Rand) float64 {
	return x * math.Exp(r.NormFloat64()*math.Exp2(-5*r.Float64()))
}

// snap returns the nearest whole number or unit fraction. Benchmarks have
// kinks, where optima tend to lie and which nudging alone never hits.
func snap(x float64) float64 {
	if x >= 1 {
		return math.Round(x)
	}
	return 1 / math.Round(1/x)
}

// retune nudges or snaps x.
func retune(x float64, r *rand.Rand) float64 {
	if r.IntN(3) == 0 {
		return snap(x)
	}
	return nudge(x, r)
}

func mutateP(p float64, r *rand.Rand) float64 { return clamp(retune(nudge(p, r), r), MinP, 1) }

// randomMass is log-uniform on [1/4, 4], and half the time round.
func randomMass(r *rand.Rand) float64 {
	mass := math.Exp2(4*r.Float64() - 2)
	if r.IntN(2) == 0 {
		return snap(mass)
	}
	return mass
}

// randomRatio is a rate or a weight: 1 unless it may vary, and then half the time.
func randomRatio(varies bool, r *rand.Rand) float64 {
	if !varies || r.IntN(2) == 0 {
		return 1
	}
	return math.Exp2(-3 * r.Float64())
}

// isOne forgives the rounding of a product.
func isOne(x float64) bool { return math.Abs(x-1) < 1e-12 }

func clamp(x, low, high float64) float64 { return min(max(x, low), high) }

// relocate moves s[from] to index to, keeping the order of the rest.
func relocate[T any](s []T, from, to int) {
	moved := s[from]
	copy(s, slices.Insert(slices.Delete(s, from, from+1), to, moved))
}
