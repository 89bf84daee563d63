package report

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/internal/digits"
	"github.com/stochmatch/stochmatch/internal/display"
	"github.com/stochmatch/stochmatch/report/internal/figure"
)

const howToRead = "A figure is exact, or is followed by ± one standard error. " +
	"Brackets show a benchmark that is known only between two ends, and the ratio at each."

const howValueAddsUp = "An algorithm's value is the sum, over the offline vertices, of weight times chance of success."

// addSurvey adds the sections on the ratios and on the chances of success, and checks the floors.
func (r *Report) addSurvey(s *survey) {
	method := fmt.Sprintf("Simulations use seed %d.", s.Seed)
	if s.stored != nil {
		method = fmt.Sprintf("Any figures for %s and for %s are the run's own. Other simulations use seed %d.",
			s.stored.Algo, s.stored.Bound, s.Seed)
	}
	ratios := newSection("Algorithms against benchmarks", howToRead+" "+method)
	ratios.Notes = s.leftOut
	for _, t := range []display.Table{s.ratioTable(), s.valueTable(), s.benchmarkTable()} {
		if len(t.Rows) > 0 && len(t.Header) > 1 {
			ratios.Tables = append(ratios.Tables, t)
		}
	}
	for _, v := range s.values {
		for _, ratio := range v.ratios {
			r.checkFloor(ratio)
		}
	}
	r.sections = append(r.sections, ratios)
	r.fileTables = append(r.fileTables, s.measurementTable())
	if len(s.Algorithms) == 0 {
		return
	}
	chances := section{Heading: "Where the algorithm loses", Notes: s.chanceNotes}
	if len(s.chances) > 0 {
		chances.Paragraphs = []string{howValueAddsUp}
		chances.Figures = []figure.Figure{figure.Chances(s.in, s.chances)}
		chances.Tables = []display.Table{s.vertexTable()}
	}
	r.sections = append(r.sections, chances)
}

func (s *survey) ratioTable() display.Table {
	t := display.Table{Name: "ratios", Title: "Ratios" + s.orderWords(), Header: []string{"algorithm"}}
	for _, answer := range s.answers {
		t.Header = append(t.Header, string(answer.Benchmark))
	}
	for _, v := range s.values {
		row := []string{v.name}
		for _, ratio := range v.ratios {
			row = append(row, display.Ratio(ratio))
		}
		t.Add(row...)
	}
	return t
}

func (s *survey) valueTable() display.Table {
	t := display.Table{Name: "values", Title: "Expected values" + s.orderWords()}
	t.Header = []string{"algorithm", "value", "method"}
	for _, v := range s.values {
		method := "exact"
		if v.Trials > 0 {
			method = fmt.Sprintf("%d trials", v.Trials)
		}
		t.Add(v.name, digits.Estimate(v.Value, v.StdErr), method)
	}
	return t
}

func (s *survey) benchmarkTable() display.Table {
	t := display.Table{Name: "benchmarks", Title: "Benchmarks", Header: []string{"benchmark", "value"}}
	for _, answer := range s.answers {
		t.Add(string(answer.Benchmark), display.Answer(answer.Bracket))
	}
	return t
}

// measurementTable has a row of unrounded numbers for each algorithm and benchmark, to compute with. Its ratio is the
// value over the lower end of the bracket.
func (s *survey) measurementTable() display.Table {
	t := display.Table{Name: "measurements", Header: []string{
		"algo", "bound", "method", "value", "stderr", "trials", "lower", "upper",
		"cut_short", "lower_simulated", "ratio", "ratio_stderr", "floor",
	}}
	for _, v := range s.values {
		for _, r := range v.ratios {
			t.Add(r.Algo, string(r.Bound), string(r.Method), plain(&r.Value), plain(&r.StdErr), strconv.Itoa(r.Trials),
				plain(&r.Lower), plain(&r.Upper), strconv.FormatBool(r.CutShort), strconv.FormatBool(r.Simulated),
				plain(r.Ratio), plain(&r.RatioStdErr), plain(ratioOf(r.Floor)))
		}
	}
	if s.in.RandomOrder {
		t.Header = append(t.Header, "random_order")
		for i, row := range t.Rows {
			t.Rows[i] = append(row, "true")
		}
	}
	return t
}

func plain(x *float64) string {
	if x == nil {
		return ""
	}
	return strconv.FormatFloat(*x, 'g', -1, 64)
}

func (s *survey) vertexTable() display.Table {
	t := display.Table{Name: "vertices", Title: "Chance of success of each offline vertex" + s.orderWords()}
	t.Header = []string{"vertex", "weight"}
	for _, series := range s.chances {
		t.Header = append(t.Header, series.Label, series.Label+" stderr")
	}
	for u, vertex := range s.in.Offline {
		row := []string{vertex.Name, digits.Estimate(vertex.Weight, 0)}
		for _, series := range s.chances {
			row = append(row, estimateCells(series.Chances[u])...)
		}
		t.Add(row...)
	}
	return t
}

// estimateCells returns a value and its standard error as two cells.
func estimateCells(e eval.Estimate) []string {
	value, stdErr, _ := strings.Cut(digits.Estimate(e.Value, e.StdErr), " ± ")
	return []string{value, cmp.Or(stdErr, "0")}
}
