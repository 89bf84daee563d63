package primaldual

import (
	"fmt"
	"math"

	"github.com/stochmatch/stochmatch/lpbound"
)

const (
	// largestNested keeps hardestNested to milliseconds. Its ratio there is within 0.0002 of the limit.
	largestNested = 1000
	// mostSuccesses is more than a batch of mass 1 brings, but for a chance of 1e-19.
	mostSuccesses = 20
)

// hardestNested returns the figure of the family nested at a size, for its best k. The family is a tree, so the figure
// caps every algorithm.
//
// Each of the first k batches brings a Poisson number of successes among its live neighbours, and then one neighbour,
// as likely to be live as any other, is left behind. Each live vertex that remains then succeeds with chance 1 − 1/e.
// One pass over the batches therefore gives the value for every k.
func hardestNested(n int) hardFigure {
	n = min(n, largestNested)
	// chance is the distribution of the number of live neighbours.
	chance := make([]float64, n+1)
	chance[n] = 1
	successes, lowest := 0.0, math.Inf(1)
	for neighbours := n; neighbours > 0; neighbours-- {
		next, liveAfter := make([]float64, neighbours), 0.0
		for live, weight := range chance {
			poisson, rest := 1/math.E, 1.0
			for hits := 0; hits <= min(live, mostSuccesses); hits++ {
				if hits == live {
					poisson = rest
				}
				left, share := live-hits, weight*poisson
				leaves := float64(left) / float64(neighbours)
				successes += share * float64(hits)
				liveAfter += share * (float64(left) - leaves)
				if left > 0 {
					next[left-1] += share * leaves
				}
				if left < neighbours {
					next[left] += share * (1 - leaves)
				}
				poisson, rest = poisson/float64(hits+1), rest-poisson
			}
		}
		chance, lowest = next, min(lowest, (successes+oneLessInverseE*liveAfter)/float64(n))
	}
	return hardFigure{math.Round(lowest*1e6) / 1e6, fmt.Sprint("nested, n = ", n), nil, lpbound.Matching, ofSize(n)}
}
