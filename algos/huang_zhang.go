package algos

import (
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/gain"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// HuangZhang scores w·p·h(load), with the h of Huang and Zhang (STOC 2020), which falls to 1/e at load 2.
//
// In the finite regime h then stays there, so ties go to the vertex listed first. In the vanishing regime it goes on
// falling by a millionth for each unit of load, so that tied vertices share the mass as they do at lower loads.
// That fall turns steep only past load 19, which a vertex reaches with probability 6e-9 at most.
var HuangZhang Algorithm = &rule{
	name:    "huang-zhang",
	summary: "scores w·p·h(load), with Huang and Zhang's h",
	score:   func(c Candidate) float64 { return c.Weight * c.P * gain.HuangZhang{}.At(c.Load) },
	shape:   shape.Shape{Kind: shape.Discounted, Curve: gain.HuangZhang{}},
	class:   instance.Class{Regime: instance.Vanishing},
}

// SplitOn implements shape.Splitter. It keeps the engine for products open to a Discounted rule where a plateau
// makes its shape Opaque.
func (r *rule) SplitOn(shape.Domain) (shape.Split, bool) {
	s := r.Shape()
	return shape.Split{
		Edge:      func(w, p, _, _ float64) float64 { return w * p },
		Vertex:    func(_, _, load, _ float64) float64 { return s.Curve.At(load) },
		ReadsLoad: true,
	}, s.Kind == shape.Discounted
}
