package gain

import (
	"math"
	"slices"
	"sync"
)

const (
	// plateauLoad is the load from which Huang and Zhang's h is constant.
	plateauLoad = 2
	// huangZhangDensity is the number of knots in a unit of load. The lines between them stay within 2e-7 of h.
	huangZhangDensity = 800
	// The march takes stepsPerKnot steps from each knot to the next.
	stepsPerKnot    = 4
	huangZhangSteps = plateauLoad * huangZhangDensity * stepsPerKnot
	// plateauTilt is the relative fall, for each unit of load, that stands in for the plateau in water-filling.
	plateauTilt = 1e-6
	// From remoteLoad, which a vertex reaches with probability 5e-9, the tilted curve falls steeply. Its Profile then
	// has a load for each level that water-filling meets, whatever the ratio between two gains.
	remoteLoad, remoteRate = 60 * widestPiece, 1e4
)

// HuangZhang is the h = 1 − f of Huang and Zhang (STOC 2020, inequality 13). It falls from Γ at load 0 to 1/e at
// load 2, and stays there. The first call of a method computes it.
type HuangZhang struct{}

var huangZhangKnots = sync.OnceValue(func() *polyline {
	var knots []float64
	for values := range slices.Chunk(solveHuangZhang(huangZhangSteps), stepsPerKnot) {
		knots = append(knots, values[0])
	}
	return newPolyline(knots, huangZhangDensity)
})

// At implements Curve.
func (HuangZhang) At(load float64) float64 { return huangZhangKnots().At(min(load, plateauLoad)) }

// Inverse implements Curve.
func (HuangZhang) Inverse(value float64) float64 {
	if value < 1/math.E {
		return math.Inf(1)
	}
	return huangZhangKnots().Inverse(value)
}

// Tilted implements Plateau.
func (HuangZhang) Tilted() Curve { return tiltedHuangZhang{} }

// A tiltedHuangZhang divides h by a function of the load that is 1 up to the plateau, and then piecewise linear.
type tiltedHuangZhang struct{}

func (tiltedHuangZhang) At(load float64) float64 {
	if load <= plateauLoad {
		return huangZhangKnots().At(load)
	}
	return 1 / math.E / (1 + plateauTilt*(min(load, remoteLoad)-plateauLoad) + remoteRate*max(0, load-remoteLoad))
}

func (tiltedHuangZhang) Inverse(value float64) float64 {
	if value >= 1/math.E {
		return huangZhangKnots().Inverse(value)
	}
	const gentle = plateauTilt * (remoteLoad - plateauLoad)
	excess := 1/math.E/max(0, value) - 1
	return plateauLoad + min(excess, gentle)/plateauTilt + max(0, excess-gentle)/remoteRate
}

// HuangZhangRatio returns the Γ of [HuangZhang], and estimates the error of its grid by one that is half as fine.
func HuangZhangRatio() (gamma, accuracy float64) {
	gamma = HuangZhang{}.At(0)
	return gamma, math.Abs(gamma - solveHuangZhang(huangZhangSteps / 2)[0])
}

// solveHuangZhang returns h at the ends of equal steps up to plateauLoad. It finds the Γ for which h ends at 1/e by
// the secant method, since the end is almost linear in Γ.
func solveHuangZhang(steps int) []float64 {
	h, area := make([]float64, steps+1), make([]float64, steps+1)
	miss := func(gamma float64) float64 {
		marchHuangZhang(gamma, h, area)
		return h[steps] - 1/math.E
	}
	before, gamma := 0.57, 0.58
	for missBefore := miss(before); math.Abs(gamma-before) > 1e-13; {
		missNow := miss(gamma)
		before, missBefore, gamma = gamma, missNow, gamma-missNow*(gamma-before)/(missNow-missBefore)
	}
	h[steps] = 1 / math.E
	return h
}

// marchHuangZhang fills in h and its integral from h(0) = Γ. Inequality 13 is tight at each load ℓ:
//
//	∫₀^ℓ e^−θ (1 − h(θ)) dθ + e^−ℓ h(ℓ) + ∫₀^ℓ e^−θ (h(ℓ) − ∫_θ^ℓ h)⁺ dθ = Γ.
//
// Its derivative is h′(ℓ) = h(ℓ) − e^(θ−ℓ), where θ is the least load at which the bracket is not negative. That is
// integrated by Heun's method, in linear time.
func marchHuangZhang(gamma float64, h, area []float64) {
	width, step := plateauLoad/float64(len(h)-1), 0
	slope := func(i int) float64 {
		theta := 0.0
		if start := area[i] - h[i]; start > 0 {
			// θ only grows, so the search for its step goes on from the last one.
			for area[step+1] < start {
				step++
			}
			theta = float64(step) + (start-area[step])/(area[step+1]-area[step])
		}
		return h[i] - math.Exp((theta-float64(i))*width)
	}
	advance := func(i int, slope float64) {
		h[i+1] = h[i] + mul(slope, width)
		area[i+1] = area[i] + mul(h[i]+h[i+1], width/2)
	}
	h[0] = gamma
	for i := range len(h) - 1 {
		first := slope(i)
		advance(i, first)
		advance(i, (first+slope(i+1))/2)
	}
}
