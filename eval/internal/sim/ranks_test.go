package sim

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
)

// sharedPool expands a blueprint in which every batch of a phase reaches all of a class, at a rate that keeps changing.
// The rates to the other class change from member to member too.
func sharedPool(t testing.TB, n int, p float64) *instance.Instance {
	t.Helper()
	blueprint := generators.Blueprint{
		Classes: []generators.VertexClass{{Share: 1, Weight: 1}, {Share: 2, Weight: 1}},
		Phases: []generators.Phase{
			{Mass: 1, Links: []generators.Link{
				{Reach: generators.ReachSuffix, Rate: 1, Table: &generators.Table{{0.5, 0.6}, {1, 0.9}}},
				{Reach: generators.ReachAll, Rate: 1, Table: &generators.Table{{0.6}, {1}}},
			}},
			{Driver: 1, Mass: 1, Links: []generators.Link{
				{Reach: generators.ReachNone}, {Reach: generators.ReachOwn, Rate: 1},
			}},
		},
	}
	in, err := blueprint.Expand(n, p)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

// sameTrials holds a plan to the trials of the scan that asks the rule for every score.
func sameTrials(t *testing.T, label string, in *instance.Instance, rule algos.Algorithm, p plan, tolerance float64) {
	t.Helper()
	m, want, got := newModel(in, rule), make([]float64, 10), make([]float64, 10)
	m.scalarPlan(planScan(m)).newSampler().sample(6, 0, want)
	p.newSampler().sample(6, 0, got)
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= tolerance*want[i]) {
			t.Errorf("%s, %s: trial %d gives %v, want %v", rule.Name(), label, i, got[i], want[i])
		}
	}
}

func TestFormulasOfTheRankKeepTheirChoicesInEveryEngine(t *testing.T) {
	instances := []*instance.Instance{
		sharedPool(t, 40, 0), sharedPool(t, 40, 0.3),
		drifting(1, instance.Vanishing, 30, false, true), drifting(2, instance.Finite, 30, false, true),
	}
	for text, engines := range map[string]string{
		"w*p*(1-rank)": "tournament blockScan", "pow(w*p,2)*exp(-rank)": "tournament blockScan",
		"p*(1-rank)^w": "tournament blockScan", "w*p*(0.3-rank)": "tournament blockScan",
		// Steps tie scores that differ by rounding or by less than the tolerance, and zeros of either sign.
		"w*p*floor(3*rank)": "tournament blockScan", "w*p*(1+1e-10*rank)": "tournament blockScan",
		"w*p*((rank-0.5)*floor(1.2*rank))": "tournament blockScan",
		// Some factors are extreme, and some keys negative.
		"w*p*exp(720*rank)": "tournament blockScan", "(p-0.7)*rank": "tournament",
		"w*p-rank": "tournament", "floor(4*p*rank)": "tournament",
	} {
		rule := ruleNamed(t, "score:"+text)
		for i, in := range instances {
			_, plans := everyPlan(in, rule)
			for name, p := range plans {
				// The search for a level, which plays the rule in disguise, ties only equal scores.
				if !strings.Contains(name, "loadScan") {
					sameTrials(t, fmt.Sprint(name, " on instance ", i), in, rule, p, 1e-12)
				}
			}
			for engine := range strings.FieldsSeq(engines) {
				if i == 0 && !strings.Contains(fmt.Sprint(plans), engine) {
					t.Errorf("%s: no %s among %v", text, engine, plans)
				}
			}
		}
	}
}

func TestFormulasOfTheRankAgreeWithThePlainSimulator(t *testing.T) {
	in := sharedPool(t, 18, 0.3)
	for _, text := range []string{"w*p*(1-rank)", "p*floor(3*rank)", "p-rank/4"} {
		rule := ruleNamed(t, "score:"+text)
		want, err := RunPlain(t.Context(), in, rule, Options{Trials: 2000, Workers: 1, Seed: 1})
		if err != nil {
			t.Fatal(err)
		}
		m, plans := everyPlan(in, rule)
		for name, p := range plans {
			agree(t, text+", "+name, in, 1000, runPlan(t, m, p, Options{Trials: 1000, Workers: 1, Seed: 2}), want)
		}
	}
}

func TestEveryEngineReportsARankWithoutAScore(t *testing.T) {
	m, plans := everyPlan(sharedPool(t, 40, 0), ruleNamed(t, "score:p*sqrt(0.99-rank)"))
	for name, p := range plans {
		_, err := m.run(t.Context(), func() (plan, error) { return p, nil }, Options{Trials: 50, Workers: 1})
		if err == nil || !strings.Contains(err.Error(), "not a number") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestChangingRatesGetTheBlockScan(t *testing.T) {
	in := sharedPool(t, 200, 0)
	for _, rule := range []algos.Algorithm{algos.PerturbedGreedy, ruleNamed(t, "score:w*p*(1-rank)")} {
		p, err := newModel(in, rule).choosePlan()
		if err != nil {
			t.Fatal(err)
		}
		if _, ok := p.newSampler().(scalarSampler).engine.(*blockScan); !ok {
			t.Errorf("%s does not get the block scan", rule.Name())
		}
		sameTrials(t, "the chosen engine", in, rule, p, 1e-12)
	}
}
