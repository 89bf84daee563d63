package primaldual

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/gain"
	"github.com/stochmatch/stochmatch/lpbound"
)

const (
	// DefaultTheorySteps is a grid on which Theorem 6's ratio passes 0.611.
	DefaultTheorySteps = 1500
	// A coarser grid says little of g, and a finer one takes more than minutes.
	minTheorySteps = 100
	maxTheorySteps = 10000
)

// TheoryOptions tunes [Recompute]. The zero value is ready to use.
type TheoryOptions struct {
	// Steps is the number of steps of Theorem 6's g on loads 0 to 20: from 100
	// to 10,000, or 0 for [DefaultTheorySteps].
	Steps int
	// Progress, if set, gets a rough share of the work done, and its state.
	Progress func(done float64, status string)
}

// Theory is the paper's table of results, recomputed, with the checks behind it.
type Theory struct {
	Steps   int            `json:"steps"`
	Results []TheoryResult `json:"results"`
	Checks  []TheoryCheck  `json:"checks"`
	Floors  []Floor        `json:"floors"`
	// Gains are the functions that were checked, for drawing.
	Gains []GainFunction `json:"-"`
}

// A TheoryResult is one figure of the paper's Table 1, cited or recomputed.
type TheoryResult struct {
	Figure
	Algorithm string            `json:"algo"`
	Benchmark lpbound.Benchmark `json:"bound"`
	// Cited means that the figure is copied from its source, and not checked.
	Cited bool `json:"cited"`
	// Error estimates the numerical error of a figure that is not cited.
	Error float64 `json:"error,omitempty"`
}

// A TheoryCheck tests an inequality at sampled points. It is numerical
// evidence, and no proof.
type TheoryCheck struct {
	Name string `json:"name"`
	// Worst is the lowest Γ that any of the points allows, and At is where.
	Worst  float64 `json:"worst"`
	At     string  `json:"at"`
	Points int     `json:"points"`
	// Error estimates the error of Worst at that point.
	Error float64 `json:"error"`
	// Needed is the Γ that the check is for.
	Needed float64 `json:"needed"`
	Passed bool    `json:"passed"`
}

// A GainFunction is a g: the share of a match's gain that its offline vertex keeps.
type GainFunction struct {
	Name string
	// Argument is "rank", in [0,1], or "load", 0 or more.
	Argument string
	At       func(float64) float64
}

// Recompute works out the ratios of Theorems 3 to 6, and checks the inequality
// that each one rests on. A check that fails is in the result, and is no error.
// It takes some LPs with four variables a step. The time grows faster than the
// steps: from seconds at the default to minutes at the top.
func Recompute(ctx context.Context, options TheoryOptions) (*Theory, error) {
	steps, progress := cmp.Or(options.Steps, DefaultTheorySteps), options.Progress
	if steps < minTheorySteps || steps > maxTheorySteps {
		return nil, badinput.Errorf("steps must be from %d to %d, not %d", minTheorySteps, maxTheorySteps, steps)
	}
	if progress == nil {
		progress = func(float64, string) {}
	}
	// The optimiser takes about this share of the time, and the checks the rest.
	const optimiserShare = 0.8
	optimised, err := gain.Alternate(ctx, steps, func(grid int, gamma float64) {
		progress(optimiserShare*float64(grid)/float64(steps), fmt.Sprintf("Γ = %.6f on %d steps", gamma, grid))
	})
	if err != nil {
		return nil, err
	}
	theory := &Theory{Steps: steps, Floors: Floors(), Gains: gainFunctions(optimised)}
	lemmas := theoryLemmas(optimised)
	for i, lemma := range lemmas {
		progress(optimiserShare+(1-optimiserShare)*float64(i)/float64(len(lemmas)), lemma.name)
		check, err := lemma.check(ctx)
		if err != nil {
			return nil, err
		}
		theory.Checks = append(theory.Checks, check)
	}
	theory.Results = theoryResults(optimised, theory.Checks[optimisedLemma].Worst)
	return theory, nil
}

