package figure

import (
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

var (
	floorPen     = marker(ink, 3.6, draw.PyramidGlyph{})
	publishedPen = marker(vermilion, 4, draw.SquareGlyph{})
	gapPen       = stroke(orange, 2)
)

// A GapRow is a record beside its floor and published figure, which may be nil.
// Its ratio lies from Low to High, which are equal if the benchmark is closed.
type GapRow struct {
	Label             string
	Floor, Published  *float64
	Low, High, StdErr float64
}

// Gaps draws each record's gap from its floor, one row each from the top down.
func Gaps(rows []GapRow) Figure {
	return Figure{
		Name:   "gaps",
		Title:  "Each algorithm's gap from proved floor to record",
		height: vg.Length(90 + 23*max(len(rows), 1)),
		paint:  func(s sheet) { paintGaps(s, rows) },
	}
}

func paintGaps(s sheet, rows []GapRow) {
	entries := []legendEntry{
		{"proved floor", floorPen}, {"gap", gapPen}, {"record, ± 1 standard error", measuredPen},
		{"best published", publishedPen},
	}
	if slices.ContainsFunc(rows, func(row GapRow) bool { return row.Low < row.High }) {
		entries = append(entries, legendEntry{"benchmark's bracket", bracketPen})
	}
	var ratios Extent
	labels := make(plot.ConstantTicks, len(rows))
	for i, row := range rows {
		labels[i] = plot.Tick{Value: float64(-i), Label: s.wrap(row.Label, 0.38*pageWidth)}
		ratios.Include(row.Low-row.StdErr, row.High+row.StdErr)
		for _, known := range []*float64{row.Floor, row.Published} {
			if known != nil {
				ratios.Include(*known)
			}
		}
	}
	p := newPlot("ratio to the benchmark", "")
	p.X.Min, p.X.Max = ratios.padded()
	p.Y.Min, p.Y.Max = 0.4-float64(max(len(rows), 1)), 0.6
	p.Y.Tick.Marker = labels
	area := s.legend(entries, 3).axes(p)
	area.grid(p.Y)
	for i, row := range rows {
		at := func(ratio float64) vg.Point { return area.at(ratio, float64(-i)) }
		if row.Floor != nil {
			area.segment(gapPen.line, at(*row.Floor), at(row.High))
		}
		// The bracket would hide the known figures, and they would hide the record.
		if row.Low < row.High {
			area.segment(bracketPen.line, at(row.Low), at(row.High))
		}
		if row.Floor != nil {
			area.DrawGlyphNoClip(floorPen.mark, at(*row.Floor))
		}
		if row.Published != nil {
			area.DrawGlyphNoClip(publishedPen.mark, at(*row.Published))
		}
		area.measurement(at, row.Low, row.High, row.StdErr)
	}
}
