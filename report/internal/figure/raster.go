package figure

import (
	"image"
	"image/color"
	"math"

	"github.com/stochmatch/stochmatch/instance"
)

const (
	rasterWidth  = 1000
	rasterHeight = 600
	// shades are few, so that a noisy picture still compresses.
	shades = 32
	// farApart is the factor between two values beyond which a linear scale cannot show both.
	farApart = 50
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
	// arrivals is the total size of the batches, and values the range of the edges.
	arrivals float64
	values   Extent
	// weighBy, if set, holds the vertices whose weights multiply the values of their edges.
	weighBy []instance.Vertex
}

// newRaster takes time linear in the edges and batches.
func newRaster(in *instance.Instance, timesWeight bool) *raster {
	r := &raster{vertices: len(in.Offline), columns: min(len(in.Offline), rasterWidth)}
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
		value := edge.P
		if r.weighBy != nil {
			value *= r.weighBy[edge.To].Weight
		}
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

// unequal overlooks the rounding error of a product.
func (r *raster) unequal() bool { return r.values.spread() > 1+1e-12 }

// logarithmic reports whether the values are so far apart that a linear scale would give most of them one shade.
func (r *raster) logarithmic() bool { return r.values.spread() > farApart }

// position places an edge's value in the key, from 0 to 1.
func (r *raster) position(value float64) float64 {
	if r.logarithmic() {
		return r.values.logPosition(value)
	}
	return (value - r.values.Low) / (r.values.High - r.values.Low)
}

// image shades a cell by its edges' mean value if values differ, and else by
// how full it is. Only a cell with no edge is white.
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
	return picture
}

// shade returns the index in the palette for a depth from 0 to 1. Index 0 is the white of no edge.
func shade(depth float64) uint8 { return 1 + uint8(min(max(depth*shades, 0), shades-1)) }

// palette is white and then a ramp that darkens steadily, so it also reads in grey.
func (r *raster) palette() color.Palette {
	stops := [3]color.NRGBA{{190, 216, 236, 255}, {60, 145, 197, 255}, blue}
	if r.unequal() {
		stops = [3]color.NRGBA{{240, 220, 120, 255}, {50, 150, 160, 255}, {15, 25, 90, 255}}
	}
	palette := color.Palette{paper}
	for i := range shades {
		along := 2 * float64(i) / (shades - 1)
		leg := min(int(along), 1)
		from, to := stops[leg], stops[leg+1]
		mix := func(a, b uint8) uint8 { return uint8(float64(a) + (float64(b)-float64(a))*(along-float64(leg))) }
		palette = append(palette, color.NRGBA{mix(from.R, to.R), mix(from.G, to.G), mix(from.B, to.B), 255})
	}
	return palette
}
