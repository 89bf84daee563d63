package display

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/digits"
	"github.com/stochmatch/stochmatch/primaldual"
)

// Theory lists the paper's results, the checks behind them, and the proved floors.
func Theory(theory *primaldual.Theory) []Table {
	ratios := Table{
		Name:   "results",
		Title:  "Results of Huang et al.; equal p for ranking and balance, vanishing p but for ranking",
		Header: []string{"algorithm", "benchmark", "ratio", "source"},
	}
	for _, r := range theory.Results {
		ratio := fmt.Sprintf("%g cited", r.Ratio)
		if !r.Cited {
			ratio = digits.Accurate(r.Ratio, r.Error)
		}
		ratios.Add(r.Algorithm, string(r.Benchmark), ratio, r.Source)
	}
	checks := Table{
		Name: "checks", Title: "Numerical checks at sampled points, not proofs",
		Header: []string{"inequality", "points", "worst Γ", "at", "needs", "result"},
	}
	for _, c := range theory.Checks {
		verdict := "passed"
		if !c.Passed {
			verdict = "FAILED"
		}
		worst, at := digits.Accurate(c.Worst, c.Error), strings.ReplaceAll(c.At, "+Inf", "∞")
		checks.Add(c.Name, strconv.Itoa(c.Points), worst, at, fmt.Sprintf("%.9f", c.Needed), verdict)
	}
	floors := Table{
		Name: "floors", Title: "Proved floors, rounded down; each also holds against smaller benchmarks",
		Header: []string{"algorithm", "benchmark", "floor", "instances", "source"},
	}
	for _, f := range theory.Floors {
		floors.Add(f.Algorithm, string(f.Benchmark), cmp.Or(f.Formula, fmt.Sprint(f.RoundedDown())),
			withRemark(floorConditions(f.Class), f.Condition), withRemark(f.Source, f.Note))
	}
	return []Table{ratios, checks, floors}
}

func withRemark(text, remark string) string {
	if remark == "" {
		return text
	}
	return text + "; " + remark
}

// floorConditions words the class of instances on which a floor is proved.
func floorConditions(class instance.Class) string {
	regime, values, weights := string(class.Regime), "any p", "unweighted"
	if regime == "" {
		regime = "either regime"
	}
	if class.Equal {
		values = "equal p"
	}
	if class.Weighted {
		weights = "any weights"
	}
	words := regime + ", " + values + ", " + weights
	if class.RandomOrder {
		words += ", random order"
	}
	return words
}
