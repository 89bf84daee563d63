// Package verify checks the solutions behind a bracket. It shares no code with
// the solvers: of this module it imports only the instance.
package verify

import (
	"errors"
	"fmt"
	"math"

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

	Matching   *MatchingProof   `json:"matching,omitempty"`
	Config     *ConfigProof     `json:"config,omitempty"`
	Reduced    *ReducedProof    `json:"reduced,omitempty"`
	Stochastic *StochasticProof `json:"stochastic,omitempty"`
}

// A proofPart holds the solutions of one linear program.
type proofPart interface {
	check(in *instance.Instance) (lower, upper float64, err error)
}

// Check returns the bracket that the solutions establish on a valid instance.
// It fails if they are infeasible, are another benchmark's, or fall short of
// the stated bracket by more than rounding.
func (p *Proof) Check(in *instance.Instance) (lower, upper float64, err error) {
	parts, err := p.parts(in)
	if err != nil {
		return 0, 0, err
	}
	upper = math.Inf(1)
	for _, part := range parts {
		low, high, err := part.check(in)
		if err != nil {
			return 0, 0, err
		}
		lower, upper = max(lower, low), min(upper, high)
	}
	// Each test is written so that NaN fails it.
	switch {
	case !(p.Lower <= lower*(1+statedSlack)):
		return 0, 0, fmt.Errorf("the stated lower bound %v is not supported: the primal solution gives %v", p.Lower, lower)
	case !(p.Upper >= upper*(1-statedSlack)):
		return 0, 0, fmt.Errorf("the stated upper bound %v is not supported: the dual solution gives %v", p.Upper, upper)
	case !(lower <= upper*(1+statedSlack)):
		return 0, 0, fmt.Errorf("the primal solution's value %v is above the dual's, %v", lower, upper)
	}
	return min(lower, upper), upper, nil
}

// parts returns the solutions, if all of them bear on the stated benchmark.
func (p *Proof) parts(in *instance.Instance) ([]proofPart, error) {
	var parts []proofPart
	for _, c := range []struct {
		bound   string
		part    proofPart
		present bool
	}{
		{"matching", p.Matching, p.Matching != nil},
		{"config", p.Config, p.Config != nil},
		{"reduced", p.Reduced, p.Reduced != nil},
		{"stochastic", p.Stochastic, p.Stochastic != nil},
	} {
		if !c.present {
			continue
		}
		borrowed := c.bound == "matching" && (len(p.Matching.Shares) == 0 || p.Bound == "config" && configEqualsMatching(in))
		if c.bound != p.Bound && !borrowed {
			return nil, fmt.Errorf("the solutions are of another benchmark, %s", c.bound)
		}
		parts = append(parts, c.part)
	}
	if len(parts) == 0 {
		return nil, errors.New("the proof holds no solution")
	}
	return parts, nil
}

// configEqualsMatching reports whether the Matching LP has an optimum that
// splits no arrival: if arrivals vanish, or a whole number of them fills a vertex.
func configEqualsMatching(in *instance.Instance) bool {
	if in.Regime == instance.Vanishing {
		return true
	}
	p, equal := in.CommonP()
	return equal && (p == 0 || math.Abs(math.Round(1/p)*p-1) < 1e-12)
}

// A proofTotal adds by Neumaier's method, so that its error does not grow with the number of terms.
type proofTotal struct{ rounded, lost float64 }

func (t *proofTotal) add(term float64) {
	next := t.rounded + term
	if math.Abs(t.rounded) >= math.Abs(term) {
		t.lost += t.rounded - next + term
	} else {
		t.lost += term - next + t.rounded
	}
	t.rounded = next
}

func (t *proofTotal) value() float64 { return t.rounded + t.lost }

// totalOfPrices adds up prices, which must be as many as wanted and not negative.
func totalOfPrices(what string, prices []float64, want int) (proofTotal, error) {
	var total proofTotal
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
