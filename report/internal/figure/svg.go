package figure

import (
	"bytes"
	"fmt"
	"io"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// An svgCanvas gives each text the width that it has in our font. A viewer that has only a wider font then squeezes
// the text into the same room, and it stays text that can be searched and edited.
type svgCanvas struct {
	*vgsvg.Canvas
	widths []vg.Length
}

func (c *svgCanvas) FillString(face font.Face, at vg.Point, s string) {
	c.widths = append(c.widths, face.Width(s))
	c.Canvas.FillString(face, at, s)
}

// svgRepairs adds fonts with the same metrics as ours, and mends the type that
// vgsvg gives its images. The patterns hold quotes, which text never does.
var svgRepairs = strings.NewReplacer(
	`style="font-family:Liberation Sans;`, `style="font-family:Liberation Sans,Arial,Helvetica,sans-serif;`,
	`xlink:href="data:image/jpg;`, `preserveAspectRatio="none" xlink:href="data:image/png;`,
)

// write writes the svg element alone, without the XML header that HTML would not take.
func (c *svgCanvas) write(w io.Writer) error {
	var document bytes.Buffer
	if _, err := c.WriteTo(&document); err != nil {
		return fmt.Errorf("drawing SVG: %w", err)
	}
	_, element, _ := strings.Cut(document.String(), "<svg ")
	parts := strings.Split(element, "<text ")
	for i, width := range c.widths {
		parts[i+1] = fmt.Sprintf(`textLength="%.2f" lengthAdjust="spacingAndGlyphs" %s`, width.Points(), parts[i+1])
	}
	_, err := svgRepairs.WriteString(w, `<svg text-rendering="geometricPrecision" `+strings.Join(parts, "<text "))
	return err
}
