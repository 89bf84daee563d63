package lpbound

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/benchmark"
)

// An Answer is a benchmark with its bracket.
type Answer struct {
	Benchmark Benchmark
	Bracket
}

// SolveAll is [Solve] for several benchmarks, which it answers in the order
// given. It works on the usually quicker ones first, and allows each an equal
// share of what is then left of Options.Time. It stops at the first error, and
// returns that with the answers that it has finished.
func SolveAll(ctx context.Context, in *instance.Instance, benchmarks []Benchmark, options Options) ([]Answer, error) {
	solved, err := solveAll(ctx, in, benchmarks, options)
	return answersOf(benchmarks, solved), err
}

func answersOf(benchmarks []Benchmark, solved map[Benchmark]*incumbent) []Answer {
	var answers []Answer
	for _, benchmark := range benchmarks {
		if best, ok := solved[benchmark]; ok {
			answers = append(answers, Answer{benchmark, best.bracket()})
		}
	}
	return answers
}

func solveAll(ctx context.Context, in *instance.Instance, benchmarks []Benchmark, options Options) (map[Benchmark]*incumbent, error) {
	if err := Check(in, benchmarks, options); err != nil {
		return nil, err
	}
	order := slices.Compact(benchmark.QuickestFirst(benchmarks))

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
			return solved, err
		}
		solved[benchmark] = best
	}
	capSOpt(solved)
	return solved, nil
}

// capSOpt lowers the upper end of SOpt to those of the LPs above it that were solved too.
func capSOpt(solved map[Benchmark]*incumbent) {
	best, ok := solved[SOpt]
	if !ok {
		return
	}
	for _, name := range All() {
		if above, ok := solved[name]; ok && benchmark.AtMost(SOpt, name, false) && best.lower <= above.upper && above.upper < best.upper {
			best.cutShort = best.cutShort || above.cutShort
			best.offer(nil, soptValue(above.upper))
		}
	}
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

// Check returns, in about linear time, the error that [SolveAll] would give
// before its work: for an invalid request, or an instance beyond a benchmark's
// limit. Only the size of an LP's Cholesky factor is found out later.
func Check(in *instance.Instance, benchmarks []Benchmark, options Options) error {
	if options.Time < 0 {
		return badinput.Errorf("the time is %v; it must not be negative", options.Time)
	}
	if !(options.Gap >= 0 && options.Gap < 1) {
		return badinput.Errorf("the gap is %v; it must be at least 0 and below 1", options.Gap)
	}
	if err := in.Validate(); err != nil {
		return err
	}
	for _, benchmark := range benchmarks {
		m, err := methodOf(benchmark)
		if err != nil {
			return err
		}
		if err := m.admit(in, cmp.Or(options.Gap, m.defaultGap(in))); err != nil {
			return fmt.Errorf("%s: %w", benchmark, err)
		}
	}
	return nil
}
