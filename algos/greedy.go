package algos

import (
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// Greedy scores w·p.
var Greedy Algorithm = &rule{
	name:    "greedy",
	summary: "scores w·p",
	score:   func(c Candidate) float64 { return c.Weight * c.P },
	shape:   shape.Shape{Kind: shape.Fixed, ByGain: true},
	class:   instance.Class{Regime: instance.Vanishing, Equal: true},
}
