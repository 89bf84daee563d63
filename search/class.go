package search

import (
	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
)

// FittingClass returns the class to search if the user names none. It is the class that the algorithm is meant for,
// widened to hold Start, in the regime of Start. If P is set, the class is finite, with equal probabilities.
// The settings must have an algorithm, and their Class is ignored.
func (s Settings) FittingClass() instance.Class {
	class := algos.IntendedClass(s.Algorithm)
	if s.Start != nil {
		held := s.Start.Class()
		class.Regime = held.Regime
		class.Equal, class.Weighted = class.Equal && held.Equal, class.Weighted || held.Weighted
	}
	if s.P > 0 {
		class.Regime, class.Equal = instance.Finite, true
	}
	return class
}
