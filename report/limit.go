package report

import (
	"context"
	"fmt"

	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/digits"
	"github.com/stochmatch/stochmatch/internal/series"
	"github.com/stochmatch/stochmatch/results"
)

// limitWork is the predicted work on a run's limit. Options.Trials below fullLimitTrials scales it down.
const (
	limitWork       = 2 * cost.Second
	fullLimitTrials = 10_000
)

const limitLabel = "Limit as n → ∞"

func limitFact(ratio, stdErr float64, sizes string) fact {
	return fact{limitLabel, digits.Estimate(ratio, stdErr) + ", estimated from " + sizes}
}

// limitFacts gives the limit of a run's champion, if it has a blueprint and its algorithm can be run. A failure is
// told on the page, since the rest of the report does not need the limit. The facts are of no use if ctx has ended.
func (s *survey) limitFacts(ctx context.Context, run *results.Run, name string) []fact {
	if run.Blueprint == nil || s.own == nil {
		return nil
	}
	options := series.LimitOptions{Work: limitWork, Seed: s.Seed, Workers: s.Workers}
	if s.Trials > 0 {
		options.Work *= cost.Work(min(s.Trials, fullLimitTrials)) / fullLimitTrials
	}
	const steps = 1000
	show := s.begin("the limit")
	options.Progress = func(done float64, _ string) { show(int(done*steps), steps) }
	limit, err := series.OfRun(run, name).Limit(ctx, s.own, run.Settings.Bound, options)
	const command = `"stochmatch limit" on the run's folder works longer`
	switch {
	case err != nil:
		return []fact{{limitLabel, fmt.Sprintf("not estimated: %v", err)}}
	case !limit.Settled:
		return []fact{{limitLabel, "not settled in a report's short time; " + command}}
	}
	sizes := fmt.Sprintf("n = %d to %d; %s", limit.Sizes[0].N, limit.Sizes[len(limit.Sizes)-1].N, command)
	return []fact{limitFact(limit.Ratio, limit.RatioStdErr, sizes)}
}
