package eval

import (
	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval/internal/sim"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/cost"
)

// Work is computing time in nominal nanoseconds of one core. It does not depend on the machine.
type Work = cost.Work

// TrialCost predicts the cost of one simulated trial on a valid instance, mostly to within a factor of three, and
// at worst of about five. A score that is slow to compute costs more.
func TrialCost(in *instance.Instance, algorithm algos.Algorithm) Work {
	return sim.TrialCost(in, algorithm)
}
