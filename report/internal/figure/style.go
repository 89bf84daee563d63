package figure

import (
	"image/color"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const lineHeight = 12

// The first hues are Okabe and Ito's, which colour-blind readers can tell apart.
var (
	paper     = color.NRGBA{255, 255, 255, 255}
	ink       = color.NRGBA{0, 0, 0, 255}
	grey      = color.NRGBA{100, 100, 100, 255}
	blue      = color.NRGBA{0, 114, 178, 255}
	vermilion = color.NRGBA{213, 94, 0, 255}
	green     = color.NRGBA{0, 158, 115, 255}
	purple    = color.NRGBA{204, 121, 167, 255}
	orange    = color.NRGBA{230, 159, 0, 255}
	sky       = color.NRGBA{86, 180, 233, 255}
	// These four are darker, and serve only beyond eight series.
	wine   = color.NRGBA{136, 34, 85, 255}
	olive  = color.NRGBA{153, 153, 51, 255}
	indigo = color.NRGBA{51, 34, 136, 255}
	brown  = color.NRGBA{120, 70, 20, 255}

	gridLine  = draw.LineStyle{Color: color.Gray{Y: 228}, Width: 0.4}
	frameLine = draw.LineStyle{Color: ink, Width: 0.5}
)

// A pen draws a line, a mark or both.
type pen struct {
	line draw.LineStyle
	mark draw.GlyphStyle
}

func stroke(colour color.Color, width vg.Length, dashes ...vg.Length) pen {
	return pen{line: draw.LineStyle{Color: colour, Width: width, Dashes: dashes}}
}

func marker(colour color.Color, radius vg.Length, shape draw.GlyphDrawer) pen {
	return pen{mark: draw.GlyphStyle{Color: colour, Radius: radius, Shape: shape}}
}

// seriesPens returns the line and the mark of the i-th series. Dashes and
// shapes vary as well as colours, for printing in grey. No two of the first 24 look alike.
func seriesPens(i int) (line, mark pen) {
	colours := []color.Color{blue, vermilion, green, ink, purple, orange, sky, grey, wine, olive, indigo, brown}
	styles := []struct {
		dashes []vg.Length
		shape  draw.GlyphDrawer
	}{
		{nil, draw.CircleGlyph{}},
		{[]vg.Length{5, 2}, draw.BoxGlyph{}},
		{[]vg.Length{1.2, 1.6}, draw.PyramidGlyph{}},
		{[]vg.Length{6, 2, 1.2, 2}, draw.CrossGlyph{}},
		{[]vg.Length{10, 3}, draw.RingGlyph{}},
		{[]vg.Length{2.5, 2.5}, draw.SquareGlyph{}},
		{[]vg.Length{6, 2, 1.2, 2, 1.2, 2}, draw.TriangleGlyph{}},
		{[]vg.Length{1.2, 4}, draw.PlusGlyph{}},
	}
	colour, style := colours[i%len(colours)], styles[i%len(styles)]
	return stroke(colour, 1.2, style.dashes...), marker(colour, 2.4, style.shape)
}

// A legendEntry says what a pen stands for.
type legendEntry struct {
	label string
	pen   pen
}

// legendHeight is the room that legend takes.
func legendHeight(entries, columns int) vg.Length {
	return vg.Length((entries+columns-1)/columns*lineHeight + margin)
}

// legend lists the entries at the top of the sheet, where they cover no data,
// and returns the rest of it.
func (s sheet) legend(entries []legendEntry, columns int) sheet {
	const sample = 24
	style := lettering(smallSize)
	style.YAlign = text.YCenter
	width := s.Size().X / vg.Length(columns)
	for i, entry := range entries {
		x := s.Min.X + width*vg.Length(i%columns)
		y := s.Max.Y - lineHeight*(vg.Length(i/columns)+0.5)
		if entry.pen.line.Width > 0 {
			s.StrokeLine2(entry.pen.line, x, y, x+sample, y)
		}
		s.DrawGlyphNoClip(entry.pen.mark, vg.Point{X: x + sample/2, Y: y})
		s.FillText(style, vg.Point{X: x + sample + 4, Y: y}, s.fit(entry.label, width-sample-8))
	}
	s.Max.Y -= legendHeight(len(entries), columns)
	return s
}
