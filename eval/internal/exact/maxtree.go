package exact

import (
	"slices"

	"github.com/stochmatch/stochmatch/internal/shape"
)

// A maxTree finds the best of some scores in logarithmic time. Node i holds the higher of nodes 2i and 2i+1, and the
// second half holds the scores, padded with −1.
type maxTree []float64

func (t *maxTree) fill(count int, score func(i int) float64) {
	leaves := 1
	for leaves < count {
		leaves *= 2
	}
	nodes := slices.Grow((*t)[:0], 2*leaves)[:2*leaves]
	for i := range leaves {
		if nodes[leaves+i] = -1; i < count {
			nodes[leaves+i] = score(i)
		}
	}
	for i := leaves - 1; i > 0; i-- {
		nodes[i] = max(nodes[2*i], nodes[2*i+1])
	}
	*t = nodes
}

func (t maxTree) highest() float64 { return t[1] }

func (t maxTree) set(i int, score float64) {
	i += len(t) / 2
	for t[i] = score; i > 1; i /= 2 {
		t[i/2] = max(t[i], t[i^1])
	}
}

// firstBest returns the index of the first score that ties with the highest.
func (t maxTree) firstBest() int {
	floor, i := shape.TieFloor(t[1]), 1
	for i < len(t)/2 {
		if i *= 2; t[i] < floor {
			i++
		}
	}
	return i - len(t)/2
}
