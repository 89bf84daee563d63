package series

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/lpbound"
)

const (
	defaultLimitStdErr = 1e-4
	defaultLimitWork   = 40 * cost.Second
	// leastSizes is the fewest sizes that can tell the forms of convergence apart.
	leastSizes = 6
	// mostEdges and mostVertices keep an instance to a few hundred megabytes.
	mostEdges, mostVertices = 10_000_000, 200_000
)

// LimitOptions adjusts the estimate of a limit. The zero value is ready to use.
type LimitOptions struct {
	// StdErr is the error at which to stop; 0 means 1e-4.
	StdErr float64
	// Work is the predicted work at which to stop; 0 means what two cores do in well under a minute.
	Work cost.Work
	// At may give K and P, which then stay fixed as n grows. Its N is ignored.
	At   Point
	Seed uint64
	// Workers is the number of goroutines; 0 means one for each core. The result does not depend on it.
	Workers int
	// Progress, if set, is told the share of Work that is spent, by one goroutine at a time.
	Progress func(done float64, status string)
}

// A Limit is an estimate of a ratio as n → ∞.
type Limit struct {
	Algo        string            `json:"algo"`
	Bound       lpbound.Benchmark `json:"bound"`
	RandomOrder bool              `json:"random_order,omitempty"`
	// RatioStdErr covers sampling, extrapolation, and a bracket that stays open.
	Ratio       float64 `json:"ratio"`
	RatioStdErr float64 `json:"ratio_stderr"`
	// Settled is false if the sizes do not show a limit. Ratio is then a guess, and its error a least one.
	Settled bool `json:"settled"`
	// Reason says why the values have not settled, or else why the error is above the goal.
	Reason string `json:"reason,omitempty"`
	// Form is the likeliest form of convergence, such as "1/n", if the values have settled.
	Form  string `json:"form,omitempty"`
	Sizes []Size `json:"sizes"`
}

// A Size is the ratio at one n.
type Size struct {
	N int `json:"n"`
	// Ratio is over the lower end of the benchmark's bracket. Over the upper end it would be Gap less.
	Ratio       float64 `json:"ratio"`
	RatioStdErr float64 `json:"ratio_stderr"`
	Gap         float64 `json:"gap"`
	Exact       bool    `json:"exact"`
	Trials      int     `json:"trials"`
	// Instances is the number that were drawn of a random source, whose Ratio is their mean.
	Instances int `json:"instances,omitempty"`
}

// A limitRun is a call of Source.Limit.
type limitRun struct {
	LimitOptions
	layout
	source    Source
	algorithm algos.Algorithm
	bound     lpbound.Benchmark
	samples   []*sample
	spent     cost.Work
	// obstacle, if set, says why the source does not exist at the next size.
	obstacle error
}

// Limit estimates an algorithm's ratio on the source as n → ∞. It measures rising sizes, extrapolates, and then
// spends trials where they lower the error most, until that meets the goal or the work is spent.
//
// It fails, as bad input, if the source has one size only, or the algorithm or the benchmark does not apply to it. If
// ctx ends, the error comes with the estimate from what was finished, which may have no Sizes.
func (s Source) Limit(
	ctx context.Context, algorithm algos.Algorithm, bound lpbound.Benchmark, options LimitOptions,
) (Limit, error) {
	r, err := s.newLimitRun(algorithm, bound, options)
	if err != nil {
		return Limit{}, err
	}
	if err = r.grow(ctx); err == nil {
		err = r.refine(ctx)
	}
	if err != nil && ctx.Err() == nil {
		return Limit{}, err
	}
	limit, _ := r.estimate()
	if err != nil && limit.Reason != "" {
		limit.Reason = "it was interrupted"
	}
	return limit, err
}

// CheckLimit returns at once the error that Limit would give before its work.
func (s Source) CheckLimit(algorithm algos.Algorithm, bound lpbound.Benchmark, options LimitOptions) error {
	_, err := s.newLimitRun(algorithm, bound, options)
	return err
}

