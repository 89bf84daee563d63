package figure

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"

	"github.com/stochmatch/stochmatch/report/internal/outline"
)

const (
	// grain is the least size of a part of a link that gets a shade of its own.
	grain = 0.4
	// A diagonal whose cells are narrower than narrow is drawn as a line of width bold.
	narrow, bold = 4, 2.4
	// These are the least shares of the matrix that a group and a phase get, if there are few.
	leastGroup, leastPhase = 0.045, 0.09
)

// A matrix places a blueprint's groups from left to right, and its phases from the top down.
type matrix struct {
	*outline.Outline
	shading
	area vg.Rectangle
	// enlarged means that a group or a phase has more than its share of the area.
	enlarged bool
	// columns and bands are the boundaries between the groups and between the phases.
	columns, bands []vg.Length
	// timesWeight means that the shades show weight × value.
	weights     Extent
	timesWeight bool
}

// divide returns the boundaries of parts from start to end. Parts are in proportion to their sizes, except that a
// small one is enlarged to the least share.
func divide(start, end vg.Length, sizes []float64, least float64) (bounds []vg.Length, enlarged bool) {
	var total, sum float64
	for _, size := range sizes {
		total += size
	}
	least = min(least, 0.5/float64(len(sizes)))
	sums := []float64{0}
	for _, size := range sizes {
		if size > 0 {
			sum, enlarged = sum+max(size/total, least), enlarged || size/total < least
		}
		sums = append(sums, sum)
	}
	for _, before := range sums {
		bounds = append(bounds, start+(end-start)*vg.Length(before/sum))
	}
	return bounds, enlarged
}

func arrivalsOf(phase outline.Phase) (total float64) {
	for _, batch := range phase.Batches {
		total += batch.Size
	}
	return total
}

// place fits the matrix into an area.
func (m *matrix) place(area vg.Rectangle) {
	var widths, heights []float64
	for _, group := range m.Groups {
		widths = append(widths, float64(len(group.Weights)))
	}
	for _, phase := range m.Phases {
		heights = append(heights, arrivalsOf(phase))
	}
	var wider, taller bool
	m.columns, wider = divide(area.Min.X, area.Max.X, widths, leastGroup)
	m.bands, taller = divide(area.Max.Y, area.Min.Y, heights, leastPhase)
	m.area, m.enlarged = area, wider || taller
}

// chooseShades finds the range of the values. As in Adjacency, weights multiply them if that evens them out.
func (m *matrix) chooseShades() {
	var values, products Extent
	include := func(value, weight float64) {
		if value > 0 {
			values.Include(value)
			products.Include(value * weight)
		}
	}
	for i := range m.Phases {
		for c, group := range m.Groups {
			for s := range m.strips(i, c) {
				if s.From < s.To {
					include(s.Value(s.Own), group.Weights[s.Own])
				}
				for cell := range m.cells(s, c) {
					include(cell.value, cell.weight)
				}
			}
		}
	}
	m.values, m.timesWeight = values, m.weights.spread() > farApart && products.spread() < values.spread()
	if m.timesWeight {
		m.values = products
	}
}

func (m *matrix) shadeOfEdge(value, weight float64) uint8 {
	if m.timesWeight {
		value *= weight
	}
	return m.shadeOf(value)
}

// A strip is a batch's row. It also stands for its neighbours if they are thinner than the grain.
type strip struct {
	outline.Row
	top, bottom vg.Length
}

// strips yields the rows from phase i to group c, from the top down.
func (m *matrix) strips(i, c int) iter.Seq[strip] {
	return func(yield func(strip) bool) {
		phase, top, first := &m.Phases[i], m.bands[i], 0
		total, arrived := arrivalsOf(*phase), 0.0
		for k, batch := range phase.Batches {
			arrived += batch.Size
			bottom := m.bands[i] + (m.bands[i+1]-m.bands[i])*vg.Length(arrived/total)
			if top-bottom < grain && k < len(phase.Batches)-1 {
				continue
			}
			// The first and the last batch show themselves, since values tend to be extreme there.
			if first == 0 && batch.Size < arrived/2 {
				batch = phase.Batches[0]
			}
			if !yield(strip{phase.Row(batch, c), top, bottom}) {
				return
			}
			top, first = bottom, k+1
		}
	}
}

