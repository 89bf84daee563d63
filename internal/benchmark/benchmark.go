// Package benchmark lets the module's packages ask a benchmark's row what they need to know of it.
//
// The table itself is in package lpbound, which registers each row here. That keeps tuning, such as the sizes that a
// search can afford, out of the public API.
package benchmark

import (
	"context"
	"slices"
	"strings"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/cost"
)

// Traits is what is known of a benchmark besides how to solve it.
type Traits struct {
	// Summary says in a few words what the benchmark is.
	Summary string
	// Under names the benchmarks just above this one, which it exceeds on no instance.
	Under []string
	// EqualsIfDivisible names a benchmark that this one equals where arrivals fill vertices exactly: in the vanishing
	// regime, and if 1/p is whole.
	EqualsIfDivisible string
	// FiniteOnly says that vanishing instances are refused.
	FiniteOnly bool
	// IgnoresOrder says that the value is the same in every order of arrival, and so is defined in random order too.
	IgnoresOrder bool
	// Simulated says that the lower end is mostly simulated, and that no instance is too large for it.
	Simulated bool

	// Slowness orders the work on several benchmarks, lowest first, so that spare time goes to those that can use it.
	Slowness int
	// QuickEdges is the most edges on which the benchmark takes seconds, if they are equal and if not.
	QuickEdges Edges
	// Search is how large the instances of a search may be.
	Search SearchLimits
}

// Edges is a number of edges for instances whose probabilities are equal, and one for all others.
type Edges struct{ Equal, Unequal int }

// SearchLimits keeps a search to instances on which the benchmark takes about a millisecond.
type SearchLimits struct {
	// Plain is for classes that are equal and unweighted, and General for all others.
	Plain, General Sizes
	// ArrivalEdges, if not 0, is the most edges, counted once for each arrival.
	ArrivalEdges int
	// MeasuringGap is the gap to which a champion's benchmark is solved; 0 means the default.
	MeasuringGap float64
	// Estimate, if set, stands in for the solver in a search's fitness.
	Estimate Estimator
}

// An Estimator returns the value of a feasible solution or policy for a valid instance, and its standard error. The
// value is near the benchmark on hard instances, and above it only by chance. Getting ready takes about linear time,
// and trials then take the given work, on one goroutine. Instances of one size share the random numbers of a seed.
type Estimator func(ctx context.Context, in *instance.Instance, work cost.Work, seed uint64) (Estimate, error)

// An Estimate is what an Estimator returns. StdErr is 0 if nothing was simulated.
type Estimate struct{ Value, StdErr float64 }

// Sizes lists numbers of offline vertices, ascending.
type Sizes struct {
	// Quick has the sizes at which to explore, to tune, and to report.
	Quick []int
	// Late, if not 0, is one that only a long run can afford.
	Late int
}

// For returns the sizes of a class.
func (l SearchLimits) For(class instance.Class) Sizes {
	if class.Equal && !class.Weighted {
		return l.Plain
	}
	return l.General
}

var (
	registered = map[string]Traits{}
	// orderFree names the benchmarks that ignore the order, as they are listed to users.
	orderFree []string
)

// Register records a benchmark's traits. Only package lpbound calls it, as it is initialised.
func Register[Name ~string](name Name, traits Traits) {
	registered[string(name)] = traits
	if traits.IgnoresOrder {
		orderFree = append(orderFree, string(name))
	}
}

// Of returns the traits of a benchmark, which are zero if it is unknown.
func Of[Name ~string](name Name) Traits { return registered[string(name)] }

// CheckOrder refuses, as bad input, a known benchmark that has no value in random order, if the order is random.
func CheckOrder[Name ~string](name Name, randomOrder bool) error {
	if traits, known := registered[string(name)]; !known || !randomOrder || traits.IgnoresOrder {
		return nil
	}
	return badinput.Errorf("%s depends on the order of arrival, so it does not apply in random order; these do: %s",
		name, strings.Join(orderFree, ", "))
}

// AtMost reports whether one benchmark never exceeds another: on any instance or, if divisible is set, on those that
// EqualsIfDivisible describes.
func AtMost[Name ~string](small, large Name, divisible bool) bool {
	if equal := Of(large).EqualsIfDivisible; divisible && equal != "" {
		large = Name(equal)
	}
	return small == large || slices.ContainsFunc(Of(small).Under, func(above string) bool {
		return AtMost(Name(above), large, false)
	})
}

// QuickestFirst returns the benchmarks in the order in which to work on them.
func QuickestFirst[Name ~string](names []Name) []Name {
	return slices.SortedFunc(slices.Values(names), func(a, b Name) int { return Of(a).Slowness - Of(b).Slowness })
}
