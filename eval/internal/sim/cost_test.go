package sim

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
)

// A costCase is a kind of rule on a kind of instance, with the engine that would be chosen.
type costCase struct {
	name string
	*model
	plan
}

func costCases(t testing.TB) (cases []costCase) {
	rules := []algos.Algorithm{disguised{algos.BalanceExp}}
	for _, name := range []string{
		"ranking", "perturbed-greedy", "balance", "balance-general", "balance-exp", "greedy", "random",
		"score:w*p/(1+load)", "score:w*p*(1-rank)", "score:-load-rank/2",
	} {
		rule, err := algos.ByName(name)
		if err != nil {
			t.Fatal(err)
		}
		rules = append(rules, rule)
	}
	for _, family := range []string{"nested", "triangular", "regular", "complete"} {
		for _, p := range []float64{0, 0.02, 0.8} {
			for _, probabilities := range []generators.Probabilities{generators.Equal, generators.Independent} {
				in, err := generators.Generate(family, generators.Params{N: 40, P: p, Probabilities: probabilities})
				if err != nil {
					t.Fatal(err)
				}
				for k, rule := range slices.Repeat(rules, 2) {
					if k == len(rules) {
						if p == 0 {
							break
						}
						in = &instance.Instance{Regime: in.Regime, Offline: in.Offline, Batches: in.Batches}
						in.RandomOrder = true
					}
					m := newModel(in, rule)
					chosen, err := m.choosePlan()
					if err != nil {
						t.Fatal(err)
					}
					name := fmt.Sprintf("%T %s on %s, p = %v, %s", rule, rule.Name(), family, p, in.Class())
					cases = append(cases, costCase{name, m, chosen})
				}
			}
		}
	}
	return cases
}

// counted plays some trials, and returns the mean tally of one.
func (c costCase) counted(trials int) tally {
	played, ok := c.newSampler().(scalarSampler)
	if !ok {
		// Lanes take the same steps in every trial, so there is nothing to count.
		fixed := c.predict()
		fixed.items += c.items()
		return fixed
	}
	played.sample(1, 0, make([]float64, trials))
	t, n := played.state.counted, float64(trials)
	return tally{c.items(), t.edges / n, t.events / n, t.scores / n}
}

func TestPredictedWorkIsCountedWork(t *testing.T) {
	for _, c := range costCases(t) {
		predicted, counted := TrialCost(c.Instance, c.algorithm), c.counted(4)
		if ratio := predicted / counted.work(); !(1.0/3 <= ratio && ratio <= 3) {
			t.Errorf("%s: predicted %.0f from %.0f, and counted %.0f from %.0f",
				c.name, predicted, c.predict(), counted.work(), counted)
		}
	}
}

func TestPredictedWorkIsCountedWorkWhereManyShareAGain(t *testing.T) {
	in := sharedPool(t, 200, 0)
	for _, name := range []string{
		"perturbed-greedy", "balance-general", "score:w*p/(1+load)", "score:w*p*exp(-load)*(1-rank/2)",
	} {
		m := newModel(in, ruleNamed(t, name))
		chosen, err := m.choosePlan()
		if err != nil {
			t.Fatal(err)
		}
		predicted, counted := TrialCost(in, m.algorithm), costCase{name, m, chosen}.counted(4).work()
		if ratio := predicted / counted; !(1/1.5 <= ratio && ratio <= 1.5) {
			t.Errorf("%s: predicted %.0f, and counted %.0f", name, predicted, counted)
		}
	}
}

// BenchmarkPrices times every case, and reports the prices that fit the counted work best, with the least and the
// greatest ratio of a trial's time to today's TrialCost. Run it with -benchtime 1x, and -v for those two cases.
func BenchmarkPrices(b *testing.B) {
	cases := costCases(b)
	counts, ones := mat.NewDense(len(cases), 4, nil), mat.NewVecDense(len(cases), nil)
	least, most, ends := math.Inf(1), 0.0, [2]string{}
	for i, c := range cases {
		sampler, values, fastest := c.newSampler(), make([]float64, c.stride), math.Inf(1)
		// The fastest of a few runs is the least disturbed.
		for run := range 3 * b.N {
			start := time.Now()
			sampler.sample(1, run*c.stride, values)
			fastest = min(fastest, float64(time.Since(start))/float64(c.stride))
		}
		// Dividing by the time makes the fit one of relative errors.
		t := c.counted(4)
		counts.SetRow(i, []float64{t.items / fastest, t.edges / fastest, t.events / fastest, t.scores / fastest})
		ones.SetVec(i, 1)
		ratio := fastest / float64(TrialCost(c.Instance, c.algorithm))
		if ratio < least {
			least, ends[0] = ratio, c.name
		}
		if ratio > most {
			most, ends[1] = ratio, c.name
		}
	}
	var fitted mat.VecDense
	if err := fitted.SolveVec(counts, ones); err != nil {
		b.Fatal(err)
	}
	for i, unit := range []string{"ns/item", "ns/edge", "ns/event", "ns/score"} {
		b.ReportMetric(fitted.AtVec(i), unit)
	}
	b.ReportMetric(least, "least-time/cost")
	b.ReportMetric(most, "most-time/cost")
	b.Logf("least: %s; most: %s", ends[0], ends[1])
}

func TestTheCheapestEngineIsChosen(t *testing.T) {
	const independent = generators.Independent
	for _, c := range []struct {
		family string
		params generators.Params
		rule   algos.Algorithm
		want   string
	}{
		{"triangular", generators.Params{N: 50, P: 0.01}, algos.Balance, "round robin"},
		{"triangular", generators.Params{N: 50, P: 0.8}, algos.Balance, "lanes"},
		{"triangular", generators.Params{N: 200, P: 0.2}, algos.Ranking, "tournament"},
		{"triangular", generators.Params{N: 50, P: 0.01}, algos.Ranking, "tournament"},
		{"triangular", generators.Params{N: 9, P: 1e-6, Probabilities: independent}, algos.BalanceGeneral, "scan"},
		{"regular", generators.Params{N: 50, P: 0.1, Probabilities: independent}, algos.BalanceGeneral, "products"},
		{"regular", generators.Params{N: 50, Arrivals: 99, P: 1e-9}, algos.Ranking, "products"},
		{"regular", generators.Params{N: 50, P: 0.1}, algos.Random, "products"},
		{"regular", generators.Params{N: 900, Arrivals: 99, Degree: 800, P: 0.1}, algos.Random, "uniform draw"},
	} {
		in, err := generators.Generate(c.family, c.params)
		if err != nil {
			t.Fatal(err)
		}
		m := newModel(in, c.rule)
		m.simplifyRule()
		if row, _ := m.cheapest(make([]bool, len(methods))); methods[row].name != c.want {
			t.Errorf("%s on %s %+v: got %s, want %s", c.rule.Name(), c.family, c.params, methods[row].name, c.want)
		}
	}
}

func TestRandomKeepsItsPrecisionOnLongRareBatches(t *testing.T) {
	in, err := generators.Generate("complete", generators.Params{N: 3, P: 1e-6, Probabilities: generators.Independent})
	if err != nil {
		t.Fatal(err)
	}
	for i := range in.Batches {
		in.Batches[i].Size = 5
	}
	// Drawing the neighbours one by one would leave a relative error of about 6e-4.
	got, err := Run(t.Context(), in, algos.Random, Options{Trials: 40_000, Workers: 1})
	if err != nil || got.StdErr > 2e-4*got.Mean {
		t.Errorf("got %+v, %v", got, err)
	}
}
