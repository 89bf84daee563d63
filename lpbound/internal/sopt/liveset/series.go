package liveset

import (
	"math"
	"math/bits"
)

// terms is the number of coefficients of a polynomial, whose degree is therefore 7.
const terms = 8

// A polynomial is Σ c[k]·φ_k(t), for t from 0 to a step's length h, backwards
// in time. For mass, φ_k = (t/h)^k. For arrivals, φ_k = C(t,k)/C(h,k) at whole t,
// and a derivative is a forward difference. In both, 1 = φ_0 ≥ φ_1 ≥ … ≥ 0, and
// all are 1 at t = h.
type polynomial [terms]float64

// peak bounds the polynomial from above, by Abel summation.
func (c *polynomial) peak() float64 {
	sum, top := c[0], c[0]
	for k := 1; k < terms; k++ {
		sum += c[k]
		top = max(top, sum)
	}
	return top
}

// end is the value at h.
func (c *polynomial) end() float64 {
	return c[0] + (c[1] + c[2] + c[3] + (c[4] + c[5] + c[6] + c[7]))
}

// middle is about the value at h/2. It only guides the choice of a move.
func (c *polynomial) middle() float64 {
	return c[0] + c[1]/2 + c[2]/4 + c[3]/8 + (c[4]/16 + c[5]/32 + c[6]/64 + c[7]/128)
}

// A basis describes the functions φ_k for steps of one length.
type basis struct {
	length float64
	// integral[k]·φ_(k+1) has the derivative φ_k/h.
	integral [terms - 1]float64
}

// newBasis needs a length of at least terms if it is finite.
func newBasis(length float64, finite bool) *basis {
	b := &basis{length: length}
	for k := range b.integral {
		if b.integral[k] = 1 / float64(k+1); finite {
			b.integral[k] *= 1 - float64(k)/length
		}
	}
	return b
}

// follow makes own the series of V' = p·(w + after − V) from start, where load
// is p·h, and slope h times the right side. All terms of slope but the last are
// those of h·own'.
func (b *basis) follow(own, slope, after *polynomial, start, load, weight float64) {
	own[0], slope[0] = start, load*(weight+(after[0]-start))
	for k := 1; k < terms; k++ {
		own[k] = slope[k-1] * b.integral[k-1]
		slope[k] = load * (after[k] - own[k])
	}
}

// A series is the working memory of step, with an entry for each state.
type series struct {
	lower, upper []polynomial
	// outlines repeat in few bytes what most moves need to know of upper.
	outlines []outline
}

// An outline is a polynomial's value in the middle of a step, and a bound on its peak.
type outline struct{ middle, peak float64 }

func newSeries(states int) series {
	return series{make([]polynomial, states), make([]polynomial, states), make([]outline, states)}
}

// A stride is a move as it is in one step.
type stride struct {
	back         int
	load, weight float64
	// share is the part of its gain that an implicit half step takes.
	share float64
}

// step moves the bounds back by one step, in which each state keeps to one move.
//
// The recursion is monotone, so a function that grows at least as fast as every
// move demands stays above V, and one that grows no faster than some move allows
// stays below. Each state's series is tilted until it is such a function
// throughout the step. That covers truncation, and the kinks where the best move changes.
func (s *series) step(b *basis, moves []move, open []uint32, lower, upper []float64) {
	var strides [32]stride
	for i, m := range moves {
		load := m.p * b.length
		strides[i] = stride{m.stride, load, m.weight, load / (2 + load)}
	}
	var slope polynomial
	for a, set := range open {
		high, low := &s.upper[a], &s.lower[a]
		if set == 0 {
			*high, *low, s.outlines[a] = polynomial{upper[a]}, polynomial{lower[a]}, outline{upper[a], upper[a]}
			continue
		}
		chosen := s.choose(&strides, a, set, upper[a])
		m := &strides[chosen]

		b.follow(low, &slope, &s.lower[a-m.back], lower[a], m.load, m.weight)
		low[1] += min(0, slope[terms-1]) / (1 - m.load)
		lower[a] = low.end()

		b.follow(high, &slope, &s.upper[a-m.back], upper[a], m.load, m.weight)
		tilt := max(0, slope[terms-1])
		if others := set &^ (1 << chosen); others != 0 {
			slope[terms-1] = 0
			tilt = max(tilt, s.shortfall(&strides, a, others, &slope))
		}
		high[1] += tilt
		upper[a], s.outlines[a] = high.end(), outline{high.middle(), high.peak()}
	}
}

// choose returns the move that looks best in the middle of the step.
func (s *series) choose(strides *[32]stride, a int, set uint32, start float64) int {
	chosen, best := 0, math.Inf(-1)
	for ; set != 0; set &= set - 1 {
		i := bits.TrailingZeros32(set) & 31
		m := &strides[i]
		if gain := m.share * (m.weight + (s.outlines[a-m.back].middle - start)); gain > best {
			chosen, best = i, gain
		}
	}
	return chosen
}

// shortfall bounds how far slope ever is below what one of the moves demands of state a.
func (s *series) shortfall(strides *[32]stride, a int, set uint32, slope *polynomial) float64 {
	own := &s.upper[a]
	leastOwn, leastSlope, ownSum, slopeSum := own[0], slope[0], own[0], slope[0]
	for k := 1; k < terms; k++ {
		ownSum, slopeSum = ownSum+own[k], slopeSum+slope[k]
		leastOwn, leastSlope = min(leastOwn, ownSum), min(leastSlope, slopeSum)
	}
	worst := 0.0
	for ; set != 0; set &= set - 1 {
		m := &strides[bits.TrailingZeros32(set)&31]
		if m.load*(m.weight+(s.outlines[a-m.back].peak-leastOwn)) <= leastSlope {
			continue
		}
		after, sum := &s.upper[a-m.back], m.load*m.weight
		for k := range terms {
			if sum += m.load*(after[k]-own[k]) - slope[k]; sum > worst {
				worst = sum
			}
		}
	}
	return worst
}
