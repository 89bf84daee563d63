package gain

// Horizon is the load at which the steps of a StepGain end.
const Horizon = 20.0

// A StepGain is a step function g on [0, Horizon], with the ratio it guarantees.
type StepGain struct {
	// Gamma is the ratio for which g meets the inequality of Lemma 20.
	Gamma float64
	// Discounts holds 1 − g on each of the equal steps, and never rises.
	Discounts []float64
}

// March returns the g of §A.3 with the given number of steps, at least 2.
//
// The paper alternates an LP in g with a choice of h. This instead takes, for
// a trial Γ, each step of g as high as Lemma 20 at q = ∞ allows, with h on
// the same grid. Too high a Γ forces g to fall at some step, so Γ is found by
// bisection. The cost is linear in the steps.
//
// The march multiplies an early error by about e^load. So that it gives the
// same bits on every platform, it uses only the basic operations, unfused.
func March(steps int) StepGain {
	m := newMarcher(steps)
	gamma := bisect(0.5, 0.75, m.march)
	m.march(gamma)
	return StepGain{Gamma: gamma, Discounts: m.discount}
}

// bisect returns the last float at which a condition holds, if it holds at low and fails at high.
func bisect(low, high float64, holds func(float64) bool) float64 {
	for mid := (low + high) / 2; low < mid && mid < high; mid = (low + high) / 2 {
		if holds(mid) {
			low = mid
		} else {
			high = mid
		}
	}
	return low
}

// A marcher builds g one step at a time, from load 0 up. Its slices are indexed by step, and hold the
// values at the step's start ℓ.
type marcher struct {
	width    float64
	survival []float64 // e^−ℓ
	discount []float64 // 1 − g(ℓ)
	area     []float64 // ∫ (1 − g(z)) dz over [0,ℓ]
	damped   []float64 // ∫ e^−z (1 − g(z)) dz over [0,ℓ]
}

func newMarcher(steps int) *marcher {
	m := &marcher{
		width:    Horizon / float64(steps),
		survival: make([]float64, steps+1),
		discount: make([]float64, steps),
		area:     make([]float64, steps+1),
		damped:   make([]float64, steps+1),
	}
	m.survival[0] = 1
	decay := expNegative(m.width)
	for i := range steps {
		m.survival[i+1] = m.survival[i] * decay
	}
	return m
}

// march fills in the steps for gamma, and reports whether g never had to fall.
func (m *marcher) march(gamma float64) bool {
	// The step that starts at h(ℓ) is called the cut, since the integrals of Lemma 20 are cut there.
	cut := 0
	for i := range m.discount {
		discount := gamma
		if i > 0 {
			// The shortfall is gamma less ∫ e^−θ g(θ) dθ over [0,ℓ].
			shortfall := gamma - (1 - m.survival[i] - m.damped[i])
			if shortfall <= 0 {
				clear(m.discount[i:])
				return true
			}
			discount, cut = m.leastDiscount(i, cut, shortfall)
			if discount > m.discount[i-1] {
				return false
			}
		}
		m.setStep(i, discount)
	}
	return true
}

// setStep fixes step i, and carries the integrals to its end.
func (m *marcher) setStep(i int, discount float64) {
	m.discount[i] = discount
	m.area[i+1] = m.area[i] + mul(discount, m.width)
	m.damped[i+1] = m.damped[i] + mul(discount, m.survival[i]-m.survival[i+1])
}

// leastDiscount returns the least 1 − g(ℓ) that makes up the shortfall at the start ℓ of step i, and
// the step whose start is the best h(ℓ). The discount needed falls and then rises as h grows, so a
// descent from the previous cut finds the least.
func (m *marcher) leastDiscount(i, cut int, shortfall float64) (discount float64, newCut int) {
	needed := func(j int) float64 {
		loss := mul(m.survival[j], m.area[i]-m.area[j]) - (m.damped[i] - m.damped[j])
		return (shortfall + loss) / mul(1+mul(float64(j), m.width), m.survival[j])
	}
	discount = needed(cut)
	for _, direction := range [...]int{1, -1} {
		for j := cut + direction; 0 <= j && j <= i; j += direction {
			next := needed(j)
			if next >= discount {
				break
			}
			discount, cut = next, j
		}
	}
	return discount, cut
}

// mul is a product that the compiler may not fuse with an addition.
func mul(a, b float64) float64 { return float64(a * b) }

// expNegative is e^−x for a small x ≥ 0. The last bit of math.Exp depends on the processor.
func expNegative(x float64) float64 {
	sum := 1.0
	for k, term := 2.0, x; term > 0x1p-60; k++ {
		sum += term
		term = mul(term, x/k)
	}
	return 1 / sum
}
