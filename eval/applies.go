package eval

import (
	"cmp"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval/internal/exact"
	"github.com/stochmatch/stochmatch/eval/internal/sim"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/shape"
)

// modestWork is the most that a built-in policy may take as one algorithm among many.
const modestWork = 5 * cost.Second

// Applies returns nil if an evaluation with these options takes algorithms of this kind, and else the reason.
//
// A score applies to every valid instance. A policy is simulated, on finite instances only, and the built-in ones also
// have exact values. They go arrival by arrival, so at a small p they are far slower than any built-in score. At the
// effort [Modest] they apply only where they take a few seconds.
func Applies(in *instance.Instance, algorithm algos.Algorithm, options Options) error {
	if err := in.Validate(); err != nil || !shape.IsStateful(algorithm) {
		return err
	}
	builtIn := exact.KnowsPolicy(in, algorithm)
	computed := builtIn && options.Method != Simulate
	switch {
	case !computed && in.Regime != instance.Finite:
		return badinput.Errorf("a policy is simulated arrival by arrival, and a vanishing instance has no single " +
			"arrivals; generate a finite one with --p")
	case !computed && options.Method == Exact:
		return badinput.Errorf("a policy has no exact method; simulate instead")
	case !builtIn || options.Effort != Modest:
		return nil
	}
	work := sim.PolicyCost(in) * Work(cmp.Or(options.Trials, DefaultTrials))
	if computed && !in.RandomOrder {
		work = Work(exact.PassWork(in, algorithm))
	}
	if work > modestWork {
		return badinput.Errorf("it goes arrival by arrival, which would take %s", cost.Spell(cost.Seconds(work)))
	}
	return nil
}
