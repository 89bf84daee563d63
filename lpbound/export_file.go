package lpbound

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

// An lpVariable is an amount of a piece that goes to a vertex, or the load of the vertex before that piece.
type lpVariable struct {
	isLoad        bool
	piece, vertex int
	// most is the largest value that the variable can take, and gain its coefficient in the objective.
	most, gain float64
}

type lpTerm struct {
	coefficient float64
	lpVariable
}

// An lpFile writes CPLEX LP format. Flush reports the first error.
//
// A solver's tolerances are absolute, so it ignores a gain of 1e-7 on a variable that can reach 1e4. In a
// scaled file every variable runs from 0 to span, and every row has 1 as its largest coefficient. The
// optimum is a product of gains and limits, and span shares its distance from 1 equally between the two.
type lpFile struct {
	*bufio.Writer
	scaled bool
	span   float64
	// The objective is multiplied by ten to the power objectiveShift.
	objectiveShift int
}

func (f *lpFile) line(text string) { fmt.Fprintln(f, text) }

func (f *lpFile) comment(format string, args ...any) { fmt.Fprintf(f, `\ `+format+"\n", args...) }

// maximize chooses the scale, and writes the objective.
func (f *lpFile) maximize(amounts iter.Seq[lpVariable]) {
	f.chooseScale(amounts)
	if f.scaled {
		f.comment("To keep clear of a solver's tolerances, the variables are scaled: y_… stands for x_…,")
		f.comment("and m_… for any l_…. Each is %v times the share of the most that it can be.", f.span)
	}
	if f.objectiveShift != 0 {
		f.comment("WARNING: %s.", f.objectiveNote())
	}
	fmt.Fprint(f, "Maximize\n value:")
	i := 0
	for v := range amounts {
		f.term(i, v.gain*f.unit(v)*math.Pow10(f.objectiveShift), v)
		i++
	}
	f.line("\nSubject To")
}

func (f *lpFile) chooseScale(amounts iter.Seq[lpVariable]) {
	gain := meanGain(amounts)
	if gain > 0 && (gain < leastMeanGain || gain > mostMeanGain) {
		f.objectiveShift = -int(math.Floor(math.Log10(gain)))
		gain *= math.Pow10(f.objectiveShift)
	}
	// A power of ten keeps the file readable. Large gains need no help: a limit above 1 only costs digits.
	f.span = math.Pow10(int(math.Round(min(0, math.Log10(max(gain, leastMeanGain))/2))))
	f.scaled = f.objectiveShift != 0 || f.span < 1.0/plainRange
	for v := range amounts {
		unit := v.most / f.span
		f.scaled = f.scaled || unit > plainRange || unit < 1.0/plainRange
	}
}

// meanGain estimates what a piece adds to the optimum, as the mean of the most that each could add.
// The amounts come piece by piece.
func meanGain(amounts iter.Seq[lpVariable]) float64 {
	sum, best, piece, pieces := 0.0, 0.0, -1, 0.0
	for v := range amounts {
		if v.piece != piece {
			sum, best, piece, pieces = sum+best, 0, v.piece, pieces+1
		}
		best = max(best, v.gain*v.most)
	}
	return (sum + best) / pieces
}

func (f *lpFile) objectiveNote() string {
	return fmt.Sprintf("no solver can hold gains of this size, so the exported objective is the value times 1e%d",
		f.objectiveShift)
}

// unit is the value of v for which the file's variable is 1.
func (f *lpFile) unit(v lpVariable) float64 {
	if !f.scaled {
		return 1
	}
	return v.most / f.span
}

// row writes a constraint, unless it has no terms.
func (f *lpFile) row(name string, terms []lpTerm, relation string, limit float64) {
	if len(terms) == 0 {
		return
	}
	divisor := 1.0
	if f.scaled {
		divisor = 0
		for _, t := range terms {
			divisor = max(divisor, math.Abs(t.coefficient*f.unit(t.lpVariable)))
		}
	}
	fmt.Fprintf(f, " %s:", name)
	for i, t := range terms {
		f.term(i, t.coefficient*f.unit(t.lpVariable)/divisor, t.lpVariable)
	}
	fmt.Fprintf(f, " %s %v\n", relation, limit/divisor)
}

// term writes term number i of a row.
func (f *lpFile) term(i int, coefficient float64, v lpVariable) {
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
	if v.isLoad {
		letter = 'l'
	}
	if f.scaled {
		letter++
	}
	fmt.Fprintf(f, " %c %s%c_%d_%d", sign, factor, letter, v.piece, v.vertex)
}