func (s Source) newLimitRun(algorithm algos.Algorithm, bound lpbound.Benchmark, o LimitOptions) (*limitRun, error) {
	switch {
	case s.Family == "" && s.Blueprint == nil:
		return nil, badinput.Errorf("the champion of %s was bred edge by edge and has no blueprint, so it has one "+
			"size and no limit", s.Name)
	case algorithm == nil:
		return nil, badinput.Errorf("no algorithm to measure")
	case !(o.StdErr >= 0 && o.Work >= 0) || o.Workers < 0:
		return nil, badinput.Errorf("the standard error, the work and the workers must not be negative")
	case s.Blueprint != nil && s.Blueprint.Validate() != nil:
		return nil, s.Blueprint.Validate()
	}
	o.StdErr, o.Work = cmp.Or(o.StdErr, defaultLimitStdErr), cmp.Or(o.Work, defaultLimitWork)
	o.Workers = cmp.Or(o.Workers, runtime.GOMAXPROCS(0))
	r := &limitRun{LimitOptions: o, layout: s.layout(o.At), source: s, algorithm: algorithm, bound: bound}
	in, err := r.instanceAt(r.size(0), o.Seed)
	if err != nil {
		return nil, err
	}
	if err := eval.Check(in, algorithm); err != nil {
		return nil, fmt.Errorf("%s: %w", algorithm.Name(), err)
	}
	return r, r.admit(in)
}

// admit refuses an instance that is beyond the benchmark or the algorithm.
func (r *limitRun) admit(in *instance.Instance) error {
	err := lpbound.Check(in, []lpbound.Benchmark{r.bound}, lpbound.Options{})
	if err = cmp.Or(err, eval.Applies(in, r.algorithm, eval.Options{})); err != nil {
		return fmt.Errorf("a limit needs large sizes, but at n = %d: %w", len(in.Offline), err)
	}
	return nil
}

// report tells of the progress, with some work under way at size n.
func (r *limitRun) report(n int, underWay cost.Work) {
	if r.Progress != nil {
		r.Progress(min(1, float64((r.spent+underWay)/r.Work)), fmt.Sprintf("%s at n = %d", r.algorithm.Name(), n))
	}
}

// grow measures rising sizes while they are affordable. It goes on after the goal is met, since only larger sizes can
// show that the smaller ones misled.
func (r *limitRun) grow(ctx context.Context) error {
	// From ampleSize on, an error far below the goal ends the growth.
	const ampleSize = 2000
	for step := 0; ; step++ {
		n := r.size(step)
		if !r.mayAfford(n) || ctx.Err() != nil {
			return ctx.Err()
		}
		r.report(n, 0)
		in, err := r.instanceAt(n, r.Seed)
		if err != nil {
			r.obstacle = err
			return nil
		}
		if err := r.admit(in); err != nil && len(r.samples) < leastSizes {
			return err
		} else if err != nil {
			return nil
		}
		s, err := r.begin(ctx, in, r.allowance())
		if errors.Is(err, errTooDear) {
			return nil
		} else if err != nil {
			return err
		}
		if r.samples = append(r.samples, s); n >= ampleSize && r.isWithin(r.StdErr/4) {
			return nil
		}
		if !s.bracket.Closed {
			// An open bracket is dear even on a small instance, so the work reaches further in longer steps.
			step++
		}
	}
}

func (r *limitRun) isWithin(stdErr float64) bool {
	limit, _ := r.estimate()
	return limit.Settled && limit.RatioStdErr <= stdErr
}

// allowance is the most work that a new size may take. The sizes leave half of all work to later trials, unless their
// values are exact.
func (r *limitRun) allowance() cost.Work {
	if len(r.samples) > 0 && r.samples[len(r.samples)-1].Exact {
		return min(r.Work/4, r.Work-r.spent)
	}
	return min(r.Work/6, r.Work/2-r.spent)
}

// mayAfford foresees, from the last size, whether size n is worth building. Edges grow at most as n².
func (r *limitRun) mayAfford(n int) bool {
	if len(r.samples) == 0 {
		return true
	}
	last := r.samples[len(r.samples)-1]
	growth := math.Pow(float64(n)/float64(last.N), 2)
	return n <= mostVertices && growth*float64(last.edges) <= mostEdges &&
		cost.Work(growth)*last.setup <= r.allowance()
}

// refine adds trials in rounds. Each round spends half as much as all before it, so that the plan can follow what
// the trials show.
func (r *limitRun) refine(ctx context.Context) error {
	for {
		limit, e := r.estimate()
		work := min(max(r.spent/2, r.Work/64), r.Work-r.spent)
		if e.deviations == nil || limit.Settled && limit.RatioStdErr <= r.StdErr || work < r.Work/100 {
			return nil
		}
		before := r.spent
		for i, units := range r.plan(e, work) {
			if units < 2 {
				continue
			}
			if err := r.extend(ctx, r.samples[i], units); err != nil {
				return err
			}
		}
		if r.spent == before {
			return nil
		}
	}
}

