package report

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/stochmatch/stochmatch/internal/display"
	"github.com/stochmatch/stochmatch/internal/table"
	"github.com/stochmatch/stochmatch/report/internal/figure"
)

const howToRead = "A figure is exact, or is followed by ± one standard error. Brackets show a benchmark that is known only between two ends, and the ratio at each."

func (r *Report) addSurvey(s *survey) {
	method := fmt.Sprintf("Simulations use seed %d.", s.Seed)
	if s.stored != nil {
		method = fmt.Sprintf("The figures for %s and for %s are the run's own. Other simulations use seed %d.", s.stored.Algo, s.stored.Bound, s.Seed)
	}
	ratios := section{Heading: "Algorithms against benchmarks", Paragraphs: []string{howToRead + " " + method}, Notes: s.leftOut}
	for _, t := range []table.Table{s.ratioTable(), s.valueTable(), s.benchmarkTable()} {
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
		chances.Paragraphs = []string{"An algorithm's value is the sum, over the offline vertices, of weight times chance of success."}
		chances.Figures, chances.Tables = []figure.Figure{figure.Chances(s.in, s.chances)}, []table.Table{s.vertexTable()}
	}
	r.sections = append(r.sections, chances)
}

func (s *survey) ratioTable() table.Table {
	t := table.Table{Name: "ratios", Title: "Ratios", Header: []string{"algorithm"}}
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

func (s *survey) valueTable() table.Table {
	t := table.Table{Name: "values", Title: "Expected values", Header: []string{"algorithm", "value", "method"}}
	for _, v := range s.values {
		method := "exact"
		if v.Trials > 0 {
			method = fmt.Sprintf("%d trials", v.Trials)
		}
		t.Add(v.name, display.Estimate(v.Value, v.StdErr), method)
	}
	return t
}

func (s *survey) benchmarkTable() table.Table {
	t := table.Table{Name: "benchmarks", Title: "Benchmarks", Header: []string{"benchmark", "value"}}
	for _, answer := range s.answers {
		t.Add(string(answer.Benchmark), display.Answer(answer.Bracket))
	}
	return t
}

// measurementTable has a plain number in each cell, to compute with.
func (s *survey) measurementTable() table.Table {
	t := table.Table{Name: "measurements", Header: []string{
		"algo", "bound", "method", "value", "stderr", "trials", "lower", "upper", "cut_short", "lower_simulated", "ratio", "ratio_stderr", "floor",
	}}
	for _, v := range s.values {
		for _, r := range v.ratios {
			t.Add(r.Algo, string(r.Bound), string(r.Method), plain(&r.Value), plain(&r.StdErr), strconv.Itoa(r.Trials), plain(&r.Lower), plain(&r.Upper),
				strconv.FormatBool(r.CutShort), strconv.FormatBool(r.Simulated), plain(r.Ratio), plain(&r.RatioStdErr), plain(ratioOf(r.Floor)))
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

func (s *survey) vertexTable() table.Table {
	t := table.Table{Name: "vertices", Title: "Chance of success of each offline vertex", Header: []string{"vertex", "weight"}}
	for _, series := range s.chances {
		t.Header = append(t.Header, series.Label, series.Label+" stderr")
	}
	for u, vertex := range s.in.Offline {
		row := []string{vertex.Name, display.Estimate(vertex.Weight, 0)}
		for _, series := range s.chances {
			row = slices.Concat(row, display.EstimateCells(series.Chance[u], series.StdErr[u]))
		}
		t.Add(row...)
	}
	return t
}
