package contract

import (
	"math"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// Answers holds the scores that a rule gave to a few candidates, so that it can be asked again. The engines reuse
// scores and ask in any order, so a Score that keeps state, or draws random numbers, would get a wrong value.
type Answers struct {
	algorithm  algos.Algorithm
	candidates []algos.Candidate
	scores     []float64
}

// Ask scores a few candidates of the instance, fresh and loaded, and checks them once. It asks nothing of a rule
// that is pure by its construction.
func Ask(in *instance.Instance, algorithm algos.Algorithm) (_ Answers, err error) {
	const edges = 8
	switch algorithm.(type) {
	case shape.Shaped, shape.Derived:
		return Answers{}, nil
	}
	defer Recover(&err)
	a := Answers{algorithm: algorithm}
	candidates, reach := sample(in, edges)
	for i, fresh := range candidates {
		a.candidates = append(a.candidates, fresh)
		// The load is one that the instance can give.
		if loaded := fresh; in.Regime == instance.Vanishing || reach[i] >= 2*fresh.P && fresh.P < 1 {
			loaded.Load = min(fresh.P, reach[i]/2, 1)
			a.candidates = append(a.candidates, loaded)
		}
	}
	for _, c := range a.candidates {
		a.scores = append(a.scores, Score(algorithm, c))
	}
	return a, a.Check()
}

// Check asks again, in the reverse order and then in the same, and fails if an answer has changed.
func (a Answers) Check() (err error) {
	defer Recover(&err)
	count := len(a.candidates)
	for k := range 2 * count {
		i := max(count-1-k, k-count)
		c, before := a.candidates[i], a.scores[i]
		// A sum over a map may round differently each time, which is harmless.
		if now := Score(a.algorithm, c); math.Abs(now-before) > 1e-13*math.Abs(before) {
			return badinput.Errorf("the score is first %.15g and then %.15g at w=%g, p=%g, load=%g, rank=%g; "+
				"it must depend on the candidate alone, so write a rule with state or chance as an algos.Policy",
				before, now, c.Weight, c.P, c.Load, c.Rank)
		}
	}
	return nil
}

// NewPolicy returns a new policy of an algorithm whose shape is Stateful. It panics if there is none, for Recover to
// report.
func NewPolicy(algorithm algos.Algorithm) algos.Policy {
	if maker, ok := algorithm.(interface{ NewPolicy() algos.Policy }); ok {
		if policy := maker.NewPolicy(); policy != nil {
			return policy
		}
	}
	panic(badinput.Errorf("the function given to algos.Stateful returns no policy"))
}
