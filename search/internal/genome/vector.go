package genome

import (
	"math"

	"github.com/stochmatch/stochmatch/generators"
)

// MaxNumbers is the most numbers that are tuned together, since the optimiser's work is cubic in them.
const MaxNumbers = 160

// Numbers returns the logarithms of the numbers of a blueprint that an optimiser may vary. It may return none.
func (s Space) Numbers(g Genome) []float64 {
	var numbers []float64
	s.mapNumbers(g, func(x float64) float64 {
		numbers = append(numbers, math.Log(x))
		return x
	})
	return numbers
}

// WithNumbers returns g with other values for its Numbers, brought within their bounds.
func (s Space) WithNumbers(g Genome, numbers []float64) Genome {
	// Nothing has a bound as wide as this, which keeps every number finite.
	const widest = 20
	g = s.mapNumbers(g, func(float64) float64 {
		x := numbers[0]
		numbers = numbers[1:]
		return math.Exp(clamp(x, -widest, widest))
	})
	s.normalise(g.Blueprint)
	return g
}

// mapNumbers returns a copy of g with f applied to each number that may vary.
//
// Benchmarks have kinks, where optima tend to lie and which an optimiser never hits. So a load or a probability that
// is exactly 1 stays so, until a move frees it. Numbers that only set a scale stay too.
func (s Space) mapNumbers(g Genome, f func(float64) float64) Genome {
	unlessOne := func(x float64) float64 {
		if isOne(x) {
			return 1
		}
		return f(x)
	}
	if s.EvolvesP() {
		g.P = clamp(unlessOne(g.P), MinP, 1)
	}
	g.Blueprint = g.Blueprint.Clone()
	classes, first := g.Blueprint.Classes, firstGrowing(g.Blueprint)
	for c := range classes {
		class := &classes[c]
		if c != first && !isFixed(*class) {
			class.Share = f(class.Share)
		}
		switch {
		case !s.Class.Weighted || class.Weight == maxWeight:
		case c == first:
			class.Weight = unlessOne(class.Weight)
		default:
			class.Weight = clamp(f(class.Weight), minRatio, maxWeight)
		}
	}
	for i := range g.Blueprint.Phases {
		phase := &g.Blueprint.Phases[i]
		load := unlessOne(loadOf(*phase))
		for c := range phase.Links {
			link := &phase.Links[c]
			if link.BandShare > 0 {
				link.BandShare = f(link.BandShare)
			}
			switch {
			case s.Class.Equal || !linked(*link):
			case isFixed(classes[c]):
				// A rule compares w·rate, so that is what varies where the weight may be huge.
				if link.Rate = f(link.Rate*classes[c].Weight) / classes[c].Weight; link.OwnRate > 0 {
					link.OwnRate = f(link.OwnRate*classes[c].Weight) / classes[c].Weight
				}
			case link.OwnRate > 0:
				link.Rate, link.OwnRate = f(link.Rate), unlessOne(link.OwnRate)
			case c == phase.Driver:
				link.Rate = unlessOne(link.Rate)
			default:
				link.Rate = f(link.Rate)
			}
		}
		phase.Mass = load / ownRate(*phase)
	}
	for _, table := range tablesOf(g.Blueprint) {
		mapKnots(table, f)
	}
	return g
}

func mapKnots(t *generators.Table, f func(float64) float64) {
	if t == nil {
		return
	}
	for _, row := range *t {
		for j, knot := range row {
			row[j] = f(knot)
		}
	}
}
