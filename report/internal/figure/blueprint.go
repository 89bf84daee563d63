package figure

import (
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/stochmatch/stochmatch/report/internal/outline"
)

const (
	// These are the room for the names of the phases at the left, and for those of the groups below.
	phaseNames = 84
	groupNames = 3*lineHeight + 6
)

var boundaryLine = draw.LineStyle{Color: color.Gray{Y: 170}, Width: 0.4}

// Blueprint is Adjacency for an instance that has a blueprint. It draws each link as polygons and lines, in a grid of
// named groups and phases. Interleaved phases have a band each, and a bracket joins them.
func Blueprint(o *outline.Outline) Figure {
	m := newMatrix(o)
	notes := []string{
		m.note(valueName(o.P > 0, m.timesWeight)),
		"A batch is as tall as it is large, and the labels at the left give totals.",
	}
	polygons, lines := m.shapes()
	if len(lines) > 0 {
		notes = append(notes, "A bold line is the edge from each batch to its own vertex.")
	}
	if m.enlarged {
		notes = append(notes, "A very small group or phase is drawn larger than its share.")
	}
	if slices.ContainsFunc(o.Phases, func(p outline.Phase) bool { return p.Interleaved }) {
		notes = append(notes, "Phases that share a bracket arrive in turns, each from its top to its bottom.")
	}
	return Figure{
		Name: "adjacency", Title: adjacencyTitle, height: adjacencyHeight,
		Notes: append(notes, weightsNotes(m.weights, 0)...),
		paint: func(s sheet) { paintBlueprint(s, m, polygons, lines) },
	}
}

// newMatrix leaves room around the matrix for the names, the weights and the key.
func newMatrix(o *outline.Outline) *matrix {
	m := &matrix{Outline: o}
	for _, group := range o.Groups {
		m.weights.Include(group.Weights...)
	}
	area := vg.Rectangle{
		Min: vg.Point{X: margin + phaseNames, Y: margin + groupNames},
		Max: vg.Point{X: pageWidth - 2*margin, Y: adjacencyHeight - margin},
	}
	if m.weights.spread() > 1 {
		area.Max.Y -= weightsHeight
	}
	// The shades depend on which edges there is room to show, and the room on whether the shades need a key.
	keyed := area
	keyed.Max.X -= keyWidth
	m.place(keyed)
	if m.chooseShades(); !m.unequal() {
		m.place(area)
	}
	return m
}

func paintBlueprint(s sheet, m *matrix, polygons, lines []shape) {
	p := panel{Canvas: draw.Canvas{Canvas: s.Canvas.Canvas, Rectangle: m.area}}
	palette := m.palette()
	for _, polygon := range polygons {
		p.FillPolygon(palette[polygon.shade], polygon.points)
	}
	p.nameGroups(m)
	p.namePhases(m)
	p.frame(p.Rectangle)
	if m.unequal() {
		// A dark edge shows a pale line on white, and any line on its own shade.
		for _, line := range lines {
			p.StrokeLines(stroke(ink, bold+1).line, line.points)
		}
		p.key(m.shading, valueName(m.P > 0, m.timesWeight))
	}
	for _, line := range lines {
		p.StrokeLines(stroke(palette[line.shade], bold).line, line.points)
	}
	if m.weights.spread() > 1 {
		var runs []weightRun
		for c, group := range m.Groups {
			run := weightRun{m.columns[c], m.columns[c+1], slices.Clone(group.Weights)}
			if group.Reversed {
				slices.Reverse(run.weights)
			}
			runs = append(runs, run)
		}
		p.weights(runs...)
	}
}

// spaced moves the ascending centres of labels as little as keeps them a step apart, and from low to high.
func spaced(centres []vg.Length, step, low, high vg.Length) []vg.Length {
	moved := slices.Clone(centres)
	for i := range moved {
		moved[i] = max(moved[i], low)
		low = moved[i] + step
	}
	for i := range slices.Backward(moved) {
		moved[i] = min(moved[i], high)
		high = moved[i] - step
	}
	return moved
}

// Count gives a number with its noun.
func Count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return strconv.Itoa(n) + " " + many
}

