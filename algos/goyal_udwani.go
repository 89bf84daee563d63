package algos

import (
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/gain"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// GoyalUdwani scores w·p·e^(load+1)·E₁(load+1), where E₁ is the exponential integral (Goyal and Udwani, Theorem 2).
var GoyalUdwani Algorithm = &rule{
	name:    "goyal-udwani",
	summary: "scores w·p·e^(load+1)·E₁(load+1)",
	score:   func(c Candidate) float64 { return c.Weight * c.P * gain.GoyalUdwani().At(c.Load) },
	shape:   shape.Shape{Kind: shape.Discounted},
	curve:   gain.GoyalUdwani,
	class:   instance.Class{Regime: instance.Vanishing},
}
