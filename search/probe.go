package search

import (
	"context"
	"fmt"
	"time"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/interrupt"
)

// scoringsPerBudget is how often a search's time must suffice to score its starting instance.
const scoringsPerBudget = 8

// quickScoring is the time in which any starting instance may be scored, however
// short the search. Tests replace it.
var quickScoring = 2 * time.Second

// probe returns the benchmark's or the algorithm's refusal, if any, of the starting instance or of the class, before
// a folder is made for the run. It also refuses a starting instance that takes too long to score. That goes by the
// clock, since the cost of an LP shows only in solving it.
func (s *Settings) probe(ctx context.Context) error {
	ctx, cancel := interrupt.Outlast(ctx, signalGrace/4)
	defer cancel()
	problem := s.problem()
	problem.BenchmarkFailed = nil
	if s.Start == nil {
		_, err := problem.Probe(ctx)
		return err
	}
	limited, limit := ctx, max(quickScoring, s.Time/scoringsPerBudget)
	if s.Time > 0 {
		limited, cancel = context.WithTimeout(ctx, limit)
		defer cancel()
	}
	subject := fmt.Sprintf("the starting instance (%d offline vertices, %d edges)",
		len(s.Start.Offline), s.Start.NumEdges())
	if s.Time == 0 || limit > quickScoring {
		defer s.warnIfSlow(subject)()
	}
	stage, err := problem.Probe(limited)
	if ctx.Err() == nil && limited.Err() != nil {
		return badinput.Errorf("%s is too dear for a search of %v: %s was not done after %v, "+
			"and every generation repeats that; give more time, a number of generations instead, or a smaller file",
			subject, s.Time, stage, limit.Round(time.Millisecond))
	}
	return err
}

// warnIfSlow gives a warning unless the function that it returns is called within quickScoring.
func (s *Settings) warnIfSlow(subject string) (done func()) {
	warned := make(chan struct{})
	timer := time.AfterFunc(quickScoring, func() {
		defer close(warned)
		s.warn("%s takes over %v to score in every generation", subject, quickScoring)
	})
	return func() {
		if !timer.Stop() {
			<-warned
		}
	}
}
