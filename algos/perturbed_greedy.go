package algos

import (
	"math"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// PerturbedGreedy scores w·p·(1 − e^(rank−1)).
var PerturbedGreedy Algorithm = &rule{
	name:    "perturbed-greedy",
	summary: "scores w·p·(1 − e^(rank−1))",
	score:   func(c Candidate) float64 { return c.Weight * c.P * -math.Expm1(c.Rank-1) },
	shape:   shape.Shape{Kind: shape.Perturbed},
	class:   instance.Class{Regime: instance.Vanishing, Weighted: true},
}
