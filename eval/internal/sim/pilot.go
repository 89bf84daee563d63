package sim

import (
	"context"
	"math"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/rng"
)

const (
	// A pilot has firstRound trials at first, and each further round is roundGrowth times as large.
	firstRound, roundGrowth = 128, 4
	// The rounds end once the margin adds less than smallMargin to the trials, or the next round would be over
	// pilotShare of them.
	smallMargin, pilotShare = 0.2, 0.25
	// The margin is marginErrors standard errors of the variance, which cover the noise of the final run as well,
	// and missedOutcomes outcomes that change the fate of the most valuable vertex. An outcome that a round
	// expects so often escapes it with a chance of 5e-5.
	marginErrors, missedOutcomes = 5, 10
	// pilotBlocks is enough blocks for the variance's own error to fall well within smallMargin.
	pilotBlocks = 1 << 14
	// pilotLabel keeps the seeds of a pilot apart from those of the trials.
	pilotLabel = 1 << 63
)

// Pilot returns how many trials bring Run's standard error down to stdErr, with a margin. It plays on seeds of its
// own, so the count is independent of Run's trials and cannot bias their mean; this is Stein's (1945) idea of two
// stages, but without reusing the first. After each round, check may refuse the likely count.
func Pilot(
	ctx context.Context, in *instance.Instance, algorithm algos.Algorithm, stdErr float64, options Options,
	check func(trials float64) error,
) (float64, error) {
	seed := options.Seed
	options.Blocks = pilotBlocks
	for options.Trials = firstRound; ; options.Trials *= roundGrowth {
		options.Seed = rng.Derive(seed, pilotLabel, uint64(options.Trials))
		summary, err := Run(ctx, in, algorithm, options)
		if err != nil || summary.Blocks == nil {
			return firstRound, err
		}
		played, target := float64(options.Trials), stdErr/summary.Blocks.scale
		variance := momentsOf(summary.Blocks.variances())
		margin := float64(marginErrors*math.Sqrt(variance.variance()/variance.count)) + missedOutcomes/played
		likely, safe := trialsFor(variance.mean, target), trialsFor(variance.mean+margin, target)
		if err := check(likely); err != nil {
			return 0, err
		}
		if safe <= (1+smallMargin)*likely || played*roundGrowth > pilotShare*safe {
			// A run smaller than the round would measure its variance worse than the margin allows for.
			return max(safe, played), nil
		}
	}
}

// trialsFor is the inverse of standardError, rounded up.
func trialsFor(variance, stdErr float64) float64 {
	half := variance / max(stdErr, math.SmallestNonzeroFloat64) / 2
	return math.Ceil((half + math.Hypot(half, 1)) / stdErr)
}
