package algos

import "github.com/stochmatch/stochmatch/internal/formula"

const formulaPrefix = "score:"

// Formula returns the algorithm whose score is a formula in w, p, load and
// rank, such as "w*p*exp(-load)". Its name is "score:" and the text, from which
// [ByName] rebuilds it. The error gives the column of a mistake.
//
// Where a formula provably makes the choices of a built-in algorithm, it gets
// that algorithm's exact methods, speed and proved floors.
func Formula(expr string) (Algorithm, error) { return formulaFrom(formula.Parse, expr) }

func formulaFrom(parse func(string) (*formula.Formula, error), expr string) (Algorithm, error) {
	compiled, err := parse(expr)
	if err != nil {
		return nil, err
	}
	return &formulaRule{compiled, formulaPrefix + expr}, nil
}

type formulaRule struct {
	*formula.Formula
	name string
}

func (f *formulaRule) Name() string { return f.name }

func (f *formulaRule) Score(c Candidate) float64 {
	return f.Formula.Score(c.Weight, c.P, c.Load, c.Rank)
}
