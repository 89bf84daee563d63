package lpbound

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/benchmark"
	"github.com/stochmatch/stochmatch/lpbound/internal/matching"
	"github.com/stochmatch/stochmatch/lpbound/internal/solver"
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

func answersOf(benchmarks []Benchmark, solved map[Benchmark]*solver.Incumbent) []Answer {
	var answers []Answer
	for _, benchmark := range benchmarks {
		if best, ok := solved[benchmark]; ok {
			answers = append(answers, Answer{benchmark, Bracket(best.Bracket())})
		}
	}
	return answers
}

func solveAll(ctx context.Context, in *instance.Instance, benchmarks []Benchmark,
	options Options) (map[Benchmark]*solver.Incumbent, error) {
	if err := Check(in, benchmarks, options); err != nil {
		return nil, err
	}
	order := slices.Compact(benchmark.QuickestFirst(benchmarks))

	solved := make(map[Benchmark]*solver.Incumbent, len(order))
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
	borrowUpperEnds(solved)
	return solved, nil
}

// borrowUpperEnds lowers the upper end of each benchmark whose row asks for it to those of the benchmarks above it
// that were solved too.
func borrowUpperEnds(solved map[Benchmark]*solver.Incumbent) {
	for _, r := range table {
		best := solved[r.name]
		if best == nil || !r.borrowsUpper {
			continue
		}
		for _, name := range All() {
			above, ok := solved[name]
			if ok && benchmark.AtMost(r.name, name, false) && best.Lower <= above.Upper && above.Upper < best.Upper {
				best.CutShort = best.CutShort || above.CutShort
				best.Offer(nil, solver.Value(above.Upper))
			}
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
// before its work: for an invalid request, a benchmark that needs a fixed order,
// or an instance beyond a limit. Only the size of an LP's Cholesky factor is found out later.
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
	for _, name := range benchmarks {
		r, err := rowOf(name)
		if err != nil {
			return err
		}
		if err := benchmark.CheckOrder(name, in.RandomOrder); err != nil {
			return err
		}
		if err := r.admit(in, options.forSolver(r, in).Gap); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

// solve is Solve for a request that has passed Check, keeping the solutions behind the bracket.
func solve(ctx context.Context, in *instance.Instance, benchmark Benchmark,
	options Options) (*solver.Incumbent, error) {
	r, err := rowOf(benchmark)
	if err != nil {
		return nil, err
	}
	if err := ctx.Err(); errors.Is(err, context.Canceled) && !options.KeepOnCancel {
		return nil, err
	}
	best := solver.NewIncumbent(options.forSolver(r, in))
	err = r.solve(ctx, in, best)
	cancelled := errors.Is(err, context.Canceled)
	if cancelled && !options.KeepOnCancel {
		return nil, err
	}
	if err == nil || cancelled || errors.Is(err, context.DeadlineExceeded) {
		best.CutShort = err != nil || ctx.Err() != nil
		if best.Dual == nil {
			// The Matching LP is above every benchmark.
			best.Offer(nil, matching.PlainPrices(in))
		}
		err = best.Check()
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", benchmark, err)
	}
	return best, nil
}
