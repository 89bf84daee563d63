package series

import (
	"cmp"
	"context"
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results/records"
)

const oneLessInverseE = 1 - 1/math.E

// nestedLimit and poolLimit are fluid limits, in which b is the share of the batches that reach one vertex only.
func nestedLimit(b float64) float64 { return 1 - b + oneLessInverseE*b*(1+math.Log(b)) }
func poolLimit(b float64) float64   { return 1 - b + b*(math.Exp(-oneLessInverseE*(1-b)/b)-1/math.E) }

// A limitCase names a family or a record. Its limit is 0 if that is not known.
type limitCase struct {
	source, algo string
	p, limit     float64
}

var knownLimits = []limitCase{
	{"nested", "balance", 0, nestedLimit(1 - 0.3417)},
	{"pool", "ranking", 0, poolLimit(1 - 0.3826)},
	{"triangular", "ranking", 1, oneLessInverseE},
	{"thick-z", "random", 0, 0.5},
	{"triangular", "balance", 0, oneLessInverseE},
	{"triangular", "ranking", 0.1, oneLessInverseE},
	{"thick-z", "greedy", 0, 0.5},
	{"complete", "greedy", 0, 1},
	{"greedy-matching-vanishing-equal-unweighted", "greedy", 0, 0.5},
	{"non-adaptive-matching-vanishing-unequal-unweighted", "non-adaptive", 0, 0.5},
}

func (c limitCase) estimate(ctx context.Context, t testing.TB, options LimitOptions) (Limit, error) {
	t.Helper()
	source := Source{Name: c.source, Family: c.source, Bound: lpbound.Matching}
	if strings.Contains(c.source, c.algo) {
		book, err := records.Embedded()
		if err != nil {
			t.Fatal(err)
		}
		record, err := book.Find(c.source)
		if err != nil {
			t.Fatal(err)
		}
		source = OfRecord(record)
	}
	algorithm, err := algos.ByName(c.algo)
	if err != nil {
		t.Fatal(err)
	}
	options.At.P = c.p
	return source.Limit(ctx, algorithm, source.Bound, options)
}

func TestLittleWorkCoversKnownLimits(t *testing.T) {
	for i, widest := range []float64{1e-4, 2e-3, 2e-3, 2e-2} {
		c := knownLimits[i]
		l, err := c.estimate(t.Context(), t, LimitOptions{Work: 50 * cost.Millisecond, Seed: 1})
		if err != nil || !l.Settled || l.RatioStdErr > widest || math.Abs(l.Ratio-c.limit) > 3*l.RatioStdErr {
			t.Errorf("%+v: got %g ± %g (%s), %v", c, l.Ratio, l.RatioStdErr, l.Reason, err)
		}
	}
}

func TestARandomFamilyIsDrawnAnewWhateverTheWorkers(t *testing.T) {
	var limits [2]Limit
	c := limitCase{source: "regular", algo: "greedy"}
	for i := range limits {
		var err error
		options := LimitOptions{Work: 80 * cost.Millisecond, Seed: 1, Workers: 1 + 2*i}
		if limits[i], err = c.estimate(t.Context(), t, options); err != nil {
			t.Fatal(err)
		}
	}
	if !reflect.DeepEqual(limits[0], limits[1]) || len(limits[0].Sizes) < leastSizes {
		t.Errorf("got %+v and %+v", limits[0], limits[1])
	}
	for _, size := range limits[0].Sizes {
		if size.Instances < leastDraws || size.RatioStdErr <= 0 {
			t.Errorf("%+v rests on too few instances", size)
		}
	}
}

func TestAChangeBeyondTheSizesIsNotSettled(t *testing.T) {
	// The one heavy vertex is all that counts until n nears its weight, and the ratio stands still at 1.
	const none, own, all = generators.ReachNone, generators.ReachOwn, generators.ReachAll
	source := Source{Blueprint: &generators.Blueprint{
		Classes: []generators.VertexClass{{Size: 1, Weight: 1e12}, {Share: 1, Weight: 1}},
		Phases: []generators.Phase{
			{Driver: 0, Mass: 50, Links: []generators.Link{{Reach: all, Rate: 1}, {Reach: none}}},
			{Driver: 1, Mass: 1, Links: []generators.Link{{Reach: none}, {Reach: own, Rate: 1}}},
		},
	}}
	l, err := source.Limit(t.Context(), algos.BuiltIn()[0], lpbound.Matching, LimitOptions{Work: 20 * cost.Millisecond})
	if err != nil || l.Settled || !strings.Contains(l.Reason, "1e+12") || l.Ratio-oneLessInverseE > l.RatioStdErr {
		t.Errorf("got %+v, %v", l, err)
	}
}

func TestADriftingFamilyIsNotSettled(t *testing.T) {
	// The values seem to near 0.76, but in the end almost every vertex that has a neighbour has just one.
	c := limitCase{source: "power-law", algo: "ranking"}
	l, err := c.estimate(t.Context(), t, LimitOptions{Work: 80 * cost.Millisecond})
	if err != nil || l.Settled || len(l.Sizes) < leastSizes || math.Abs(l.Ratio-oneLessInverseE) > l.RatioStdErr {
		t.Errorf("got %+v, %v", l, err)
	}
}

