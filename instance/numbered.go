package instance

import (
	"errors"
	"slices"
	"strconv"
)

var errNoValues = errors.New("no probability is given; give one for all edges with --p")

// A numberedGraph gathers the entries of a matrix or an edge list. Its memory
// follows the entries, however large their numbers are.
type numberedGraph struct {
	options           ReadOptions
	symmetric         bool
	arrivals, offline numbering
	// rows holds each arrival's edges as written, those of value 0 too.
	rows     [][]tableEdge
	numEdges uint64
}

// A numbering indexes one side's numbers in order of first appearance.
type numbering struct {
	indexOf map[uint64]int32
	ids     []uint64
}

func (n *numbering) index(id uint64) int32 {
	index, known := n.indexOf[id]
	if !known {
		if n.indexOf == nil {
			n.indexOf = map[uint64]int32{}
		}
		index = int32(len(n.ids))
		n.indexOf[id], n.ids = index, append(n.ids, id)
	}
	return index
}

// places returns each index's place in ascending order, and the number of
// places. If declared is not 0, each of the numbers 1 to declared has a place.
func (n *numbering) places(declared uint64) (place []int32, count int) {
	place = make([]int32, len(n.ids))
	if declared > 0 {
		for index, id := range n.ids {
			place[index] = int32(id - 1)
		}
		return place, int(declared)
	}
	for at, id := range slices.Sorted(slices.Values(n.ids)) {
		place[n.indexOf[id]] = int32(at)
	}
	return place, len(place)
}

// add records an entry whose value is written as x.
func (g *numberedGraph) add(row, column uint64, x float64, line int) error {
	if g.options.P == 0 && (x < 0 || x > 1) {
		return errAboveOne(x)
	}
	p, err := g.options.edgeValue(x)
	if err != nil {
		return err
	}
	g.link(row, column, p, line)
	if g.symmetric && row != column {
		g.link(column, row, p, line)
	}
	return checkSize(uint64(len(g.rows)), uint64(len(g.offline.ids)), g.numEdges)
}

func (g *numberedGraph) link(row, column uint64, p float64, line int) {
	arrival := g.arrivals.index(row)
	if int(arrival) == len(g.rows) {
		g.rows = append(g.rows, nil)
	}
	g.rows[arrival] = append(g.rows[arrival], tableEdge{g.offline.index(column), uint32(line), p})
	g.numEdges++
}

// finish orders both sides by number. A side has the declared size, within
// which its numbers must lie, or if that is 0 the vertices that were mentioned.
func (g *numberedGraph) finish(rows, columns uint64) (*Instance, error) {
	columnPlace, numOffline := g.offline.places(columns)
	rowPlace, numArrivals := g.arrivals.places(rows)
	in := &Instance{Regime: Finite, Offline: make([]Vertex, numOffline)}
	ids := make([]uint64, numOffline)
	for index, id := range g.offline.ids {
		ids[columnPlace[index]] = id
	}
	for u, id := range ids {
		if columns > 0 {
			id = uint64(u + 1)
		}
		in.Offline[u] = Vertex{Name: strconv.FormatUint(id, 10), Weight: 1}
	}
	in.Batches = slices.Grow(in.Batches, numArrivals)
	for range numArrivals {
		in.Batches = append(in.Batches, Batch{Size: 1})
	}
	for arrival, row := range g.rows {
		for i := range row {
			row[i].to = columnPlace[row[i].to]
		}
		edges, err := mergeEdges(row, func(to int32) (string, string) {
			return strconv.FormatUint(g.arrivals.ids[arrival], 10), in.Offline[to].Name
		})
		if err != nil {
			return nil, err
		}
		in.Batches[rowPlace[arrival]].Edges, g.rows[arrival] = edges, nil
	}
	return in, nil
}

// An extent is the size of a matrix, as declared or as found.
type extent struct{ rows, columns, entries uint64 }

func (e *extent) include(row, column uint64) {
	*e = extent{max(e.rows, row), max(e.columns, column), e.entries + 1}
}

func (e extent) covers(found extent) bool { return found.rows <= e.rows && found.columns <= e.columns }

func (e extent) describes(found extent) bool { return e.covers(found) && e.entries == found.entries }

func (e extent) check() error { return checkSize(e.rows, e.columns, e.entries) }
