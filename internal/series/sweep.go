package series

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strings"
	"sync"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results"
)

// MostSweepRows is more rows than anybody plots, and keeps a slip in a range from filling the memory.
const MostSweepRows = 100_000

// A Sweep measures algorithms on a source at every combination of its axes' values, all on one seed.
type Sweep struct {
	Source Source
	// An empty axis keeps the source's own value.
	N, K []int
	P    []float64
	// Params has an axis for each parameter of the formulas.
	Params     []Axis
	Algorithms []Template
	Benchmarks []lpbound.Benchmark
	// Options applies to each instance. Only Eval, Bound, StdErr and Progress are read.
	Options results.Options
}

// A Template is an algorithm as it was typed, with a variant for each combination of the parameters that it uses.
type Template struct {
	Name     string
	Variants []Variant
}

// A Variant is an algorithm with the values of its parameters.
type Variant struct {
	Algorithm algos.Algorithm
	Params    map[string]float64
}

// A Row is one ratio of a sweep.
type Row struct {
	results.Ratio
	// K is nil for a source that has none, and P for a vanishing one.
	N int      `json:"n"`
	K *int     `json:"k"`
	P *float64 `json:"p"`
	// Template is Algo before the values of Params were written into it.
	Template string             `json:"template"`
	Params   map[string]float64 `json:"params"`

	algorithm algos.Algorithm
	at        Point
}

// Run refuses every mistake that shows without measuring, and then passes each row to finished, in the order of n, k,
// p, algorithm, parameters and benchmark. It stops at the first error or when ctx ends.
func (s *Sweep) Run(ctx context.Context, finished func(Row)) error {
	if rows := s.countRows(); rows > MostSweepRows {
		return badinput.Errorf("the sweep has %.0f rows, and the most is %d", rows, MostSweepRows)
	}
	// The instances are built twice, since all of them together may not fit in memory.
	r := sweepRun{Sweep: s, finished: finished}
	if err := r.eachInstance(ctx, r.check); err != nil {
		return err
	}
	return r.eachInstance(ctx, r.measure)
}

func (s *Sweep) countRows() float64 {
	variants := 0.0
	for _, template := range s.Algorithms {
		variants += float64(len(template.Variants))
	}
	for _, count := range []int{len(s.N), len(s.K), len(s.P), len(s.Benchmarks)} {
		variants *= float64(max(count, 1))
	}
	return variants
}

// A sweepRun is a call of Sweep.Run.
type sweepRun struct {
	*Sweep
	finished func(Row)
	// at and in are the instance at hand.
	at Point
	in *instance.Instance
	// Progress is counted in the size of the instance, once for each variant.
	done, whole float64
}

