package display

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/internal/series"
)

// A sweepColumn has a cell for each row, which is empty where it does not apply.
type sweepColumn struct {
	name string
	cell func(series.Row) string
}

// Sweep returns the rows of a sweep for reading. It leaves out a column that applies to no row.
func Sweep(params []series.Axis, rows []series.Row) Table {
	ratio := "ratio"
	if len(rows) > 0 && rows[0].RandomOrder {
		ratio = "ratio in random order"
	}
	columns := sweepColumns(params, []sweepColumn{
		{ratio, func(r series.Row) string { return Ratio(r.Ratio) }},
		{"benchmark", func(r series.Row) string { return string(r.Bound) + " " + Answer(BracketOf(r.Ratio)) }},
		{"floor", func(r series.Row) string { return Floor(r.Ratio) }},
		{"trials", func(r series.Row) string {
			if r.Method == eval.Exact {
				return ""
			}
			return strconv.Itoa(r.Trials)
		}},
	})
	columns = slices.DeleteFunc(columns, func(c sweepColumn) bool {
		return !slices.ContainsFunc(rows, func(r series.Row) bool { return c.cell(r) != "" })
	})
	return sweepTable(columns, rows, "-")
}

// SweepNumbers returns the rows of a sweep for a program to plot. A cell is a name, one number in full, or empty.
func SweepNumbers(params []series.Axis, rows []series.Row) Table {
	return sweepTable(sweepColumns(params, []sweepColumn{
		{"bound", func(r series.Row) string { return string(r.Bound) }},
		{"ratio", func(r series.Row) string { return orEmpty(r.Ratio.Ratio) }},
		{"ratio_stderr", func(r series.Row) string { return fmt.Sprint(r.RatioStdErr) }},
		{"floor", func(r series.Row) string {
			if r.Floor == nil {
				return ""
			}
			return fmt.Sprint(r.Floor.Ratio)
		}},
		{"value", func(r series.Row) string { return fmt.Sprint(r.Value) }},
		{"stderr", func(r series.Row) string { return fmt.Sprint(r.StdErr) }},
		{"lower", func(r series.Row) string { return fmt.Sprint(r.Lower) }},
		{"upper", func(r series.Row) string { return fmt.Sprint(r.Upper) }},
		{"trials", func(r series.Row) string { return strconv.Itoa(r.Trials) }},
	}), rows, "")
}

// sweepColumns puts the algorithm and the axes before the measured columns. A parameter that has the name of another
// column gets a prefix.
func sweepColumns(params []series.Axis, measured []sweepColumn) []sweepColumn {
	columns := []sweepColumn{
		{"algorithm", func(r series.Row) string { return r.Template }},
		{"n", func(r series.Row) string { return strconv.Itoa(r.N) }},
		{"k", func(r series.Row) string { return orEmpty(r.K) }},
		{"p", func(r series.Row) string { return orEmpty(r.P) }},
	}
	for _, param := range params {
		name := param.Name
		for slices.ContainsFunc(slices.Concat(columns, measured), func(c sweepColumn) bool { return c.name == name }) {
			name = "param_" + name
		}
		columns = append(columns, sweepColumn{name, func(r series.Row) string {
			if value, ok := param.Of(r); ok {
				return fmt.Sprint(value)
			}
			return ""
		}})
	}
	return append(columns, measured...)
}

func sweepTable(columns []sweepColumn, rows []series.Row, blank string) Table {
	table := Table{Name: "sweep", Rows: make([][]string, len(rows))}
	for _, column := range columns {
		table.Header = append(table.Header, column.name)
		for i, row := range rows {
			table.Rows[i] = append(table.Rows[i], cmp.Or(column.cell(row), blank))
		}
	}
	return table
}

func orEmpty[T int | float64](number *T) string {
	if number == nil {
		return ""
	}
	return fmt.Sprint(*number)
}
