// Package contract checks that a user's algorithm keeps the promises of algos.Algorithm: a score depends on the
// candidate alone, is never NaN, and in the vanishing regime never rises with the load. There, mass is shared so that
// the highest scores stay equal, which a rising score does not allow.
//
// Ask and Probe sample scores before any work. Score checks each one during the work, and Recover turns what
// it finds, or a panic in the user's code, into an error.
package contract

import (
	"fmt"
	"math"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// HugeScore stands in for an infinite score, and leaves room to subtract two.
const HugeScore = math.MaxFloat64 / 4

// Score returns a finite score. It panics on NaN, for Recover to report.
func Score(algorithm algos.Algorithm, c algos.Candidate) float64 {
	score := algorithm.Score(c)
	if !(math.Abs(score) <= HugeScore) {
		return Limit(score, c)
	}
	return score
}

// Limit is what Score makes of a candidate's score that is not within ±HugeScore.
func Limit(score float64, c algos.Candidate) float64 {
	if math.IsNaN(score) {
		panic(badinput.Errorf("the score is not a number at w=%g, p=%g, load=%g, rank=%g", c.Weight, c.P, c.Load,
			c.Rank))
	}
	return math.Copysign(HugeScore, score)
}

// A Failure is a panic that already says where it happened.
type Failure struct{ Err error }

// Recover is deferred to turn a panic into an error. A user's Score may
// panic, and the methods do so to leave their loops when it returns nonsense.
func Recover(err *error) {
	switch cause := recover().(type) {
	case nil:
	case Failure:
		*err = cause.Err
	case error:
		if *err = cause; !badinput.Is(cause) {
			*err = fmt.Errorf("scoring failed: %w", cause)
		}
	default:
		*err = fmt.Errorf("scoring failed: %v", cause)
	}
}

// Rising is the error of a score that goes from before at c up to after at a higher load.
func Rising(c algos.Candidate, before, load, after float64) error {
	return badinput.Errorf("the score rises from %.10g at load %.10g to %.10g at load %.10g (w=%g, p=%g, rank=%g); "+
		"in the vanishing regime it must not rise with the load",
		before, c.Load, after, load, c.Weight, c.P, c.Rank)
}

// Probe looks for a score that is NaN on a fresh vertex, or rises with the load
// on a vanishing instance. It computes a few times effort scores. Finding
// nothing proves nothing, so the simulator watches too.
func Probe(in *instance.Instance, algorithm algos.Algorithm, effort int) (err error) {
	if _, builtIn := algorithm.(shape.Shaped); builtIn {
		return nil
	}
	defer Recover(&err)
	// Candidate i gets effort/(i+1) splits, so a few are searched closely and many roughly.
	candidates, reach := sample(in, int(math.Sqrt(float64(effort)))/4)
	derived, _ := algorithm.(shape.Derived)
	for i, c := range candidates {
		Score(algorithm, c)
		if in.Regime == instance.Finite {
			continue
		}
		// Go code is asked about no load that the instance cannot give it.
		top := min(reach[i], shape.MaxLoad)
		if derived != nil {
			top = shape.MaxLoad
		}
		if err := findRise(algorithm, c, top, effort/(i+1)); err != nil {
			return err
		}
	}
	return nil
}

// sample returns up to limit candidates from edges all over the instance, with
// ranks all over [0,1), and for each a load that its edge could bring.
func sample(in *instance.Instance, limit int) (candidates []algos.Candidate, reach []float64) {
	edges, passed := in.NumEdges(), 0
	for _, batch := range in.Batches {
		for k := len(candidates); k < limit && k*edges/limit < passed+len(batch.Edges); k++ {
			edge := batch.Edges[k*edges/limit-passed]
			// Multiples of the golden ratio spread evenly modulo 1.
			_, rank := math.Modf(0.5 + float64(k)*math.Phi)
			candidates = append(candidates, algos.Candidate{Weight: in.Offline[edge.To].Weight, P: edge.P, Rank: rank})
			reach = append(reach, batch.Size*edge.P)
		}
		passed += len(batch.Edges)
	}
	return candidates, reach
}

// findRise looks for a rise of the score by splitting the loads from 0 to top into ever smaller
// pieces, breadth first. It drops the pieces on which a formula provably does not rise, and so closes
// in on a narrow rise.
func findRise(algorithm algos.Algorithm, c algos.Candidate, top float64, splits int) error {
	derived, _ := algorithm.(shape.Derived)
	domain := shape.Domain{Weight: shape.Point(c.Weight), P: shape.Point(c.P)}
	for pieces := []shape.Range{{High: top}}; len(pieces) > 0 && splits > 0; splits-- {
		piece := pieces[0]
		pieces = pieces[1:]
		if derived != nil && derived.NeverRises(domain, piece) {
			continue
		}
		later := c
		c.Load, later.Load = piece.Low, piece.High
		if before, after := algorithm.Score(c), algorithm.Score(later); shape.TieFloor(min(after, HugeScore)) > before {
			return Rising(c, before, later.Load, after)
		}
		// Low loads are the likely ones, and get the finer pieces.
		root := (math.Sqrt(piece.Low) + math.Sqrt(piece.High)) / 2
		if middle := root * root; piece.Low < middle && middle < piece.High {
			pieces = append(pieces, shape.Range{Low: piece.Low, High: middle},
				shape.Range{Low: middle, High: piece.High})
		}
	}
	return nil
}
