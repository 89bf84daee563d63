package search

import (
	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/benchmark"
	"github.com/stochmatch/stochmatch/internal/shape"
	"github.com/stochmatch/stochmatch/lpbound"
)

// policyP is near enough to 0 for the hard vanishing instances to show. A policy is played one arrival at a time, so
// its trials take time in proportion to 1/p.
const policyP = 0.05

// FittingClass returns the class to search if the user names none. It is the class that the algorithm is meant for,
// widened to hold Start, in the regime of Start. If P is set, the class is finite, with equal probabilities.
// It is finite and in random order if Class or Start is in random order. The settings must have an algorithm, and
// the rest of their Class is ignored.
func (s Settings) FittingClass() instance.Class {
	class := algos.IntendedClass(s.Algorithm)
	class.RandomOrder = s.Class.RandomOrder
	if s.Start != nil {
		held := s.Start.Class()
		class.Regime, class.RandomOrder = held.Regime, class.RandomOrder || held.RandomOrder
		class.Equal, class.Weighted = class.Equal && held.Equal, class.Weighted || held.Weighted
	}
	if s.P > 0 || class.RandomOrder {
		class.Regime, class.Equal = instance.Finite, class.Equal || s.P > 0
	}
	return class
}

// FittingP returns the P to search if the user names no regime: P if that is set, and else 0.05 for an
// [algos.Policy] that is meant for finite instances. It is 0 for other algorithms, from a Start, and against a
// benchmark that takes only a few arrivals.
func (s Settings) FittingP() float64 {
	if s.P != 0 || !s.needsArrivals() || s.Start != nil || benchmark.Of(s.Benchmark).Search.ArrivalEdges > 0 {
		return s.P
	}
	return policyP
}

func (s *Settings) isPolicy() bool { return shape.IsStateful(s.Algorithm) }

// needsArrivals reports whether the algorithm is a policy with no exact value on vanishing instances.
func (s *Settings) needsArrivals() bool {
	return s.isPolicy() && algos.IntendedClass(s.Algorithm).Regime == instance.Finite
}

// complete fills in a class that was left out.
func (s *Settings) complete() {
	if s.Class == (instance.Class{RandomOrder: s.Class.RandomOrder}) {
		s.Class, s.P = Settings{Algorithm: s.Algorithm, Class: s.Class}.FittingClass(), s.FittingP()
	}
}

// checkClass returns the reason, if any, why the algorithm cannot be searched against the benchmark in this class.
func (s *Settings) checkClass() error {
	finite := s.Class.Regime == instance.Finite
	switch {
	case !finite && s.Class.Regime != instance.Vanishing:
		return badinput.Errorf("unknown regime %q; choose from %s, %s",
			s.Class.Regime, instance.Finite, instance.Vanishing)
	case !(s.P >= 0 && s.P <= 1):
		return badinput.Errorf("p is %v; it must be in [0,1]", s.P)
	case s.P > 0 && !finite:
		return badinput.Errorf("a fixed p needs the finite regime")
	case benchmark.Of(s.Benchmark).FiniteOnly && !finite:
		return badinput.Errorf("%s is computed for tiny finite instances only; "+
			"search the finite regime, or against %s or %s", s.Benchmark, lpbound.Reduced, lpbound.SOpt)
	case s.needsArrivals() && !finite:
		return badinput.Errorf("%s is a policy, which is searched on finite instances only; "+
			"use a small --p, such as %v", s.Algorithm.Name(), policyP)
	case s.Class.RandomOrder && !finite:
		return badinput.Errorf("a vanishing instance has no single arrivals to put in random order; " +
			"search finite ones with --p")
	case s.Class.RandomOrder:
		return benchmark.CheckOrder(s.Benchmark, true)
	case s.Start != nil && s.Start.RandomOrder:
		return badinput.Errorf("the starting instance is in random order, and the searched class is not: %v", s.Class)
	}
	return nil
}
