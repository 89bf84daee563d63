// Package figure draws instances and results as SVG, PDF or PNG.
package figure

import (
	"errors"
	"io"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/primaldual"
	"github.com/stochmatch/stochmatch/results"
)

// A Figure is a picture that can be written any number of times.
type Figure struct{ Name, Title string }

// Write draws the figure as "svg", "pdf" or "png".
func (f Figure) Write(io.Writer, string) error { return errors.New("figures are not drawn yet") }

// A ChanceSeries is one algorithm's chance of success at each offline vertex.
type ChanceSeries struct {
	Label          string
	Chance, StdErr []float64
}

// A GapRow is a record, from Low to High, beside its floor and published figure.
type GapRow struct {
	Label             string
	Floor, Published  *float64
	Low, High, StdErr float64
}

// Adjacency draws arrivals against offline vertices.
func Adjacency(*instance.Instance) Figure { return Figure{Name: "adjacency"} }

// Convergence draws the course of a search.
func Convergence([]results.HistoryPoint, results.Ratio, primaldual.Known) Figure {
	return Figure{Name: "convergence"}
}

// Chances draws each offline vertex's chance of success.
func Chances(*instance.Instance, []ChanceSeries) Figure { return Figure{Name: "chances"} }

// Gaps draws each record's gap from its floor.
func Gaps([]GapRow) Figure { return Figure{Name: "gaps"} }

// Gains draws the gain functions, a figure for each argument.
func Gains([]primaldual.GainFunction) []Figure { return nil }