// memberWidth is the width of one vertex of group c.
func (m *matrix) memberWidth(c int) vg.Length {
	return (m.columns[c+1] - m.columns[c]) / vg.Length(len(m.Groups[c].Weights))
}

// across returns the left and right ends of the members of group c from from to before to.
func (m *matrix) across(c, from, to int) (left, right vg.Length) {
	if size := len(m.Groups[c].Weights); m.Groups[c].Reversed {
		from, to = size-to, size-from
	}
	return m.columns[c] + vg.Length(from)*m.memberWidth(c), m.columns[c] + vg.Length(to)*m.memberWidth(c)
}

// A patch is a part of a strip that has one shade.
type patch struct {
	vg.Rectangle
	value, weight float64
}

// cells yields a strip's patches from left to right. Among narrow ones, an own rate is left to the diagonal.
func (m *matrix) cells(s strip, c int) iter.Seq[patch] {
	return func(yield func(patch) bool) {
		group, members := &m.Groups[c], s.To-s.From
		wide := m.memberWidth(c) >= narrow
		if members == 0 || !wide && members == 1 && s.OwnValue > 0 {
			return
		}
		count := min(members, int(math.Ceil((vg.Length(members) * m.memberWidth(c) / grain).Points())))
		weightsMatter := m.weights.spread() > farApart && (group.Drift != 0 || group.Curve != nil)
		if !wide && s.Flat() && !weightsMatter {
			count = 1
		}
		for k := range count {
			if group.Reversed {
				k = count - 1 - k
			}
			// The samples run from the first member to the last.
			member := s.From + k*(members-1)/max(count-1, 1)
			p := patch{value: s.Shared(member), weight: group.Weights[member]}
			if wide {
				p.value = s.Value(member)
			}
			p.Min.X, p.Max.X = m.across(c, s.From+k*members/count, s.From+(k+1)*members/count)
			if p.Min.Y, p.Max.Y = s.bottom, s.top; !yield(p) {
				return
			}
		}
	}
}

// shapes returns those of all the links.
func (m *matrix) shapes() (polygons, lines []shape) {
	for i := range m.Phases {
		for c := range m.Groups {
			filled, stroked := m.link(i, c)
			polygons, lines = append(polygons, filled...), append(lines, stroked...)
		}
	}
	return polygons, lines
}

// link returns the polygons of the edges from phase i to group c, and the lines to draw over them. The lines follow
// the batches' own vertices, if those have a rate of their own or the link is too thin to see.
func (m *matrix) link(i, c int) (polygons, lines []shape) {
	strips := slices.Collect(m.strips(i, c))
	thin := !slices.ContainsFunc(strips, func(s strip) bool {
		return vg.Length(s.To-s.From)*m.memberWidth(c) >= narrow
	})
	if strips[0].From == strips[0].To {
		return nil, nil
	}
	if thin || strips[0].OwnValue > 0 && m.memberWidth(c) < narrow {
		lines = m.diagonal(strips, c)
	}
	if thin {
		return nil, lines
	}
	var region contours
	for _, s := range strips {
		for cell := range m.cells(s, c) {
			region.add(cell.Rectangle, m.shadeOfEdge(cell.value, cell.weight))
		}
		region.endStrip()
	}
	return region.polygons(), lines
}

// diagonal joins the strips' own members, with a line for each shade. A tall batch gets an upright line to itself.
func (m *matrix) diagonal(strips []strip, c int) (lines []shape) {
	joined := false
	for _, s := range strips {
		left, right := m.across(c, s.Own, s.Own+1)
		x, shade := (left+right)/2, m.shadeOfEdge(s.Value(s.Own), m.Groups[c].Weights[s.Own])
		centre, last := vg.Point{X: x, Y: (s.top + s.bottom) / 2}, len(lines)-1
		switch tall := s.top-s.bottom >= narrow; {
		case shade == 0:
			joined = false
		case tall || !joined:
			lines = append(lines, shape{shade, []vg.Point{{X: x, Y: s.top}, centre}})
			if joined = !tall; tall {
				lines[last+1].points[1].Y = s.bottom
			}
		default:
			if lines[last].points = append(lines[last].points, centre); lines[last].shade != shade {
				// The two lines overlap, so that no seam shows.
				lines = append(lines, shape{shade, slices.Clone(lines[last].points[len(lines[last].points)-2:])})
			}
		}
	}
	for i := range lines {
		lines[i].points = simplify(lines[i].points)
	}
	return lines
}
