package series

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stochmatch/stochmatch/internal/rng"
)

const syntheticLimit = 0.6

// A deviation is how far a synthetic sequence is from its limit at n. Its coefficients a and b are near ±1.
type deviation func(n, a, b float64) float64

// Several of these are not among the forms that are fitted.
var converging = map[string]deviation{
	"none":            func(_, _, _ float64) float64 { return 0 },
	"1/n":             func(n, a, b float64) float64 { return 0.2*a/n + b/n/n },
	"shifted 1/n":     func(n, a, _ float64) float64 { return a / (n + 40) },
	"log n/n":         func(n, a, b float64) float64 { return (0.2*a*math.Log(n) + 0.3*b) / n },
	"log² n/n":        func(n, a, b float64) float64 { return (0.05*a*math.Pow(math.Log(n), 2) + 0.3*b) / n },
	"1/√n":            func(n, a, b float64) float64 { return 0.2*a/math.Sqrt(n) + 0.3*b/n },
	"faint 1/√n":      func(n, a, b float64) float64 { return 0.005*a/math.Sqrt(n) + 0.3*b/n },
	"n^-0.8":          func(n, a, b float64) float64 { return 0.2*a*math.Pow(n, -0.8) + 0.1*b/n },
	"n^-0.4":          func(n, a, b float64) float64 { return 0.1*a*math.Pow(n, -0.4) + 0.1*b/n },
	"log n/√n":        func(n, a, _ float64) float64 { return 0.03 * a * math.Log(n) / math.Sqrt(n) },
	"late start":      func(n, a, b float64) float64 { return 0.2*a/n + 0.02*b*math.Exp(-n/40) },
	"hidden rounding": func(n, a, b float64) float64 { return (0.2*a + 0.2*b*math.Sin(n*n)) / n },
}

var diverging = map[string]deviation{
	"oscillation": func(n, a, b float64) float64 { return 0.01 * a * math.Sin(3*math.Log(n)+b) },
	"slow wave":   func(n, a, b float64) float64 { return 0.02 * a * math.Sin(1.3*math.Log(n)+b) },
	"scatter":     func(n, a, b float64) float64 { return 0.003*a*math.Sin(n*n) + 0.1*b/n },
	"log n":       func(n, a, b float64) float64 { return 0.005*a*math.Log(n) + 0.1*b/n },
	"linear":      func(n, a, b float64) float64 { return 2e-6*a*n + 0.1*b/n },
}

// synthetic samples a sequence at the sizes of a family, with the given error.
func synthetic(d deviation, sizes int, stdErr float64, seed uint64) (observations []observation) {
	stream := rng.New(seed)
	random := rand.New(&stream)
	coefficient := func() float64 { return math.Copysign(0.5+random.Float64(), random.NormFloat64()) }
	a, b := coefficient(), coefficient()
	for step := range sizes {
		n := math.Round(leastFirst * math.Pow(sizeStep, float64(step)))
		value := syntheticLimit + d(n, a, b) + stdErr*random.NormFloat64()
		observations = append(observations, observation{n: n, value: value, stdErr: stdErr})
	}
	return observations
}

// A coverage counts how estimates fare against the truth.
type coverage struct {
	cases, withinTwo, unsettled int
	worst, squares              float64
}

func (c *coverage) add(z float64) {
	c.cases, c.worst, c.squares = c.cases+1, max(c.worst, math.Abs(z)), c.squares+z*z
	if math.Abs(z) <= 2 {
		c.withinTwo++
	}
}

// cover extrapolates a sequence at several lengths and errors.
func (c *coverage) cover(d deviation, seed uint64) {
	for i, data := range []struct {
		sizes  int
		stdErr float64
	}{{8, 3e-4}, {12, 0}, {15, 3e-5}} {
		e := extrapolate(synthetic(d, data.sizes, data.stdErr, rng.Derive(seed, uint64(i))))
		if e.settled() {
			c.add((e.limit - syntheticLimit) / e.stdErr)
		} else {
			c.unsettled++
		}
	}
}

func TestErrorsCoverSyntheticLimits(t *testing.T) {
	var c coverage
	for name, d := range converging {
		c.cover(d, uint64(len(name)))
	}
	if 10*c.withinTwo < 9*c.cases || c.worst > 3.5 || c.unsettled > 2 {
		t.Errorf("%+v", c)
	}
}

func TestPlainConvergenceGetsATightError(t *testing.T) {
	for _, name := range []string{"1/n", "1/√n", "log n/n"} {
		if e := extrapolate(synthetic(converging[name], 17, 0, 1)); e.form != name || e.stdErr > 1e-4 {
			t.Errorf("%s is taken for %s, with the error %g", name, e.form, e.stdErr)
		}
	}
}

func TestANearMissOfACriticalPointIsCovered(t *testing.T) {
	for _, turn := range []float64{1e5, 1e6, 1e7} {
		// This is the loss of a sum of n Poisson variables whose mean is a little above n.
		observations := synthetic(func(n, _, _ float64) float64 {
			z := math.Sqrt(n / turn)
			return 0.4 * (math.Exp(-z*z/2) - z*math.Sqrt(math.Pi/2)*math.Erfc(z/math.Sqrt2)) / math.Sqrt(n)
		}, 17, 3e-5, 1)
		e := extrapolate(observations)
		if e.allowForNearMiss(observations); math.Abs(e.limit-syntheticLimit) > 2*e.stdErr || e.stdErr > 3e-3 {
			t.Errorf("with a turn at n = %g: got %g ± %g", turn, e.limit, e.stdErr)
		}
	}
}

func TestSequencesWithoutALimitAreFlagged(t *testing.T) {
	for name, d := range diverging {
		if e := extrapolate(synthetic(d, 16, 5e-5, 1)); e.settled() {
			t.Errorf("%s settles at %g ± %g, as %s", name, e.limit, e.stdErr, e.form)
		}
	}
}

// BenchmarkCoverage reports, for each synthetic sequence, how often the error covers its limit.
func BenchmarkCoverage(b *testing.B) {
	for name, d := range converging {
		b.Run(name, func(b *testing.B) {
			var c coverage
			for seed := uint64(0); b.Loop(); seed++ {
				c.cover(d, seed)
			}
			b.ReportMetric(float64(c.withinTwo)/float64(c.cases), "within-2")
			b.ReportMetric(math.Sqrt(c.squares/float64(c.cases)), "rms-z")
			b.ReportMetric(c.worst, "worst-z")
			b.ReportMetric(float64(c.unsettled)/float64(c.cases+c.unsettled), "unsettled")
		})
	}
}