// plan divides work among the sizes, and returns the units for each. It gives one portion after another to the size
// at which that lowers the limit's variance most for its cost.
func (r *limitRun) plan(e extrapolation, work cost.Work) []int {
	// A portion that gains less than leastGain of the variance is not worth waiting for.
	const portions, leastGain = 24, 1e-4
	added, variances := make([]int, len(r.samples)), make([]float64, len(r.samples))
	for i, s := range r.samples {
		variances[i] = s.varianceWith(0)
	}
	for left := work; ; {
		now, best, bestUnits, bestPrice, bestRate := e.predictedVariance(variances), -1, 0, cost.Work(0), 0.0
		for i, s := range r.samples {
			units := cost.Trials(max(work/portions, s.setup), s.unit, 2)
			price := cost.Work(units) * s.unit
			if added[i] == 0 {
				price += s.setup
			}
			if s.Exact || price > left {
				continue
			}
			variances[i] = s.varianceWith(added[i] + units)
			gain := 1 - e.predictedVariance(variances)/now
			variances[i] = s.varianceWith(added[i])
			if rate := gain / float64(price); gain > leastGain && rate > bestRate {
				best, bestUnits, bestPrice, bestRate = i, units, price, rate
			}
		}
		if best < 0 {
			return added
		}
		added[best], left = added[best]+bestUnits, left-bestPrice
		variances[best] = r.samples[best].varianceWith(added[best])
	}
}

// varianceWith predicts the variance of a size's ratio after more units. The lower end of an open bracket
// varies from size to size, by a small part of the width.
func (s *sample) varianceWith(units int) float64 {
	return s.RatioStdErr*s.RatioStdErr*float64(s.units)/float64(max(1, s.units+units)) + s.Gap*s.Gap/50
}

// estimate extrapolates from what has been measured, and judges the outcome.
func (r *limitRun) estimate() (Limit, extrapolation) {
	limit := Limit{Algo: r.algorithm.Name(), Bound: r.bound, RandomOrder: r.source.RandomOrder, Sizes: []Size{}}
	var observations []observation
	// Without evidence, a ratio may be anywhere from 0 to 1.
	const unknown = 0.5
	last := Size{Ratio: unknown}
	for _, s := range r.samples {
		last, limit.Sizes = s.Size, append(limit.Sizes, s.Size)
		observations = append(observations,
			observation{float64(s.N), s.Ratio, math.Sqrt(s.varianceWith(0)), r.rounding(s.N)})
	}
	limit.Ratio, limit.RatioStdErr = last.Ratio, unknown
	switch {
	case r.drifting:
		limit.Reason = "the degrees of this family keep changing with log n, so no size is near the limit"
	case r.obstacle != nil:
		limit.Reason = fmt.Sprintf("the source does not exist at larger sizes (%v)", r.obstacle)
	case len(observations) < leastSizes:
		limit.Reason = fmt.Sprintf("it takes %d sizes, and only %d could be measured", leastSizes, len(observations))
	case float64(last.N) < onsetMargin*r.onset:
		limit.Reason = fmt.Sprintf("the instances still change in kind near n = %.3g, and the sizes end at %d",
			r.onset, last.N)
	default:
		e := extrapolate(observations)
		// A search tunes a blueprint's numbers to near a critical point, where a family's are exactly on it.
		if r.source.Blueprint != nil {
			e.allowForNearMiss(observations)
		}
		limit.conclude(e, r.StdErr)
		return limit, e
	}
	return limit, extrapolation{}
}

// conclude fills in a limit from the extrapolation of its sizes.
func (l *Limit) conclude(e extrapolation, goal float64) {
	last := l.Sizes[len(l.Sizes)-1]
	// An open bracket misleads at all sizes alike, so it does not average out. Two errors span it.
	l.Ratio, l.RatioStdErr = e.limit, e.stdErr+last.Gap/2
	switch {
	case e.settled():
		l.Settled, l.Form = true, e.form
	case e.doubt > mostDoubt:
		l.Reason = fmt.Sprintf("up to n = %d the values look more like %s than like convergence", last.N, e.form)
	default:
		l.Reason = fmt.Sprintf("the sizes up to n = %d leave the form of convergence open", last.N)
	}
	switch {
	case !l.Settled:
		// The values may have as far again to go as the fit takes them, or as they have lately come.
		for _, size := range l.Sizes[len(l.Sizes)/2:] {
			l.RatioStdErr = max(l.RatioStdErr, math.Abs(size.Ratio-l.Ratio))
		}
	case l.RatioStdErr <= goal:
	case last.Gap/2 > min(goal, e.stdErr):
		l.Reason = fmt.Sprintf("the bracket of %s is still %.2g wide at n = %d", l.Bound, last.Gap, last.N)
	default:
		l.Reason = fmt.Sprintf("the sizes up to n = %d and the work allowed give no less", last.N)
	}
}
