package algos

import (
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// Balance takes the smallest load (§2.3).
var Balance Algorithm = &rule{
	name:    "balance",
	summary: "takes the smallest load",
	score:   func(c Candidate) float64 { return -c.Load },
	shape:   shape.Shape{Kind: shape.LowestLoad},
	class:   instance.Class{Regime: instance.Vanishing, Equal: true},
}
