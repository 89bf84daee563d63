// Package shape describes the structure of a scoring rule, so that an
// evaluator can choose a faster or an exact method for it without knowing the
// rule by name.
//
// A built-in rule states its Shape. A formula derives one for the weights and probabilities at hand (a
// Domain), and any other rule is Opaque. To add a kind, add its constant and its row in the table of
// properties, and return it from the rule's Shape or from package formula. The exact methods ask only
// for properties.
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
	// Discounted scores are w·p·Curve(load). The curve has a plateau only on finite instances of unequal p.
	Discounted
	// Ranked scores read anything but the load.
	Ranked
	// Stateful rules are policies, and have no score.
	Stateful

	numKinds
)

// A property is a fact about all rules of a kind. Each is one bit, so that they combine.
type property uint8

const (
	readsLoad property = 1 << iota
	readsRank
	drawsAnew
	monotone
	product
	static
)

// properties has a row for each kind.
var properties = [numKinds]property{
	Opaque:     readsLoad | readsRank,
	Uniform:    drawsAnew,
	Fixed:      static,
	LowestRank: readsRank | monotone,
	Perturbed:  readsRank | monotone | product,
	LowestLoad: readsLoad | monotone,
	Discounted: readsLoad | monotone | product,
	Ranked:     readsRank,
	Stateful:   0,
}

// ReadsLoad reports whether a rule of this kind may read the load.
func (k Kind) ReadsLoad() bool { return properties[k]&readsLoad != 0 }

// ReadsRank reports whether a rule of this kind may read the rank.
func (k Kind) ReadsRank() bool { return properties[k]&readsRank != 0 }

// DrawsAnew reports whether each arrival takes a live neighbour uniformly at random.
func (k Kind) DrawsAnew() bool { return properties[k]&drawsAnew != 0 }

// IsStatic reports whether an edge always has the same score, and the highest score is taken.
func (k Kind) IsStatic() bool { return properties[k]&static != 0 }

// IsMonotone reports whether the score is a strictly falling function of the load alone or of the
// rank alone, apart from the factor w·p of a product. See Discounted for the one exception.
func (k Kind) IsMonotone() bool { return properties[k]&monotone != 0 }

// IsProduct reports whether the score is w·p times a positive function of the load or of the rank.
func (k Kind) IsProduct() bool { return properties[k]&product != 0 }

// A Shape is a rule's kind and its parameters.
type Shape struct {
	Kind Kind
	// Curve is set for Discounted.
	Curve gain.Curve
	// IgnoresRank and Falling are what may be known of an Opaque rule. Falling means that the score falls
	// strictly as the load grows, and by more than the tolerance for ties. In the finite regime it may end in a
	// plateau, on which all loads tie.
	IgnoresRank, Falling bool
	// ByGain says of a Fixed rule that its score is a positive multiple of w·p.
	ByGain bool
}

// Shaped is implemented by the rules whose shape is known.
type Shaped interface {
	Shape() Shape
}

// TieTolerance is the relative distance within which two scores are tied.
const TieTolerance = 1e-9

// TieFloor returns the lowest score that ties with best. Of the candidates
// that reach it, the one listed first is taken.
func TieFloor(best float64) float64 {
	return best - TieTolerance*math.Abs(best)
}
