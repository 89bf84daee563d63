package algos

import (
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// Ranking takes the smallest rank (§2.3).
var Ranking Algorithm = &rule{
	name:    "ranking",
	summary: "takes the smallest rank",
	score:   func(c Candidate) float64 { return -c.Rank },
	shape:   shape.Shape{Kind: shape.LowestRank},
	class:   instance.Class{Regime: instance.Vanishing, Equal: true},
}
