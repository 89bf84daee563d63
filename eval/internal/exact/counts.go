package exact

import (
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
)

// negligible is the probability below which a tail is dropped.
const negligible = 1e-18

// counts is a distribution on the integers first, first+1, ….
type counts struct {
	first int
	prob  []float64
}

func (c *counts) last() int { return c.first + len(c.prob) - 1 }

func (c *counts) setCertain(value int) {
	c.first, c.prob = value, append(c.prob[:0], 1)
}

// setUnimodal sets a distribution on [low, high] from its mode and the ratios
// P(k+1)/P(k), as far as terms reach cutoff times that of the mode. Working
// outwards from the mode needs no factorials and cannot overflow.
func (c *counts) setUnimodal(low, mode, high int, cutoff float64, ratio func(k float64) float64) {
	c.setCertain(mode)
	total := 1.0
	for term := 1.0; c.first > low && term > cutoff; {
		c.first--
		term /= ratio(float64(c.first))
		c.prob = append(c.prob, term)
		total += term
	}
	slices.Reverse(c.prob)
	for k, term := mode, 1.0; k < high && term > cutoff; k++ {
		term *= ratio(float64(k))
		c.prob = append(c.prob, term)
		total += term
	}
	scale := 1 / total
	for i := range c.prob {
		c.prob[i] *= scale
	}
}

// setEvents sets the number of events in a batch if each arrival causes one at
// the given rate: binomial or Poisson. The mean must fit an int with ease.
func (c *counts) setEvents(regime instance.Regime, size, rate float64) {
	mean := size * rate
	// Scaling the cutoff keeps a tiny mean accurate in relative terms.
	cutoff := negligible * min(1, mean)
	switch {
	case regime == instance.Vanishing:
		c.setUnimodal(0, int(mean), math.MaxInt, cutoff, func(k float64) float64 { return mean / (k + 1) })
	case rate >= 1:
		c.setCertain(int(size))
	default:
		odds, high := rate/(1-rate), int(min(size, math.MaxInt32))
		c.setUnimodal(0, min(high, int(mean+rate)), high, cutoff,
			func(k float64) float64 { return (size - k) / (k + 1) * odds })
	}
}

// setHypergeometric sets the number of marked items among drawn out of total.
func (c *counts) setHypergeometric(total, marked, drawn int) {
	n, m, d := float64(total), float64(marked), float64(drawn)
	low, high := max(0, marked+drawn-total), min(marked, drawn)
	mode := min(high, max(low, int((m+1)*(d+1)/(n+2))))
	c.setUnimodal(low, mode, high, negligible, func(k float64) float64 {
		return (m - k) * (d - k) / ((k + 1) * (n - m - d + k + 1))
	})
}

// trimmed returns c without its negligible ends.
func (c counts) trimmed() counts {
	for len(c.prob) > 1 && c.prob[0] < negligible {
		c.first, c.prob = c.first+1, c.prob[1:]
	}
	for len(c.prob) > 1 && c.prob[len(c.prob)-1] < negligible {
		c.prob = c.prob[:len(c.prob)-1]
	}
	return c
}

// saturating returns a mean at which a binomial or Poisson count is below k
// with a probability under 1e-30, by Chernoff's bound.
func saturating(k int) float64 { return 2*float64(k) + 100 }

// logSurvival returns the logarithm of the chance of no event in a batch.
func logSurvival(regime instance.Regime, size, rate float64) float64 {
	if regime == instance.Vanishing {
		return -size * rate
	}
	return size * math.Log1p(-min(1, rate))
}
