// Package gain computes the paper's gain-splitting functions g, which say what share of a match's gain
// goes to the offline vertex. The Balance family discounts a vertex by the falling curve 1 − g(load).
//
// Exp is the curve e^−load, ClosedForm is that of §A.2, and General is that of §A.3. The last has no
// formula: March computes it quickly, and Alternate by the paper's slower method. RankSplit is the g
// of Ranking's analysis, a function of the rank. Sections, lemmas and equations are those of the
// paper. HuangZhang and GoyalUdwani are the curves of the earlier work that it compares with.
package gain

// A Curve is positive, continuous and strictly falling on [0, ∞), unless it is a Plateau.
type Curve interface {
	// At returns the curve's value at load.
	At(load float64) float64
	// Inverse returns the load at which the curve has the given value: 0 for
	// a value of At(0) or more, and +Inf for 0 or less.
	Inverse(value float64) float64
}

// A Plateau is a Curve that is constant from some load on. Its Inverse is the least load with the given value,
// and +Inf for a value that it never falls to.
type Plateau interface {
	Curve
	// Tilted returns the same curve with a slight fall in place of the constant.
	Tilted() Curve
}