// nameGroups draws the boundaries between the groups, and their names and sizes below. Many have only their numbers.
func (p panel) nameGroups(m *matrix) {
	const labelWidth = 52
	var shown []int
	var centres []vg.Length
	for c, group := range m.Groups {
		if len(group.Weights) > 0 {
			shown, centres = append(shown, c), append(centres, (m.columns[c]+m.columns[c+1])/2)
			p.StrokeLine2(boundaryLine, m.columns[c], p.Min.Y, m.columns[c], p.Max.Y)
		}
	}
	style := lettering(smallSize)
	style.XAlign, style.YAlign = text.XCenter, text.YTop
	step, title := vg.Length(labelWidth), "offline vertices"
	crowded := step*vg.Length(len(shown)-1) > p.Size().X
	if crowded {
		step, title = min(lineHeight, p.Size().X/vg.Length(len(shown))), "offline vertices, by group"
	}
	for i, x := range spaced(centres, step, p.Min.X-step/2, p.Max.X-step/4) {
		group := m.Groups[shown[i]]
		label := group.Name + "\n" + Count(len(group.Weights), "vertex", "vertices")
		if crowded {
			label = strconv.Itoa(shown[i] + 1)
		}
		p.StrokeLine2(frameLine, centres[i], p.Min.Y, x, p.Min.Y-5)
		p.FillText(style, vg.Point{X: x, Y: p.Min.Y - 7}, label)
	}
	style.Font.Size, style.YAlign = labelSize, text.YBottom
	p.FillText(style, vg.Point{X: p.X(0.5), Y: p.Min.Y - groupNames}, title)
}

// namePhases draws the boundaries between the phases, and their names and sizes at the left.
func (p panel) namePhases(m *matrix) {
	// Depths are measured from the top, so that they ascend.
	var depths []vg.Length
	for i := range m.Phases {
		depths = append(depths, p.Max.Y-(m.bands[i]+m.bands[i+1])/2)
		p.StrokeLine2(boundaryLine, p.Min.X, m.bands[i], p.Max.X, m.bands[i])
	}
	style := lettering(smallSize)
	style.XAlign, style.YAlign = text.XRight, text.YCenter
	step := min(2*lineHeight-3, p.Size().Y/vg.Length(max(len(depths), 1)))
	for i, depth := range spaced(depths, step, step/2, p.Size().Y-step/2) {
		label := m.Phases[i].Name
		if total := arrivalsOf(m.Phases[i]); step > 1.5*lineHeight {
			label += "\n" + arrivalsLabel(total, m.P > 0)
		}
		p.StrokeLine2(frameLine, p.Min.X, p.Max.Y-depths[i], p.Min.X-5, p.Max.Y-depth)
		p.FillText(style, vg.Point{X: p.Min.X - 7, Y: p.Max.Y - depth}, label)
	}
	style.Rotation, style.XAlign = math.Pi/2, text.XCenter
	p.bracketTurns(m, style)
	title := "arrivals, from the top down"
	if m.RandomOrder {
		title = "arrivals, which come in random order"
	}
	style.Font.Size = labelSize
	p.FillText(style, vg.Point{X: p.Min.X - phaseNames + 6, Y: p.Y(0.5)}, title)
}

func arrivalsLabel(total float64, finite bool) string {
	switch {
	case finite && total < 1e7:
		return Count(int(total), "arrival", "arrivals")
	case finite:
		return fmt.Sprintf("%.2g arrivals", total)
	case total >= 1e4 && total < 1e7:
		return fmt.Sprintf("mass %.0f", total)
	}
	return fmt.Sprintf("mass %.4g", total)
}

// bracketTurns joins each run of interleaved phases with a bracket.
func (p panel) bracketTurns(m *matrix, upright text.Style) {
	for first, end := 0, 1; first < len(m.Phases); first, end = end, end+1 {
		for end < len(m.Phases) && m.Phases[end].Interleaved {
			end++
		}
		if end-first > 1 {
			x, top, bottom := p.Min.X-phaseNames+24, m.bands[first]-1, m.bands[end]+1
			p.StrokeLines(frameLine,
				[]vg.Point{{X: x + 3, Y: top}, {X: x, Y: top}, {X: x, Y: bottom}, {X: x + 3, Y: bottom}})
			p.FillText(upright, vg.Point{X: x - 7, Y: (top + bottom) / 2}, "in turns")
		}
	}
}
