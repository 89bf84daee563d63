// Package figure draws instances and results as SVG, PDF or PNG. Gonum's plot supplies the axes and the canvases; each
// figure has a file here, and paints its own data between the axes.
//
// The same input gives the same bytes on one kind of processor. After one pass over an instance, the size of a figure
// and the time to draw it are bounded, however large the instance is.
package figure

import (
	"io"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/stochmatch/stochmatch/internal/suggest"
)

const (
	// pageWidth is that of the text of a one-column paper.
	pageWidth = 6 * vg.Inch
	// Lengths without a unit are in points, here and throughout the package.
	margin = 6
	pngDPI = 200
)

// A Figure is a picture that can be written any number of times.
type Figure struct {
	// Name is the stem of the figure's file.
	Name string
	// Title and the sentences of Notes are for a caption, and are not drawn.
	Title string
	Notes []string

	height vg.Length
	paint  func(sheet)
}

// A sheet is an area to draw on.
type sheet struct {
	draw.Canvas
	// viewerFonts means that the viewer finds the glyphs that our font lacks.
	viewerFonts bool
}

// Write draws the figure as "svg", "pdf" or "png", and refuses other formats.
// The SVG is one element with no script, id or outside reference, so it may be
// placed in HTML as it is. The PDF embeds its font.
func (f Figure) Write(w io.Writer, format string) error {
	switch format {
	case "svg":
		canvas := &svgCanvas{Canvas: vgsvg.New(pageWidth, f.height)}
		f.drawOn(canvas, true)
		return canvas.write(w)
	case "pdf":
		canvas := newPDF(pageWidth, f.height)
		f.drawOn(canvas, false)
		return canvas.doc.Output(w)
	case "png":
		canvas := vgimg.NewWith(vgimg.UseWH(pageWidth, f.height), vgimg.UseDPI(pngDPI))
		f.drawOn(canvas, false)
		_, err := vgimg.PngCanvas{Canvas: canvas}.WriteTo(w)
		return err
	}
	return CheckFormat(format)
}

// CheckFormat refuses a format that Write does not know.
func CheckFormat(format string) error {
	if formats := []string{"svg", "pdf", "png"}; !slices.Contains(formats, format) {
		return suggest.Unknown("figure format", format, formats)
	}
	return nil
}

func (f Figure) drawOn(canvas vg.Canvas, viewerFonts bool) {
	whole := draw.NewCanvas(canvas, pageWidth, f.height)
	whole.SetColor(paper)
	whole.Fill(whole.Path())
	f.paint(sheet{draw.Crop(whole, margin, -2*margin, margin, -margin), viewerFonts})
}
