package generators

import (
	"math"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/rng"
)

// Probabilities says how edges get their probabilities or rates.
type Probabilities string

const (
	// Equal gives P to every edge.
	Equal Probabilities = "equal"
	// Product multiplies a factor of the batch by one of the offline vertex,
	// each uniform on [√PMin, √P].
	Product Probabilities = "product"
	// Independent draws each edge uniformly from [PMin, P].
	Independent Probabilities = "independent"
)

// Each part has its own stream, so a seed keeps its graph when the values or
// the weights change.
const (
	graphStream = iota
	valueStream
	weightStream
)

// uniformDraws returns a source of numbers uniform on [low, high].
func uniformDraws(stream rng.Stream, low, high float64) func() float64 {
	return func() float64 {
		// The conversion forbids a fused multiply-add, which only some processors have.
		return min(high, low+float64((high-low)*stream.Float64()))
	}
}

// edgeDraws returns a function that makes the edges of each batch in turn.
func edgeDraws(p Params) func(neighbours []int) []instance.Edge {
	stream, largest := rng.New(p.Seed, valueStream), p.largestValue()
	startBatch, value := func() {}, func(int) float64 { return largest }
	switch p.Probabilities {
	case Independent:
		draw := uniformDraws(stream, p.PMin, largest)
		value = func(int) float64 { return draw() }
	case Product:
		draw := uniformDraws(stream, math.Sqrt(p.PMin), math.Sqrt(largest))
		factors := make([]float64, p.N)
		for u := range factors {
			factors[u] = draw()
		}
		var batchFactor float64
		startBatch = func() { batchFactor = draw() }
		value = func(u int) float64 { return max(p.PMin, min(largest, batchFactor*factors[u])) }
	}
	return func(neighbours []int) []instance.Edge {
		startBatch()
		if len(neighbours) == 0 {
			return nil
		}
		edges := make([]instance.Edge, len(neighbours))
		for i, u := range neighbours {
			edges[i] = instance.Edge{To: u, P: value(u)}
		}
		return edges
	}
}
