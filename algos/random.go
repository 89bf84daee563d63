package algos

import (
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// Random takes a uniformly random live neighbour, drawn anew for each arrival. It is the one algorithm that its
// Score, always 0, does not define.
var Random Algorithm = &rule{
	name:    "random",
	summary: "takes a uniformly random live neighbour",
	score:   func(Candidate) float64 { return 0 },
	shape:   shape.Shape{Kind: shape.Uniform},
	class:   instance.Class{Regime: instance.Vanishing, Equal: true},
}
