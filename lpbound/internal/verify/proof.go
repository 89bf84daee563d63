// Package verify checks the solutions behind a bracket. It shares no code with
// the solvers: of this module it imports only the instance.
//
// Each linear program has a [Part], in a file of its own. The checks work in float64. A violation small enough to be
// rounding widens the bracket by what it would cost to mend, and a larger one fails. Each part has limits, above its
// solver's, so that a small file cannot ask for hours of work.
package verify

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
)

const (
	// proofSlack is the relative excess up to which a constraint's violation is
	// put down to rounding. It is then charged to the bracket, not forgiven.
	proofSlack = 1e-9
	// statedSlack is how far, relatively, two ways of adding up one value may differ.
	statedSlack = 1e-11
)

// A Proof is one benchmark's bracket and the solutions that show it. They are
// the benchmark's own, or the Matching LP's: its dual bounds every benchmark,
// and its primal serves where the two are equal.
type Proof struct {
	Bound string  `json:"bound"`
	Lower float64 `json:"lower"`
	Upper float64 `json:"upper"`
	// Parts holds the solutions under the names of their programs. In a file they stand beside the other fields.
	Parts map[string]Part `json:"-"`
}

// A Part holds a primal and a dual solution of one linear program, and is their verifier.
type Part interface {
	// Program returns the name of the benchmark whose solutions these are.
	Program() string
	// primalValue and dualValue return the value of a solution, or why it is infeasible.
	primalValue(in *instance.Instance) (float64, error)
	dualValue(in *instance.Instance) (float64, error)
}

// check returns the bracket that one part establishes.
func check(part Part, in *instance.Instance) (lower, upper float64, err error) {
	if lower, err = part.primalValue(in); err == nil {
		upper, err = part.dualValue(in)
	}
	return lower, upper, err
}

// A partPointer is a *T that is a Part.
type partPointer[T any] interface {
	*T
	Part
}

// New returns an empty part of type *T.
func New[T any, P partPointer[T]]() Part { return P(new(T)) }

// PartOf returns the proof's part of type *T, which it adds if need be.
func PartOf[T any, P partPointer[T]](proof *Proof) P {
	part := P(new(T))
	if known, ok := proof.Parts[part.Program()].(P); ok {
		return known
	}
	proof.Add(part)
	return part
}

// Add puts a part into the proof.
func (p *Proof) Add(part Part) {
	if p.Parts == nil {
		p.Parts = map[string]Part{}
	}
	p.Parts[part.Program()] = part
}

// Check returns the bracket that the solutions establish on a valid instance.
// It fails if they are infeasible, are another benchmark's, or fall short of
// the stated bracket by more than rounding.
//
// If matchingIfDivisible is set, the benchmark equals the Matching LP on divisible instances.
func (p *Proof) Check(in *instance.Instance, matchingIfDivisible bool) (lower, upper float64, err error) {
	if len(p.Parts) == 0 {
		return 0, 0, errors.New("the proof holds no solution")
	}
	upper = math.Inf(1)
	for _, name := range slices.Sorted(maps.Keys(p.Parts)) {
		part := p.Parts[name]
		matching, ok := part.(*MatchingProof)
		borrowed := ok && (len(matching.Shares) == 0 || matchingIfDivisible && divisible(in))
		if name != p.Bound && !borrowed {
			return 0, 0, fmt.Errorf("the solutions are of another benchmark, %s", name)
		}
		low, high, err := check(part, in)
		if err != nil {
			return 0, 0, err
		}
		lower, upper = max(lower, low), min(upper, high)
	}
	// Each test is written so that NaN fails it.
	switch {
	case !(p.Lower <= lower*(1+statedSlack)):
		return 0, 0, fmt.Errorf("the stated lower bound %v is not supported: the primal solution gives %v", p.Lower,
			lower)
	case !(p.Upper >= upper*(1-statedSlack)):
		return 0, 0, fmt.Errorf("the stated upper bound %v is not supported: the dual solution gives %v", p.Upper,
			upper)
	case !(lower <= upper*(1+statedSlack)):
		return 0, 0, fmt.Errorf("the primal solution's value %v is above the dual's, %v", lower, upper)
	}
	return min(lower, upper), upper, nil
}

// divisible reports whether the Matching LP has an optimum that
// splits no arrival: if arrivals vanish, or a whole number of them fills a vertex.
func divisible(in *instance.Instance) bool {
	if in.Regime == instance.Vanishing {
		return true
	}
	p, equal := in.CommonP()
	return equal && (p == 0 || math.Abs(math.Round(1/p)*p-1) < 1e-12)
}

// An accurateSum adds by Neumaier's method, so that its error does not grow with the number of terms.
type accurateSum struct{ rounded, lost float64 }

func (t *accurateSum) add(term float64) {
	next := t.rounded + term
	if math.Abs(t.rounded) >= math.Abs(term) {
		t.lost += t.rounded - next + term
	} else {
		t.lost += term - next + t.rounded
	}
	t.rounded = next
}

func (t *accurateSum) value() float64 { return t.rounded + t.lost }

// totalOfPrices adds up prices, which must be as many as wanted and not negative.
func totalOfPrices(what string, prices []float64, want int) (accurateSum, error) {
	var total accurateSum
	if len(prices) != want {
		return total, fmt.Errorf("there are %d %s, and the instance needs %d", len(prices), what, want)
	}
	for i, price := range prices {
		if !(price >= 0) {
			return total, fmt.Errorf("the dual solution is infeasible: number %d of the %s is %v", i, what, price)
		}
		total.add(price)
	}
	return total, nil
}
