package lpbound

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
)

// An Answer is a benchmark with its bracket.
type Answer struct {
	Benchmark Benchmark
	Bracket
}

// quickestFirst is the order of work, so that spare time goes to those that can use it.
var quickestFirst = []Benchmark{Matching, Reduced, Stochastic, Config, SOpt, Opt}

// SolveAll is [Solve] for several benchmarks, which it answers in the order
// given. It works on the usually quicker ones first, and allows each an equal
// share of what is then left of Options.Time. It stops at the first error.
func SolveAll(ctx context.Context, in *instance.Instance, benchmarks []Benchmark, options Options) ([]Answer, error) {
	solved, err := solveAll(ctx, in, benchmarks, options)
	if err != nil {
		return nil, err
	}
	return answersOf(benchmarks, solved), nil
}

func answersOf(benchmarks []Benchmark, solved map[Benchmark]*incumbent) []Answer {
	answers := make([]Answer, len(benchmarks))
	for i, benchmark := range benchmarks {
		answers[i] = Answer{benchmark, solved[benchmark].bracket()}
	}
	return answers
}

func solveAll(ctx context.Context, in *instance.Instance, benchmarks []Benchmark, options Options) (map[Benchmark]*incumbent, error) {
	if err := admit(in, benchmarks, options); err != nil {
		return nil, err
	}
	order := slices.Clone(benchmarks)
	slices.SortFunc(order, func(a, b Benchmark) int { return slices.Index(quickestFirst, a) - slices.Index(quickestFirst, b) })
	order = slices.Compact(order)

	solved := make(map[Benchmark]*incumbent, len(order))
	end := time.Now().Add(options.Time)
	for i, benchmark := range order {
		if options.Starting != nil {
			options.Starting(benchmark)
		}
		turn, stop := options.turn(ctx, time.Until(end)/time.Duration(len(order)-i))
		best, err := solve(turn, in, benchmark, options)
		stop()
		if err != nil {
			return nil, err
		}
		solved[benchmark] = best
	}
	return solved, nil
}

// turn returns the context of one benchmark, given its share of the time.
func (o Options) turn(ctx context.Context, share time.Duration) (context.Context, context.CancelFunc) {
	switch {
	case o.KeepOnCancel && errors.Is(ctx.Err(), context.Canceled):
		return context.WithTimeout(context.WithoutCancel(ctx), 0)
	case o.Time > 0:
		return context.WithTimeout(ctx, share)
	default:
		return ctx, func() {}
	}
}

// admit refuses a request before time is spent on the part of it that could be met.
func admit(in *instance.Instance, benchmarks []Benchmark, options Options) error {
	if options.Time < 0 {
		return badinput.Errorf("the time is %v; it must not be negative", options.Time)
	}
	for _, benchmark := range benchmarks {
		if _, err := methodOf(benchmark); err != nil {
			return err
		}
	}
	if len(benchmarks) == 1 || !slices.Contains(benchmarks, Stochastic) {
		return nil
	}
	if err := in.Validate(); err != nil {
		return err
	}
	if _, err := newThresholdGrid(in); err != nil {
		return fmt.Errorf("%s: %w", Stochastic, err)
	}
	return nil
}
