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
