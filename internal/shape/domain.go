package shape

import (
	"math"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/gain"
)

// MaxLoad is the load up to which a derived shape holds. A vertex is still live at that load with
// probability at most e^−50, or 2e-22.
const MaxLoad = 50

// A Range is a closed interval.
type Range struct{ Low, High float64 }

// Point returns the range that holds x alone.
func Point(x float64) Range { return Range{x, x} }

// IsPoint reports whether the range holds one number.
func (r Range) IsPoint() bool { return r.Low == r.High }

// A Domain holds the weights and probabilities that a rule will be asked about.
type Domain struct {
	Weight, P Range
	Finite    bool
}

// Derived is implemented by the rules whose shape depends on the domain. On that domain such a rule
// makes the same choices as its shape, though its scores may differ.
type Derived interface {
	ShapeOn(Domain) Shape
	// NeverRises reports whether the score provably does not rise over a range of loads.
	NeverRises(d Domain, load Range) bool
}

// DomainOf returns the narrowest domain that holds an instance's edges.
func DomainOf(in *instance.Instance) Domain {
	empty := Range{math.Inf(1), 0}
	d := Domain{Weight: empty, P: empty, Finite: in.Regime == instance.Finite}
	for _, batch := range in.Batches {
		for _, edge := range batch.Edges {
			d.Weight.include(in.Offline[edge.To].Weight)
			d.P.include(edge.P)
		}
	}
	if d.P == empty {
		d.Weight, d.P = Point(1), Point(1)
	}
	return d
}

func (r *Range) include(x float64) {
	if x < r.Low {
		r.Low = x
	}
	if x > r.High {
		r.High = x
	}
}

// Of returns the shape that a rule has on an instance.
func Of(rule any, in *instance.Instance) Shape {
	return of(rule, func() Domain { return DomainOf(in) })
}

// OnClass returns the shape that a rule has on typical instances of a class.
// It serves to predict costs; only Of may choose a method.
func OnClass(rule any, class instance.Class) Shape {
	d := Domain{Weight: Point(1), P: Point(1), Finite: class.Regime == instance.Finite}
	if d.Finite {
		d.P = Point(0.1)
	}
	if class.Weighted {
		d.Weight.Low /= 100
	}
	if !class.Equal {
		d.P.Low /= 100
	}
	return of(rule, func() Domain { return d })
}

func of(rule any, domain func() Domain) Shape {
	switch rule := rule.(type) {
	case Shaped:
		return rule.Shape().on(domain)
	case Derived:
		return rule.ShapeOn(domain())
	}
	return Shape{Kind: Opaque}
}

// on returns the form that a stated shape takes on a domain. Only a curve with a plateau changes it, since a
// Discounted rule must choose the smallest load among equal gains wherever p is equal or vanishing.
func (s Shape) on(domain func() Domain) Shape {
	plateau, ok := s.Curve.(gain.Plateau)
	if !ok {
		return s
	}
	switch d := domain(); {
	case !d.Finite:
		s.Curve = plateau.Tilted()
	case d.P.IsPoint():
		return Shape{Kind: Opaque, IgnoresRank: true, Falling: true}
	}
	return s
}
