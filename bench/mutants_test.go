package bench

import (
	"cmp"
	"slices"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/instance"
)

// plainFall is the loss of ratio that a broken algorithm must show on some row.
const plainFall = 0.05

// designedFor lists the algorithms whose ideas the suite's instances were chosen to test. Any other algorithm is held
// by the baseline alone. To promise as much for it, add it here, with an instance or a reason for each mutation.
var designedFor = exactIfEqual

// A mutation is a way to break an algorithm.
type mutation struct {
	name   string
	mutate func(algos.Algorithm) algos.Algorithm
	// harmless gives the reason, for each algorithm that loses nothing by the mutation.
	harmless map[algos.Algorithm]string
	// finiteOnly, if set, is the reason why no vanishing row can show the loss.
	finiteOnly string
	// vanishingFall, if set, takes the place of plainFall in the vanishing regime.
	vanishingFall float64
}

// A rescored is an algorithm with another score.
type rescored struct {
	algos.Algorithm
	score func(algos.Algorithm, algos.Candidate) float64
}

func (r rescored) Score(c algos.Candidate) float64 { return r.score(r.Algorithm, c) }

// rescore returns a mutation's function. It leaves an algorithm as it is if
// the new score is the old one, since Random is more than its score.
func rescore(score func(algos.Algorithm, algos.Candidate) float64) func(algos.Algorithm) algos.Algorithm {
	return func(a algos.Algorithm) algos.Algorithm {
		probes := []algos.Candidate{
			{Weight: 3, P: 0.2, Load: 0.4, Rank: 0.3},
			{Weight: 0.5, P: 0.7, Load: 2, Rank: 0.9},
		}
		if slices.ContainsFunc(probes, func(c algos.Candidate) bool { return score(a, c) != a.Score(c) }) {
			return &rescored{a, score}
		}
		return a
	}
}

// misreading scores a candidate after a change to it.
func misreading(change func(*algos.Candidate)) func(algos.Algorithm) algos.Algorithm {
	return rescore(func(a algos.Algorithm, c algos.Candidate) float64 {
		change(&c)
		return a.Score(c)
	})
}

// reversing turns what a quantity takes off the score into a gain; zero sets that quantity to 0.
func reversing(zero func(*algos.Candidate)) func(algos.Algorithm) algos.Algorithm {
	return rescore(func(a algos.Algorithm, c algos.Candidate) float64 {
		score := a.Score(c)
		zero(&c)
		return 2*a.Score(c) - score
	})
}

func becoming(other algos.Algorithm) func(algos.Algorithm) algos.Algorithm {
	return func(algos.Algorithm) algos.Algorithm { return other }
}

func because(reason string, algorithms ...algos.Algorithm) map[algos.Algorithm]string {
	reasons := map[algos.Algorithm]string{}
	for _, a := range algorithms {
		reasons[a] = reason
	}
	return reasons
}

func mutations() []mutation {
	indifferentToRank := because("its score has no rank", append(loadBased, algos.Greedy, algos.Random)...)
	indifferentToRank[algos.Ranking] = "the reverse of a uniformly random order is uniformly random"
	return []mutation{
		{name: "decayed into greedy", mutate: becoming(algos.Greedy), harmless: because("it is Greedy", algos.Greedy)},
		{name: "decayed into random", mutate: becoming(algos.Random), harmless: because("it is Random", algos.Random)},
		{
			name: "ignoring w", mutate: misreading(func(c *algos.Candidate) { c.Weight = 1 }),
			harmless: because("its score has no w", algos.Ranking, algos.Balance, algos.Random),
		},
		{
			name: "ignoring p", mutate: misreading(func(c *algos.Candidate) { c.P = 1 }),
			harmless: because("its score has no p", algos.Ranking, algos.Balance, algos.Random),
		},
		{
			name: "load reversed", mutate: reversing(func(c *algos.Candidate) { c.Load = 0 }),
			harmless: because("its score has no load",
				algos.Ranking, algos.PerturbedGreedy, algos.Greedy, algos.Random),
			finiteOnly: "the vanishing regime refuses a score that rises with the load",
		},
		{
			name: "rank reversed", mutate: reversing(func(c *algos.Candidate) { c.Rank = 0 }),
			harmless: indifferentToRank,
			// On vanishing thick Zs of several sizes, weights and rates, Perturbed Greedy loses only up to about 0.03.
			vanishingFall: 0.02,
		},
		{
			name: "rank read as 1-rank", mutate: misreading(func(c *algos.Candidate) { c.Rank = 1 - c.Rank }),
			harmless: because("1 − rank is uniform too", algos.All()...),
		},
	}
}

