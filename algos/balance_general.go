package algos

import (
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/gain"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// BalanceGeneral scores w·p·(1 − g(load)), with g optimised as in §A.3.
var BalanceGeneral Algorithm = &rule{
	name:    "balance-general",
	summary: "scores w·p·(1 − g(load)), with an optimised g",
	score:   func(c Candidate) float64 { return c.Weight * c.P * gain.General().At(c.Load) },
	shape:   shape.Shape{Kind: shape.Discounted},
	curve:   gain.General,
	class:   instance.Class{Regime: instance.Vanishing},
}
