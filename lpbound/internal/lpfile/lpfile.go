// Package lpfile writes linear programs in CPLEX LP format, for solvers such as Gurobi, HiGHS and GLPK. It names the
// variables, and decides whether they must be rescaled to stay clear of those solvers' tolerances.
package lpfile

import (
	"bufio"
	"fmt"
	"iter"
	"math"
	"strconv"
)

const (
	// termsPerLine keeps lines well within the format's 255 characters.
	termsPerLine = 3
	// plainRange is how far from 1 the units of the variables may be for a program to be written without scaling.
	plainRange = 100
	// Solvers take what is below about 1e-7 for 0, and what is above 1e20 for infinite. Between these mean
	// gains, the square root that scaling leaves in the objective and the limits is clear of both.
	leastMeanGain, mostMeanGain = 1e-8, 1e16
)

// A Variable is an amount of a piece that goes to a vertex, or the load of the vertex before that piece.
type Variable struct {
	IsLoad        bool
	Piece, Vertex int
	// Most is the largest value that the variable can take, and Gain its coefficient in the objective.
	Most, Gain float64
}

// Times returns the variable with a coefficient.
func (v Variable) Times(coefficient float64) Term { return Term{coefficient, v} }

// A Term is a variable with its coefficient in a row.
type Term struct {
	coefficient float64
	Variable
}

// A File writes CPLEX LP format. Flush reports the first error.
//
// A solver's tolerances are absolute, so it ignores a gain of 1e-7 on a variable that can reach 1e4. In a
// scaled file every variable runs from 0 to span, and every row has 1 as its largest coefficient. The
// optimum is a product of gains and limits, and span shares its distance from 1 equally between the two.
type File struct {
	*bufio.Writer
	scaled bool
	span   float64
	// The objective is multiplied by ten to the power objectiveShift.
	objectiveShift int
}

// Comment writes a line that solvers ignore.
func (f *File) Comment(format string, args ...any) { fmt.Fprintf(f, `\ `+format+"\n", args...) }

// Maximize chooses the scale, and writes the objective.
func (f *File) Maximize(amounts iter.Seq[Variable]) {
	f.chooseScale(amounts)
	if f.scaled {
		f.Comment("To keep clear of a solver's tolerances, the variables are scaled: y_… stands for x_…,")
		f.Comment("and m_… for any l_…. Each is %v times the share of the most that it can be.", f.span)
	}
	if f.objectiveShift != 0 {
		f.Comment("WARNING: %s.", f.Warning())
	}
	fmt.Fprint(f, "Maximize\n value:")
	i := 0
	for v := range amounts {
		f.term(i, v.Gain*f.unit(v)*math.Pow10(f.objectiveShift), v)
		i++
	}
	fmt.Fprintln(f, "\nSubject To")
}

// chooseScale decides whether the variables, and then also the objective, must be scaled.
func (f *File) chooseScale(amounts iter.Seq[Variable]) {
	gain := meanGain(amounts)
	if gain > 0 && (gain < leastMeanGain || gain > mostMeanGain) {
		f.objectiveShift = -int(math.Floor(math.Log10(gain)))
		gain *= math.Pow10(f.objectiveShift)
	}
	// A power of ten keeps the file readable. Large gains need no help: a limit above 1 only costs digits.
	f.span = math.Pow10(int(math.Round(min(0, math.Log10(max(gain, leastMeanGain))/2))))
	f.scaled = f.objectiveShift != 0 || f.span < 1.0/plainRange
	for v := range amounts {
		unit := v.Most / f.span
		f.scaled = f.scaled || unit > plainRange || unit < 1.0/plainRange
	}
}

// meanGain estimates what a piece adds to the optimum, as the mean of the most that each could add.
// The amounts come piece by piece.
func meanGain(amounts iter.Seq[Variable]) float64 {
	sum, best, piece, pieces := 0.0, 0.0, -1, 0.0
	for v := range amounts {
		if v.Piece != piece {
			sum, best, piece, pieces = sum+best, 0, v.Piece, pieces+1
		}
		best = max(best, v.Gain*v.Most)
	}
	return (sum + best) / pieces
}

// Warning says that the objective was scaled, and is empty if it was not.
func (f *File) Warning() string {
	if f.objectiveShift == 0 {
		return ""
	}
	return fmt.Sprintf("no solver can hold gains of this size, so the exported objective is the value times 1e%d",
		f.objectiveShift)
}

// unit is the value of v for which the file's variable is 1.
func (f *File) unit(v Variable) float64 {
	if !f.scaled {
		return 1
	}
	return v.Most / f.span
}

// Row writes a constraint, unless it has no terms.
func (f *File) Row(name string, terms []Term, relation string, limit float64) {
	if len(terms) == 0 {
		return
	}
	divisor := 1.0
	if f.scaled {
		divisor = 0
		for _, t := range terms {
			divisor = max(divisor, math.Abs(t.coefficient*f.unit(t.Variable)))
		}
	}
	fmt.Fprintf(f, " %s:", name)
	for i, t := range terms {
		f.term(i, t.coefficient*f.unit(t.Variable)/divisor, t.Variable)
	}
	fmt.Fprintf(f, " %s %v\n", relation, limit/divisor)
}

// term writes term number i of a row.
func (f *File) term(i int, coefficient float64, v Variable) {
	if i > 0 && i%termsPerLine == 0 {
		fmt.Fprint(f, "\n  ")
	}
	sign, factor := '+', ""
	if coefficient < 0 {
		sign = '-'
	}
	if size := math.Abs(coefficient); size != 1 {
		factor = strconv.FormatFloat(size, 'g', -1, 64) + " "
	}
	letter := 'x'
	if v.IsLoad {
		letter = 'l'
	}
	if f.scaled {
		letter++
	}
	fmt.Fprintf(f, " %c %s%c_%d_%d", sign, factor, letter, v.Piece, v.Vertex)
}