// A mutantJudge measures algorithms on the fixed instances of one regime.
type mutantJudge struct {
	cases []suiteCase
	// measured holds the rows so far, by algorithm and index of the case.
	measured map[measurement]Row
}

type measurement struct {
	algorithm algos.Algorithm
	index     int
}

func newMutantJudge(t *testing.T, regime instance.Regime) *mutantJudge {
	t.Helper()
	cases, err := suiteCases()
	if err != nil {
		t.Fatal(err)
	}
	cases = slices.DeleteFunc(cases, func(c suiteCase) bool { return c.record != nil || c.in.Regime != regime })
	for i := range cases {
		// A mutant need have no exact method. It gets the fewest trials that the suite allows.
		cases[i].exact, cases[i].trials = nil, 0
	}
	// The search for a fall ends at the first, so the cheap cases go first.
	slices.SortStableFunc(cases, func(a, b suiteCase) int { return cmp.Compare(a.in.NumEdges(), b.in.NumEdges()) })
	return &mutantJudge{cases, map[measurement]Row{}}
}

// change returns what Compare makes of one case, if the mutant takes the original's place.
func (j *mutantJudge) change(t *testing.T, i int, original, mutant algos.Algorithm) Change {
	t.Helper()
	measure := func(a algos.Algorithm) []Row {
		row, found := j.measured[measurement{a, i}]
		if !found {
			rows, err := measureCases(t.Context(), j.cases[i:i+1], []algos.Algorithm{a}, SuiteOptions{Workers: 1})
			if err != nil {
				t.Fatal(err)
			}
			row = rows[0]
			row.Name = j.cases[i].name()
			j.measured[measurement{a, i}] = row
		}
		return []Row{row}
	}
	changes, err := Compare(measure(original), measure(mutant))
	if err != nil {
		t.Fatal(err)
	}
	return changes[0]
}

// wantFall requires a row that falls by least, beyond its errors.
func (j *mutantJudge) wantFall(t *testing.T, original, mutant algos.Algorithm, least float64) {
	t.Helper()
	for i := range j.cases {
		if c := j.change(t, i, original, mutant); c.Old.Ratio-c.New.Ratio >= least+c.Allowed {
			t.Logf("falls from %.3f to %.3f on %s", c.Old.Ratio, c.New.Ratio, c.Name)
			return
		}
	}
	t.Errorf("no row falls by %g; add an instance to suiteFamilies, or the reason why nothing is lost", least)
}

// wantNoMove checks the claim that a mutation is harmless, on the cases that are quick to measure.
func (j *mutantJudge) wantNoMove(t *testing.T, original, mutant algos.Algorithm) {
	t.Helper()
	for i := range j.cases {
		if j.cases[i].in.NumEdges() > 100 {
			break
		}
		if c := j.change(t, i, original, mutant); c.Verdict != Unchanged {
			t.Errorf("said to be harmless, but moves from %.3f to %.3f on %s", c.Old.Ratio, c.New.Ratio, c.Name)
		}
	}
}

// The regimes have separate code, so each must show the loss by itself.
func TestEveryMutantFallsOrIsHarmless(t *testing.T) {
	for _, regime := range []instance.Regime{instance.Finite, instance.Vanishing} {
		judge := newMutantJudge(t, regime)
		for _, original := range designedFor {
			for _, m := range mutations() {
				t.Run(string(regime)+"/"+original.Name()+"/"+m.name, func(t *testing.T) {
					mutant := m.mutate(original)
					switch reason := m.harmless[original]; {
					case reason != "":
						t.Log("no loss:", reason)
						if mutant != original {
							judge.wantNoMove(t, original, mutant)
						}
					case m.finiteOnly != "" && regime == instance.Vanishing:
						t.Log("no row:", m.finiteOnly)
						if err := eval.Check(judge.cases[0].in, mutant); err == nil {
							t.Error("the mutant is not refused")
						}
					case m.vanishingFall > 0 && regime == instance.Vanishing:
						judge.wantFall(t, original, mutant, m.vanishingFall)
					default:
						judge.wantFall(t, original, mutant, plainFall)
					}
				})
			}
		}
	}
}
