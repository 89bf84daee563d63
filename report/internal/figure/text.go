package figure

import (
	"fmt"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

const (
	labelSize = 9
	smallSize = 8
)

// lettering returns the one typeface of the figures. Its handler is the plain
// one, which gives no meaning to $ or \.
func lettering(size vg.Length) text.Style {
	return text.Style{
		Color:   ink,
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		Handler: text.Plain{Fonts: plot.DefaultTextHandler.Cache()},
	}
}

// fit turns a user's text into one line of small letters, at most room wide.
// What cannot be drawn is spelled as its code point.
func (s sheet) fit(name string, room vg.Length) string {
	// Combining accents take no room, so the bytes need a limit too.
	const longest = 200
	style := lettering(smallSize)
	face := style.Handler.Cache().Lookup(style.Font, smallSize)
	var line, padding, shortened string
	for _, r := range name {
		glyph, err := face.Face.GlyphIndex(nil, r)
		missing := err != nil || glyph == 0 || r > 0xFFFF
		if !unicode.IsGraphic(r) || missing && !s.viewerFonts {
			line += fmt.Sprintf("[U+%04X]", r)
		} else {
			line += string(r)
			if missing {
				// The viewer's glyph may be wider than the one that we measure, by about a space.
				padding += "\u00a0"
			}
		}
		if face.Width(line+padding) > room || len(line) > longest {
			return shortened
		}
		if cut := line + "…" + padding; face.Width(cut) <= room {
			shortened = cut
		}
	}
	return strings.TrimSpace(line) + padding
}

// wrap is fit on two lines, broken near the middle, if one is too short.
func (s sheet) wrap(label string, room vg.Length) string {
	line := s.fit(label, 2*room)
	half := len(line) / 2
	breakAt := strings.LastIndexAny(line[:min(half+4, len(line))], " -") + 1
	if lettering(smallSize).Width(line) <= room || breakAt == 0 {
		return s.fit(label, room)
	}
	return s.fit(line[:breakAt], room) + "\n" + s.fit(line[breakAt:], room)
}
