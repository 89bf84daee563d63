package report

import (
	"encoding/csv"
	"io"

	"github.com/stochmatch/stochmatch/internal/display"
	sweeps "github.com/stochmatch/stochmatch/internal/series"
	"github.com/stochmatch/stochmatch/report/internal/figure"
	"github.com/stochmatch/stochmatch/report/internal/tablefile"
)

// WriteSweep serves the command sweep. It writes the rows as a table in the format "csv", "markdown" or "latex", or
// the curves as a figure in the format "svg", "pdf" or "png".
func WriteSweep(w io.Writer, format string, sweep *sweeps.Sweep, rows []sweeps.Row, chart sweeps.Chart) error {
	if figure.CheckFormat(format) == nil {
		return figure.Sweep(chart).Write(w, format)
	}
	if format == "csv" {
		// Package tablefile would turn a negative number into text. No cell here begins as a spreadsheet's formula.
		return csv.NewWriter(w).WriteAll(display.SweepNumbers(sweep.Params, rows).Lines())
	}
	table, err := tablefile.FormatByName(format)
	if err != nil {
		return err
	}
	return table.Write(w, display.Sweep(sweep.Params, rows))
}