func (r *sweepRun) eachInstance(ctx context.Context, visit func(context.Context) error) (err error) {
	for _, n := range orZero(r.N) {
		for _, k := range orZero(r.K) {
			for _, p := range orZero(r.P) {
				if err := ctx.Err(); err != nil {
					return err
				}
				r.at = Point{n, k, p}
				if r.in, err = r.Source.At(r.at); err == nil {
					err = visit(ctx)
				}
				if err != nil && ctx.Err() == nil {
					return fmt.Errorf("%s%w", r.place(), err)
				} else if err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func orZero[T int | float64](values []T) []T {
	if len(values) == 0 {
		return []T{0}
	}
	return values
}

// place begins a message about the instance at hand.
func (r *sweepRun) place() string {
	var settings []string
	for _, axis := range r.instanceAxes() {
		value, _ := axis.Of(Row{at: r.at})
		settings = append(settings, axis.setting(value))
	}
	if settings == nil {
		return ""
	}
	return strings.Join(settings, ", ") + ": "
}

// size stands for the work of one variant on the instance at hand.
func (r *sweepRun) size() float64 {
	size := len(r.in.Offline)
	for _, batch := range r.in.Batches {
		size += len(batch.Edges)
	}
	return float64(size)
}

// report tells of the progress, with some work under way.
func (r *sweepRun) report(underWay float64, status string) {
	if r.Options.Progress != nil {
		r.Options.Progress((r.done+underWay)/max(r.whole, 1), r.place()+status)
	}
}

func (r *sweepRun) check(ctx context.Context) error {
	r.report(0, "checking")
	size := r.size()
	for _, template := range r.Algorithms {
		for _, v := range template.Variants {
			err := cmp.Or(ctx.Err(), eval.Applies(r.in, v.Algorithm, r.Options.Eval), eval.Check(r.in, v.Algorithm))
			if err != nil {
				return fmt.Errorf("%s: %w", v.Algorithm.Name(), err)
			}
			r.whole += size
		}
	}
	return lpbound.Check(r.in, r.Benchmarks, r.Options.Bound)
}

// measure differs from results.Measure in giving the variants of a template equally many trials.
func (r *sweepRun) measure(ctx context.Context) error {
	// The benchmarks wait until they are needed, since only trying shows whether an exact method is refused.
	solve := sync.OnceValues(func() ([]lpbound.Answer, error) {
		options := r.Options.Bound
		options.Starting = func(b lpbound.Benchmark) { r.report(0, string(b)) }
		options.Progress = func(lpbound.Bracket) { r.report(0, "benchmarks") }
		return lpbound.SolveAll(ctx, r.in, r.Benchmarks, options)
	})
	size := r.size()
	for _, template := range r.Algorithms {
		options, exact := r.Options.Eval, map[int]eval.Estimate{}
		if r.Options.StdErr > 0 && options.Method != eval.Exact {
			answers, err := solve()
			if err != nil {
				return err
			}
			if options.Trials, exact, err = r.pilot(ctx, template, answers); err != nil {
				return err
			}
			options.Method = eval.Simulate
		}
		for i, v := range template.Variants {
			name := v.Algorithm.Name()
			r.report(0, name)
			options.Progress = func(done, total int) { r.report(size*float64(done)/float64(total), name) }
			estimate, known := exact[i]
			if !known {
				var err error
				if estimate, err = eval.Evaluate(ctx, r.in, v.Algorithm, options); err != nil {
					return fmt.Errorf("%s: %w", name, err)
				}
			}
			r.done += size
			answers, err := solve()
			if err != nil {
				return err
			}
			for _, answer := range answers {
				ratio := results.NewRatio(v.Algorithm, estimate, answer.Benchmark, answer.Bracket)
				r.finished(r.row(template, v, ratio))
			}
		}
	}
	return nil
}

// pilot returns the trials at which every simulated variant reaches Options.StdErr against every benchmark, and the
// values of the other variants by their places.
func (r *sweepRun) pilot(
	ctx context.Context, template Template, answers []lpbound.Answer,
) (most int, exact map[int]eval.Estimate, _ error) {
	exact = map[int]eval.Estimate{}
	stdErr := math.Inf(1)
	for _, answer := range answers {
		if answer.Lower > 0 {
			stdErr = min(stdErr, max(r.Options.StdErr*answer.Lower, math.SmallestNonzeroFloat64))
		}
	}
	for i, v := range template.Variants {
		// Only trying shows whether there is an exact value. The fewest trials make the fallback all but free.
		options, trials := r.Options.Eval, 0
		options.Trials, options.Progress = 2, func(int, int) { r.report(0, v.Algorithm.Name()+", pilot") }
		estimate, err := eval.Evaluate(ctx, r.in, v.Algorithm, options)
		if estimate.Method == eval.Exact {
			exact[i] = estimate
		} else if err == nil && !math.IsInf(stdErr, 1) {
			trials, err = eval.TrialsFor(ctx, r.in, v.Algorithm, stdErr, options)
		}
		if err != nil {
			return 0, nil, fmt.Errorf("%s: %w", v.Algorithm.Name(), err)
		}
		most = max(most, trials)
	}
	return most, exact, nil
}

func (r *sweepRun) row(template Template, v Variant, ratio results.Ratio) Row {
	row := Row{
		Ratio: ratio.WithFloor(r.in, v.Algorithm), N: len(r.in.Offline), Template: template.Name, Params: v.Params,
		algorithm: v.Algorithm, at: r.at,
	}
	if p := cmp.Or(r.at.P, r.Source.Params.P); p > 0 {
		row.P = &p
	}
	for _, family := range generators.Families() {
		if family.Name == r.Source.Family && family.ShareK > 0 {
			row.K = new(cmp.Or(r.at.K, r.Source.Params.K, max(1, int(math.Round(family.ShareK*float64(row.N))))))
		}
	}
	return row
}
