package algos

import (
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/gain"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// BalanceExp scores w·p·e^−load.
var BalanceExp Algorithm = &rule{
	name:    "balance-exp",
	summary: "scores w·p·e^−load",
	score:   func(c Candidate) float64 { return c.Weight * c.P * gain.Exp{}.At(c.Load) },
	shape:   shape.Shape{Kind: shape.Discounted, Curve: gain.Exp{}},
	class:   instance.Class{Regime: instance.Vanishing},
}
