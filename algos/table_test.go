package algos

import (
	"math"
	"testing"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/rng"
	"github.com/stochmatch/stochmatch/internal/shape"
)

func TestEveryRowIsWhole(t *testing.T) {
	seen := map[string]bool{}
	for i, algorithm := range All() {
		r := algorithm.(*rule)
		if r.name == "" || seen[r.name] || r.summary == "" || r.score == nil || r.class.Regime != instance.Vanishing {
			t.Errorf("row %d (%q) needs a name of its own, a summary, a score and a vanishing class", i, r.name)
		}
		if s := r.Shape(); (s.Kind == shape.Discounted) != (s.Curve != nil) {
			t.Errorf("%s: a Discounted shape, and no other, needs a curve", r.name)
		}
		seen[r.name] = true
	}
}

// Engines play a rule by its shape, so a shape that disagrees with the score would give wrong values.
func TestShapesAgreeWithScores(t *testing.T) {
	random := rng.New(1)
	for _, algorithm := range All() {
		s := algorithm.(*rule).Shape()
		for range 200 {
			c := Candidate{0.1 + 3*random.Float64(), random.Float64(), 4 * random.Float64(), random.Float64()}
			got, want := algorithm.Score(c), promisedScore(algorithm, s, c)
			if !(math.Abs(got-want) <= 1e-12*math.Abs(want)) {
				t.Fatalf("%s scores %v for %+v, but its shape says %v", algorithm.Name(), got, c, want)
			}
			later := c
			later.Load += 0.5
			if s.Falling && !(algorithm.Score(later) < shape.TieFloor(got)) {
				t.Fatalf("%s does not fall with the load at %+v", algorithm.Name(), c)
			}
		}
	}
}

// promisedScore returns the score that a shape implies, with the inputs that it claims to ignore set to 0.
func promisedScore(algorithm Algorithm, s shape.Shape, c Candidate) float64 {
	switch s.Kind {
	case shape.Uniform:
		return 0
	case shape.LowestRank:
		return -c.Rank
	case shape.LowestLoad:
		return -c.Load
	case shape.Perturbed:
		return c.Weight * c.P * -math.Expm1(c.Rank-1)
	case shape.Discounted:
		return c.Weight * c.P * s.Curve.At(c.Load)
	}
	if s.ByGain {
		return c.Weight * c.P * math.Abs(algorithm.Score(Candidate{Weight: 1, P: 1}))
	}
	if !s.Kind.ReadsLoad() {
		c.Load = 0
	}
	if s.Kind == shape.Fixed || s.IgnoresRank {
		c.Rank = 0
	}
	return algorithm.Score(c)
}
