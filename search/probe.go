package search

import (
	"context"
	"fmt"
	"time"

	"github.com/stochmatch/stochmatch/internal/badinput"
)

// scoringsPerBudget is how often a search's time must suffice to score its starting instance.
const scoringsPerBudget = 8

// quickScoring is the time in which any starting instance may be scored, however
// short the search. Tests replace it.
var quickScoring = 2 * time.Second

// probe returns the benchmark's or the algorithm's refusal, if any, of the
// starting instance or of the class, before a folder is made for the run.
func probe(ctx context.Context, s *Settings) error {
	ctx, cancel := outlast(ctx, signalGrace/4)
	defer cancel()
	if s.Start != nil {
		return probeStart(ctx, s)
	}
	_, err := scoreOnce(ctx, s, genome{Blueprint: familyBlueprints()[0], P: s.firstP()})
	return err
}

// probeStart also refuses a starting instance that is too dear for the time. It
// goes by the clock, since the cost of an LP shows only in solving it.
func probeStart(ctx context.Context, s *Settings) error {
	limited, limit := ctx, max(quickScoring, s.Time/scoringsPerBudget)
	if s.Time > 0 {
		var cancel context.CancelFunc
		limited, cancel = context.WithTimeout(ctx, limit)
		defer cancel()
	}
	n, edges := len(s.Start.Offline), s.Start.NumEdges()
	subject := fmt.Sprintf("the starting instance (%d offline vertices, %d edges)", n, edges)
	if s.Time == 0 || limit > quickScoring {
		done := s.warnIfSlow(fmt.Sprintf("%s takes over %v to score in every generation", subject, quickScoring))
		defer done()
	}
	stage, err := scoreOnce(limited, s, genome{Explicit: s.Start})
	if ctx.Err() == nil && limited.Err() != nil {
		return badinput.Errorf("%s is too dear for a search of %v: %s was not done after %v, "+
			"and every generation repeats that; give more time, a number of generations instead, or a smaller file",
			subject, s.Time, stage, limit.Round(time.Millisecond))
	}
	return err
}

// warnIfSlow gives a warning unless the function that it returns is called within quickScoring.
func (s *Settings) warnIfSlow(message string) (done func()) {
	warned := make(chan struct{})
	timer := time.AfterFunc(quickScoring, func() {
		defer close(warned)
		s.warn("%s", message)
	})
	return func() {
		if !timer.Stop() {
			<-warned
		}
	}
}

// scoreOnce takes one sample of a genome's ratio, and names the last stage that it began.
func scoreOnce(ctx context.Context, s *Settings, g genome) (stage string, err error) {
	stage = "solving " + string(s.Benchmark)
	sample, err := habitat{Settings: s, size: 1}.sampler(ctx, g)
	if sample != nil && ctx.Err() == nil {
		stage = "evaluating " + s.Algorithm.Name() + " against " + string(s.Benchmark)
		_, err = sample(ctx, 1, s.Seed)
	}
	if ctx.Err() != nil {
		return stage, ctx.Err()
	}
	return stage, err
}
