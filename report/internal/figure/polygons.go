package figure

import (
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

// fineness is how far, in points, a drawn outline may stray from the true one. Smaller steps become a straight line.
const fineness = 0.6

// A layer is the region whose shade is at least some level. It is built strip by strip, from the top down.
type layer struct {
	// open are the polygons that reach the last strip, and next those that reach the present one.
	open, next []polygon
	closed     [][]vg.Point
}

// A polygon has two sides, each from the top down.
type polygon struct{ left, right []vg.Point }

// add extends the polygon that ends just above a rectangle, or starts a new one.
func (l *layer) add(r vg.Rectangle) {
	var p polygon
	if i := slices.IndexFunc(l.open, func(p polygon) bool {
		return p.left[len(p.left)-1].X < r.Max.X && p.right[len(p.right)-1].X > r.Min.X
	}); i >= 0 {
		p = l.open[i]
		l.open = slices.Delete(l.open, i, i+1)
	}
	p.left = append(p.left, vg.Point{X: r.Min.X, Y: r.Max.Y}, r.Min)
	p.right = append(p.right, r.Max, vg.Point{X: r.Max.X, Y: r.Min.Y})
	l.next = append(l.next, p)
}

// endStrip closes the polygons that the strip did not extend.
func (l *layer) endStrip() {
	for _, p := range l.open {
		right := simplify(p.right)
		slices.Reverse(right)
		l.closed = append(l.closed, append(simplify(p.left), right...))
	}
	l.open, l.next = l.next, nil
}

// simplify drops the points that lie within fineness of the line through the rest, by Douglas and Peucker's method.
func simplify(line []vg.Point) []vg.Point {
	first, last := line[0], line[len(line)-1]
	along := last.Sub(first)
	farthest, most := 0, fineness*math.Hypot(along.X.Points(), along.Y.Points())
	for i, point := range line {
		off := point.Sub(first)
		if area := math.Abs((along.X*off.Y - along.Y*off.X).Points()); area > most {
			farthest, most = i, area
		}
	}
	if farthest == 0 {
		return []vg.Point{first, last}
	}
	return append(simplify(line[:farthest+1]), simplify(line[farthest:])[1:]...)
}

// A shape is a polygon or a line, with its index in the palette.
type shape struct {
	shade  uint8
	points []vg.Point
}

// contours turns shaded rectangles into polygons. Each darker one lies on top of the paler ones, so no seams show.
type contours struct {
	layers [shades + 1]layer
	// The present strip has got as far as last, and the layers up to depth have been open since their starts.
	last   vg.Rectangle
	depth  uint8
	starts [shades + 1]vg.Length
}

// add takes the rectangles of a strip from left to right, without gaps.
func (c *contours) add(r vg.Rectangle, shade uint8) {
	for ; c.depth > shade; c.depth-- {
		c.last.Min.X = c.starts[c.depth]
		c.layers[c.depth].add(c.last)
	}
	for ; c.depth < shade; c.depth++ {
		c.starts[c.depth+1] = r.Min.X
	}
	c.last = r
}

func (c *contours) endStrip() {
	c.add(vg.Rectangle{}, 0)
	for i := range c.layers {
		c.layers[i].endStrip()
	}
}

// polygons returns the shapes in the order of drawing, without the layers that the next one hides.
func (c *contours) polygons() (shapes []shape) {
	c.endStrip()
	for i, l := range c.layers {
		if i < shades && slices.EqualFunc(l.closed, c.layers[i+1].closed, slices.Equal) {
			continue
		}
		for _, points := range l.closed {
			shapes = append(shapes, shape{uint8(i), points})
		}
	}
	return shapes
}
