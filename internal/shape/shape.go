// Package shape describes the structure of a scoring rule, so that an
// evaluator can choose a faster or an exact method for it without knowing the
// rule by name.
package shape

import (
	"math"

	"github.com/stochmatch/stochmatch/internal/gain"
)

// A Kind says which inputs decide a rule's choice, and how.
type Kind int

const (
	// Opaque rules can only be asked for scores.
	Opaque Kind = iota
	// Uniform ignores scores and draws anew for each choice.
	Uniform
	// Fixed scores read the weight and the probability alone.
	Fixed
	// LowestRank takes the smallest rank.
	LowestRank
	// Perturbed scores are w·p·(1 − e^(rank−1)).
	Perturbed
	// LowestLoad takes the smallest load, and scores −load.
	LowestLoad
	// Discounted scores are w·p·Curve(load).
	Discounted
	// Ranked scores read anything but the load.
	Ranked
)

// ReadsLoad reports whether a rule of this kind may read the load.
func (k Kind) ReadsLoad() bool { return k == Opaque || k == LowestLoad || k == Discounted }

// A Shape is a rule's kind and its parameters.
type Shape struct {
	Kind Kind
	// Curve is set for Discounted.
	Curve gain.Curve
	// IgnoresRank and Falling are what may be known of an Opaque rule. Falling
	// scores fall strictly with the load, by more than a tie.
	IgnoresRank, Falling bool
	// ByGain says of a Fixed rule that its score is a positive multiple of w·p.
	ByGain bool
}

// Shaped is implemented by the rules whose shape is known.
type Shaped interface {
	Shape() Shape
}

// tieTolerance is the relative distance within which two scores are tied.
const tieTolerance = 1e-9

// TieFloor returns the lowest score that ties with best. Of the candidates
// that reach it, the one listed first is taken.
func TieFloor(best float64) float64 {
	return best - tieTolerance*math.Abs(best)
}
