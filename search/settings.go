package search

import (
	"time"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/lpbound"
)

// Settings describes a search. Algorithm, Benchmark and one of Time and
// Generations are required.
type Settings struct {
	Algorithm algos.Algorithm
	Benchmark lpbound.Benchmark
	// Class is the class of instances to search. The zero value means
	// algos.IntendedClass.
	Class instance.Class
	// P fixes the probability in a finite class: that of every edge if the
	// class is equal, else the largest. If P is 0 the probability evolves.
	P float64
	// MaxOffline limits the number of offline vertices; 0 means no limit but
	// the size up to which the benchmark is quick.
	MaxOffline int

	// Families adds the known hard families to the first, random, genomes.
	Families bool
	// Start, if set, is an instance of Class to add to them.
	Start *instance.Instance

	// The search ends after Time or Generations, whichever comes first; 0 is no limit.
	Time        time.Duration
	Generations int

	// Seed fixes the result of a given number of generations.
	Seed uint64
	// Workers is the number of goroutines; 0 means one for each core.
	Workers int
	// Progress, if set, is called after each generation.
	Progress func(Progress)
}

// Validate returns the first way in which the settings are wrong, or nil.
func (s Settings) Validate() error {
	if s.Algorithm == nil {
		return badinput.Errorf("a search needs an algorithm")
	}
	if _, err := lpbound.ByName(string(s.Benchmark)); err != nil {
		return err
	}
	s.Class = s.class()
	switch {
	case s.Class.Regime != instance.Finite && s.Class.Regime != instance.Vanishing:
		return badinput.Errorf("unknown regime %q; choose from %s, %s", s.Class.Regime, instance.Finite, instance.Vanishing)
	case !(s.P >= 0 && s.P <= 1):
		return badinput.Errorf("p is %v; it must be in [0,1]", s.P)
	case s.P > 0 && s.Class.Regime != instance.Finite:
		return badinput.Errorf("a fixed p needs the finite regime")
	case s.Benchmark == lpbound.Stochastic && s.Class.Regime != instance.Finite:
		return badinput.Errorf("%s is computed for tiny finite instances only; search the finite regime, or against %s or %s", s.Benchmark, lpbound.Reduced, lpbound.SOpt)
	case s.Time < 0 || s.Generations < 0 || s.MaxOffline < 0 || s.Workers < 0:
		return badinput.Errorf("time, generations, offline vertices and workers must not be negative")
	case s.Time == 0 && s.Generations == 0:
		return badinput.Errorf("a search needs a time or a number of generations")
	case s.Start != nil:
		return s.validateStart()
	}
	return nil
}

func (s Settings) validateStart() error {
	if err := s.Start.Validate(); err != nil {
		return err
	}
	class := s.Start.Class()
	switch n := len(s.Start.Offline); {
	case s.Start.NumEdges() == 0 || topWeight(s.Start) == 0:
		return badinput.Errorf("the starting instance has nothing to gain")
	case class.Regime != s.Class.Regime || (s.Class.Equal && !class.Equal) || (class.Weighted && !s.Class.Weighted):
		return badinput.Errorf("the starting instance is %v, outside the searched class: %v", class, s.Class)
	case s.P > 0 && topP(s.Start) != s.P:
		return badinput.Errorf("the starting instance has p = %v, not %v", topP(s.Start), s.P)
	case s.MaxOffline > 0 && n > s.MaxOffline:
		return badinput.Errorf("the starting instance has %d offline vertices, over the limit of %d", n, s.MaxOffline)
	}
	return nil
}

func (s Settings) class() instance.Class {
	if s.Class == (instance.Class{}) {
		return algos.IntendedClass(s.Algorithm)
	}
	return s.Class
}

func (s Settings) evolvesP() bool { return s.Class.Regime == instance.Finite && s.P == 0 }
