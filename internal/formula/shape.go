package formula

import (
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/internal/gain"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// ShapeOn returns the most specific shape that the formula provably has on a domain. Sampled scores
// are used only to reject a shape, never to establish one.
func (f *Formula) ShapeOn(d shape.Domain) shape.Shape {
	n := f.root.on(d)
	switch load, rank := n.reads(opLoad), n.reads(opRank); {
	case !load && !rank:
		factor := f.factorOfGain(n, d)
		return shape.Shape{Kind: shape.Fixed, ByGain: factor != nil && isModerate(factor.compile()(1, 1, 0, 0))}
	case !load:
		return shape.Shape{Kind: f.kindOfRank(n, d)}
	case !rank:
		return f.shapeOfLoad(n, d)
	}
	return shape.Shape{Kind: shape.Opaque, Falling: f.falls(n, d)}
}

// NeverRises implements shape.Derived.
func (f *Formula) NeverRises(d shape.Domain, load shape.Range) bool {
	b := boxOf(d, opLoad)
	b.load = load
	return !f.root.reads(opLoad) || !b.prove(f.root).mayRise
}

// boxOf returns the box of all inputs on a domain.
func boxOf(d shape.Domain, growing op) *box {
	return &box{d.Weight, d.P, shape.Range{High: shape.MaxLoad}, shape.Range{High: 1}, growing}
}

// kindOfRank classifies a formula that reads the rank and not the load.
func (f *Formula) kindOfRank(n *node, d shape.Domain) shape.Kind {
	if !n.reads(opWeight, opP) {
		// A score that rises with the rank will do too, since 1 − rank is as uniform as rank.
		if t := boxOf(d, opRank).prove(n); t.strict() && resolvesRanks(n.compile()) {
			return shape.LowestRank
		}
	} else if factor := f.factorOfGain(n, d); factor != nil && factor.form().isPerturbation() &&
		resolvesRanks(factor.compile()) {
		return shape.Perturbed
	}
	return shape.Ranked
}

// shapeOfLoad classifies a formula that reads the load and not the rank.
func (f *Formula) shapeOfLoad(n *node, d shape.Domain) shape.Shape {
	if !n.reads(opWeight, opP) {
		if line := n.form(); line.offset == 0 && line.scale == 0 && isModerate(-line.slope) || f.falls(n, d) {
			return shape.Shape{Kind: shape.LowestLoad}
		}
	}
	// A gain.Curve must be continuous, which rules out floor and ceil.
	if factor := f.factorOfGain(n, d); factor != nil && !factor.reads(opFloor, opCeil) {
		if exponential := factor.form(); exponential.isExpDiscount() && isModerate(exponential.scale) {
			return shape.Shape{Kind: shape.Discounted, Curve: gain.Exp{}}
		}
		unit := shape.Domain{Weight: shape.Point(1), P: shape.Point(1)}
		proved, at := boxOf(unit, opLoad).prove(factor), factor.compile()
		if proved.strict() && proved.mayFall && isModerate(proved.low) && isModerate(proved.high) &&
			resolvesLoads(at, 1, 1, resolution) {
			return shape.Shape{Kind: shape.Discounted, Curve: &curve{at}}
		}
	}
	return shape.Shape{Kind: shape.Opaque, IgnoresRank: true, Falling: f.falls(n, d)}
}

// isModerate reports whether x is positive, and far from overflow and underflow.
func isModerate(x float64) bool { return 1e-100 < x && x < 1e100 }

// factorOfGain returns the formula g(load, rank) such that n is a positive
// multiple of w·p·g on the domain, or nil. n has its constant variables pinned.
func (f *Formula) factorOfGain(n *node, d shape.Domain) *node {
	want := degree{1, 1}
	if d.Weight.IsPoint() {
		want.weight = 0
	}
	if d.P.IsPoint() {
		want.p = 0
	}
	// Degrees say nothing of a weight of 0, by which the formula may divide.
	if n.degree() != want || d.Weight.High == 0 || d.Weight.Low == 0 && f.Score(0, d.P.High, 0.5, 0.5) != 0 {
		return nil
	}
	return n.pin(opWeight, 1).pin(opP, 1)
}

// falls reports whether n falls strictly with the load, and by more than a tie.
func (f *Formula) falls(n *node, d shape.Domain) bool {
	if t := boxOf(d, opLoad).prove(n); !t.strict() || t.mayRise {
		return false
	}
	g := gapsOf(d)
	for _, w := range []float64{d.Weight.Low, d.Weight.High} {
		for _, p := range slices.Compact([]float64{d.P.Low, d.P.High}) {
			if !resolvesLoads(f.Score, w, p, g.step) || !resolvesSmallLoads(f.Score, w, p, g) {
				return false
			}
		}
	}
	return true
}

// A curve is a formula in the load that is positive and falling up to shape.MaxLoad.
type curve struct{ at function }

func (c *curve) At(load float64) float64 { return c.at(1, 1, min(load, shape.MaxLoad), 0) }

// Inverse brackets the load by doubling, and then uses the Illinois method.
func (c *curve) Inverse(value float64) float64 {
	left, above := 0.0, c.At(0)-value
	if above <= 0 {
		return 0
	}
	right, below := 0.5, c.At(0.5)-value
	for below > 0 {
		if right >= shape.MaxLoad {
			return math.Inf(1)
		}
		left, above, right = right, below, min(2*right, shape.MaxLoad)
		below = c.At(right) - value
	}
	for side := 0; ; {
		x := left + (right-left)*(above/(above-below))
		if !(left < x && x < right) {
			x = (left + right) / 2
		}
		if !(left < x && x < right) {
			// The curve passes the value between two floats, as load^0.01 does at 0.
			return right
		}
		excess := c.At(x) - value
		switch {
		case math.Abs(excess) <= 1e-15*value || right-left <= 1e-14*right:
			return x
		case excess > 0:
			if side > 0 {
				below /= 2
			}
			left, above, side = x, excess, 1
		default:
			if side < 0 {
				above /= 2
			}
			right, below, side = x, excess, -1
		}
	}
}