func TestANearlyCriticalBlueprintIsCovered(t *testing.T) {
	// With a mass of 1 the ratio nears 1 as 1/√n. With a little more it seems to near 1.0005, until n is a million.
	source := Source{Blueprint: &generators.Blueprint{
		Classes: []generators.VertexClass{{Share: 1, Weight: 1}},
		Phases:  []generators.Phase{{Mass: 1.001, Links: []generators.Link{{Reach: generators.ReachAll, Rate: 1}}}},
	}}
	l, err := source.Limit(t.Context(), algos.BuiltIn()[0], lpbound.Matching, LimitOptions{Work: cost.Second / 10})
	if err != nil || !l.Settled || math.Abs(l.Ratio-1) > 2*l.RatioStdErr || l.RatioStdErr > 0.005 {
		t.Errorf("got %g ± %g (%s), %v", l.Ratio, l.RatioStdErr, l.Reason, err)
	}
}

func TestAnOpenBracketWidensTheError(t *testing.T) {
	const gap = 0.01
	l := Limit{Bound: lpbound.SOpt, Sizes: []Size{{N: 1000, Ratio: 0.64, Gap: gap}}}
	l.conclude(extrapolation{limit: 0.64, stdErr: 1e-6}, 1e-4)
	if 2*l.RatioStdErr < gap || !strings.Contains(l.Reason, "bracket of sopt") {
		t.Errorf("got %+v", l)
	}
}

func TestAnInterruptedLimitKeepsItsSizes(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	l, err := knownLimits[0].estimate(ctx, t, LimitOptions{Progress: func(_ float64, status string) {
		if len(status) >= len("balance at n = 100") {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || len(l.Sizes) == 0 || l.Sizes[len(l.Sizes)-1].N >= 100 {
		t.Errorf("got %+v, %v", l, err)
	}
}

func TestSourcesWithoutALimitAreBadInput(t *testing.T) {
	for bound, source := range map[lpbound.Benchmark]Source{
		lpbound.Matching:   {Name: "edge by edge"},
		lpbound.Path:       {Family: "triangular", Params: generators.Params{P: 0.5}},
		lpbound.Stochastic: {Family: "triangular", Params: generators.Params{P: 0.5}},
	} {
		if _, err := source.Limit(t.Context(), algos.BuiltIn()[0], bound, LimitOptions{}); !badinput.Is(err) {
			t.Errorf("%s: got %v", bound, err)
		}
	}
}

func TestSizesRiseAndRoundWell(t *testing.T) {
	l, last := Source{Family: "pool"}.layout(Point{}), 0
	for step := range 18 {
		n := l.size(step)
		// An arbitrary size misses a share by a quarter of a vertex on average.
		if missed := l.rounding(n) * float64(n) / math.Sqrt2; n <= last || n > 50 && missed > 0.05 {
			t.Errorf("after %d comes %d, which is %.2f vertices off", last, n, missed)
		}
		last = n
	}
}

// BenchmarkLimit estimates limits at the default goal and work, on one seed for each iteration. It reports the errors,
// and by how many of them an estimate misses a known limit, or else the mean of all.
func BenchmarkLimit(b *testing.B) {
	for _, c := range append([]limitCase{
		{source: "ranking-matching-finite-equal-unweighted-random-order-p1", algo: "ranking"},
		{source: "balance-general-matching-vanishing-unequal-unweighted", algo: "balance-general"},
		{source: "perturbed-greedy-matching-vanishing-unequal-weighted", algo: "perturbed-greedy"},
		{source: "erdos-renyi", algo: "ranking"},
	}, knownLimits...) {
		b.Run(c.source+","+c.algo, func(b *testing.B) {
			var limits []Limit
			var mean, stdErr float64
			for seed := uint64(1); b.Loop(); seed++ {
				l, err := c.estimate(b.Context(), b, LimitOptions{Seed: seed})
				if err != nil || !l.Settled {
					b.Fatalf("seed %d: %s, %v", seed, l.Reason, err)
				}
				limits, mean = append(limits, l), mean+(l.Ratio-mean)/float64(seed)
				stdErr = max(stdErr, l.RatioStdErr)
			}
			var z coverage
			for _, l := range limits {
				z.add((l.Ratio - cmp.Or(c.limit, mean)) / l.RatioStdErr)
			}
			b.ReportMetric(1e6*mean, "limit-ppm")
			b.ReportMetric(1e6*stdErr, "worst-error-ppm")
			b.ReportMetric(z.worst, "worst-z")
		})
	}
}

func TestOnsetWaitsForAnOwnRate(t *testing.T) {
	// The own edge brings a load of 1e5/n, which fills its vertex at every size that can be measured.
	link := generators.Link{Reach: generators.ReachOwn, Rate: 1, OwnRate: 1e5, Growth: -1}
	b := &generators.Blueprint{
		Classes: []generators.VertexClass{{Share: 1, Weight: 1}},
		Phases:  []generators.Phase{{Mass: 1, Links: []generators.Link{link}}},
	}
	if got := onset(b); math.Abs(got-1e5) > 1 {
		t.Errorf("got %v, want 1e5", got)
	}
}
