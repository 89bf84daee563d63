package algos

import (
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/gain"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// BalanceClosedForm scores w·p·(1 − g(load)), with the closed form of §A.2.
var BalanceClosedForm Algorithm = &rule{
	name:    "balance-closed-form",
	summary: "scores w·p·(1 − g(load)), with g in closed form",
	score:   func(c Candidate) float64 { return c.Weight * c.P * gain.ClosedForm().At(c.Load) },
	shape:   shape.Shape{Kind: shape.Discounted},
	curve:   gain.ClosedForm,
	class:   instance.Class{Regime: instance.Vanishing, Equal: true},
}
