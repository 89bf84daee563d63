package figure

import (
	"cmp"
	"image"
	"maps"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
)

const (
	rasterWidth  = 1000
	rasterHeight = 600
	// A run of edges under 2·loneRadius pixels wide is widened by that radius, unless over mostLone pixels would be.
	loneRadius = 3
	mostLone   = 8 * rasterHeight
)

// A cell sums the number and the values of the edges in a part of the picture. An edge counts by the share of the row
// that its batch covers.
type cell struct{ edges, value float64 }

// A raster is an adjacency matrix averaged down to a bounded size. A batch's
// share of the rows is its share of the arrivals.
type raster struct {
	vertices, columns int
	cells             []cell
	// filled is the sum of the batches' shares in each row.
	filled [rasterHeight]float64
	// arrivals is the total size of the batches.
	arrivals float64
	shading
	// lone holds the values of the edges that would be hard to see, by pixel. It is nil once they are too many.
	lone map[image.Point]float64
	// weighBy, if set, holds the vertices whose weights multiply the values of their edges.
	weighBy []instance.Vertex
}

// newRaster takes time linear in the edges and batches.
func newRaster(in *instance.Instance, timesWeight bool) *raster {
	r := &raster{vertices: len(in.Offline), columns: min(len(in.Offline), rasterWidth)}
	r.lone = map[image.Point]float64{}
	if timesWeight {
		r.weighBy = in.Offline
	}
	r.cells = make([]cell, r.columns*rasterHeight)
	for _, batch := range in.Batches {
		r.arrivals += batch.Size
	}
	var top float64
	var sums []columnSum
	for _, batch := range in.Batches {
		sums = r.sumByColumn(sums[:0], batch.Edges)
		height := batch.Size / r.arrivals * rasterHeight
		r.spread(sums, top, height)
		r.markLone(batch.Edges, top, height)
		top += height
	}
	return r
}

// A columnSum is the part of one batch that falls in one column of the raster.
type columnSum struct {
	column int
	cell
}

// sumByColumn appends the sums of a batch's edges, joining consecutive edges of one column.
func (r *raster) sumByColumn(sums []columnSum, edges []instance.Edge) []columnSum {
	for _, edge := range edges {
		value := r.valueOf(edge)
		r.values.Include(value)
		column := edge.To * r.columns / r.vertices
		if len(sums) == 0 || sums[len(sums)-1].column != column {
			sums = append(sums, columnSum{column: column})
		}
		last := &sums[len(sums)-1]
		last.edges++
		last.value += value
	}
	return sums
}

// spread adds a batch to the rows that it covers. Its ends are rounded to whole rows, which keeps them sharp. A batch
// too thin for a row of its own shares the nearest.
func (r *raster) spread(sums []columnSum, top, height float64) {
	first, end, share := int(math.Round(top)), int(math.Round(top+height)), min(height, 1)
	if first >= min(end, rasterHeight) {
		first = min(int(top+height/2), rasterHeight-1)
		end = first + 1
	}
	for row := first; row < min(end, rasterHeight); row++ {
		r.filled[row] += share
		for _, sum := range sums {
			c := &r.cells[row*r.columns+sum.column]
			c.edges += share * sum.edges
			c.value += share * sum.value
		}
	}
}

func (r *raster) firstVertex(column int) int { return (column*r.vertices + r.columns - 1) / r.columns }

func (r *raster) valueOf(edge instance.Edge) float64 {
	if r.weighBy != nil {
		return edge.P * r.weighBy[edge.To].Weight
	}
	return edge.P
}

// markLone notes a batch's narrow runs of edges. A run ends at a gap, or where the value jumps by a tenth.
func (r *raster) markLone(edges []instance.Edge, top, height float64) {
	for start, end := 0, 1; start < len(edges) && r.lone != nil; start, end = end, end+1 {
		for end < len(edges) && edges[end].To == edges[end-1].To+1 &&
			math.Abs(r.valueOf(edges[end])/r.valueOf(edges[end-1])-1) < 0.1 {
			end++
		}
		if (end-start)*rasterWidth >= 2*loneRadius*r.vertices {
			continue
		}
		middle := edges[(start+end)/2]
		x := (2*middle.To + 1) * rasterWidth / (2 * r.vertices)
		for y := int(top); y <= int(top+height); y++ {
			r.lone[image.Pt(x, min(y, rasterHeight-1))] = r.valueOf(middle)
		}
		if len(r.lone) > mostLone {
			r.lone = nil
		}
	}
}

// embolden draws a disc on each lone edge, in the order of the pixels so that the picture is repeatable.
func (r *raster) embolden(picture *image.Paletted) {
	byRow := func(a, b image.Point) int { return cmp.Or(a.Y-b.Y, a.X-b.X) }
	for _, at := range slices.SortedFunc(maps.Keys(r.lone), byRow) {
		shade := r.shadeOf(r.lone[at])
		for dy := -loneRadius; dy <= loneRadius; dy++ {
			for dx := -loneRadius; dx <= loneRadius; dx++ {
				if dx*dx+dy*dy <= loneRadius*(loneRadius+1) {
					picture.SetColorIndex(at.X+dx, at.Y+dy, shade)
				}
			}
		}
	}
}

// image shades a cell by its edges' mean value if values differ, and else by
// how full it is. Only a cell with no edge is white. Lone edges are drawn over that.
func (r *raster) image() *image.Paletted {
	picture := image.NewPaletted(image.Rect(0, 0, rasterWidth, rasterHeight), r.palette())
	for y := range rasterHeight {
		for x := range rasterWidth {
			column := x * r.columns / rasterWidth
			c := r.cells[y*r.columns+column]
			if c.edges == 0 {
				continue
			}
			depth := c.edges / (r.filled[y] * float64(r.firstVertex(column+1)-r.firstVertex(column)))
			if r.unequal() {
				depth = r.position(c.value / c.edges)
			}
			picture.SetColorIndex(x, y, shade(depth))
		}
	}
	r.embolden(picture)
	return picture
}
