// Own-algorithm is the whole stochmatch command, with two algorithms that are defined outside it. For example:
//
//	go run . search --algo least-seen --time 20s
//	go run . suite --algo least-seen -o new.txt
package main

import (
	"math/rand/v2"
	"slices"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/cli"
	"github.com/stochmatch/stochmatch/instance"
)

func main() {
	cli.Main(algos.Stateful("least-seen", func() algos.Policy { return new(leastSeen) }), noisyBalance{})
}

// leastSeen prefers the live neighbour that the fewest arrivals have had an edge to. That takes a memory, so it is a
// policy.
type leastSeen struct{ seen []int }

func (l *leastSeen) Start(offline []instance.Vertex, _ *rand.Rand) {
	l.seen = slices.Grow(l.seen[:0], len(offline))[:len(offline)]
	clear(l.seen)
}

func (l *leastSeen) Choose(arrival algos.Arrival) int {
	choice, fewest := algos.Decline, 0
	for neighbour := range arrival.Neighbours {
		l.seen[neighbour.Vertex]++
		if seen := l.seen[neighbour.Vertex]; neighbour.Live && (choice == algos.Decline || seen < fewest) {
			choice, fewest = neighbour.Vertex, seen
		}
	}
	return choice
}

func (*leastSeen) Observe(int, bool) {}

// noisyBalance prefers a low load, and lets the rank sway it. That takes no memory, so it is a score.
type noisyBalance struct{}

func (noisyBalance) Name() string { return "noisy-balance" }

func (noisyBalance) Score(c algos.Candidate) float64 { return -c.Load - c.Rank/2 }