// Each of these ratios is 1 − g(0), for the theorem's own g.
func theorem3Ratio() float64 { return 1 - gain.RankSplit(0) }
func theorem4Ratio() float64 { return 1 - exponentialSplit(0) }
func theorem5Ratio() float64 { return gain.ClosedForm().At(0) }

// exponentialSplit is the g of Theorem 4.
func exponentialSplit(rank float64) float64 { return math.Exp(rank - 1) }

// theoryResults lists Table 1, and then the ratio of Huang and Zhang's curve. The optimised g is
// credited with no more than the worst Γ that its check found.
func theoryResults(optimised gain.StepGain, worst float64) []TheoryResult {
	cited := func(a algos.Algorithm, b lpbound.Benchmark, ratio float64, source string) TheoryResult {
		return TheoryResult{Figure{ratio, source}, a.Name(), b, true, 0}
	}
	recomputed := func(a algos.Algorithm, b lpbound.Benchmark, ratio, accuracy float64, source string) TheoryResult {
		return TheoryResult{Figure{ratio, source}, a.Name(), b, false, accuracy}
	}
	steps := len(optimised.Discounts)
	theorem6 := min(optimised.Gamma, worst)
	// gain.March finds the grid's best Γ without an LP, so its distance from the optimiser's Γ estimates the error.
	theorem6Error := max(gain.AlternateAccuracy, math.Abs(theorem6-gain.March(steps).Gamma))
	theorem3Source := fmt.Sprintf("Theorem 3: 1 − c/e, c = %.10f", gain.RankConstant())
	huangZhang, huangZhangError := gain.HuangZhangRatio()
	const goyalUdwani = "Goyal and Udwani, 2022"
	return []TheoryResult{
		cited(algos.Ranking, lpbound.Opt, 0.534, "Mehta and Panigrahi, 2012"),
		recomputed(algos.Ranking, lpbound.Opt, theorem3Ratio(), lemmaRounding, theorem3Source),
		recomputed(algos.Ranking, lpbound.SOpt, theorem4Ratio(), lemmaRounding, "Theorem 4: 1 − 1/e"),
		cited(algos.Balance, lpbound.Opt, 0.576, "Huang and Zhang, 2020"),
		cited(algos.Balance, lpbound.SOpt, 0.596, goyalUdwani),
		recomputed(algos.Balance, lpbound.SOpt, theorem5Ratio(), lemmaRounding, "Theorem 5: 2(1 − ln 2)"),
		cited(algos.BalanceGeneral, lpbound.Opt, 0.572, "Huang and Zhang, 2020, for their own g"),
		cited(algos.BalanceGeneral, lpbound.SOpt, 0.596, goyalUdwani+", for their own g"),
		recomputed(algos.BalanceGeneral, lpbound.SOpt, theorem6, theorem6Error,
			fmt.Sprintf("Theorem 6: g of %d steps", steps)),
		recomputed(algos.HuangZhang, lpbound.Matching, huangZhang, huangZhangError,
			"Huang and Zhang, 2020, inequality 13; they prove 0.572"),
	}
}

// gainFunctions returns each theorem's g. Those of Balance are kept as the discount 1 − g.
func gainFunctions(optimised gain.StepGain) []GainFunction {
	ofLoad := func(name string, discount func(float64) float64) GainFunction {
		return GainFunction{name, "load", func(load float64) float64 { return 1 - discount(load) }}
	}
	return []GainFunction{
		{"Theorem 3", "rank", gain.RankSplit},
		{"Theorem 4", "rank", exponentialSplit},
		ofLoad("Theorem 5", gain.ClosedForm().At),
		ofLoad("Theorem 6", optimised.At),
		ofLoad(algos.BalanceGeneral.Name(), gain.General().At),
	}
}
