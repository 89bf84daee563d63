package instance

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A builder gathers the edges of every format but JSON. Its memory follows
// the entries, however large their numbers are.
type builder struct {
	arrivals, offline side
	// rows holds each arrival's entries as written, those of value 0 too.
	rows       [][]entry
	numEntries uint64
	// symmetric mirrors each edge.
	symmetric bool
}

type entry struct {
	to   int32
	line uint32
	p    float64
}

// A label is a vertex's name or, if that is empty, its number.
type label struct {
	name   string
	number uint64
}

func (l label) String() string {
	if l.name != "" {
		return l.name
	}
	return strconv.FormatUint(l.number, 10)
}

// A side holds the arrivals or the offline vertices in order of first appearance.
type side struct {
	byName   map[string]int32
	byNumber map[uint64]int32
	labels   []label
	// amounts holds the counts or weights, as far as they are given.
	amounts []amount
}

type amount struct {
	value float64
	line  int
}

func (s *side) find(l label) (index int32, known bool) {
	if l.name == "" {
		index, known = s.byNumber[l.number]
	} else {
		index, known = s.byName[plainSpaces(l.name)]
	}
	return index, known
}

// index adds the vertex if it is new. Of names that differ only in the kind of space, it keeps the first.
func (s *side) index(l label) int32 {
	index, known := s.find(l)
	if known {
		return index
	}
	if s.labels == nil {
		s.byName, s.byNumber = map[string]int32{}, map[uint64]int32{}
	}
	if index = int32(len(s.labels)); l.name == "" {
		s.byNumber[l.number] = index
	} else {
		l.name = strings.Clone(l.name) // It would keep its whole block of lines alive.
		s.byName[plainSpaces(l.name)] = index
	}
	s.labels = append(s.labels, l)
	return index
}

// setAmount returns the vertex's first count or weight, which is the given one if it had none.
func (s *side) setAmount(index int32, given amount) amount {
	for len(s.amounts) <= int(index) {
		s.amounts = append(s.amounts, amount{})
	}
	s.amounts[index] = cmp.Or(s.amounts[index], given)
	return s.amounts[index]
}

func (s *side) amountOf(index int) float64 {
	if index >= len(s.amounts) {
		return 1
	}
	return cmp.Or(s.amounts[index].value, 1)
}

// places returns each index's place, and the number of places. Numbers ascend, but a side with
// names keeps its order. If declared is not 0, each of the numbers 1 to declared has a place.
func (s *side) places(declared uint64) (place []int32, count int) {
	place = make([]int32, len(s.labels))
	var numbers []uint64
	for index, l := range s.labels {
		switch place[index] = int32(index); {
		case declared > 0:
			place[index] = int32(l.number - 1)
		case len(s.byName) == 0:
			numbers = append(numbers, l.number)
		}
	}
	slices.Sort(numbers)
	for at, number := range numbers {
		place[s.byNumber[number]] = int32(at)
	}
	return place, cmp.Or(int(declared), len(place))
}

// add records an edge, or with p = 0 only its ends.
func (b *builder) add(arrival, offline label, p float64, line int) error {
	b.link(b.arrivals.index(arrival), b.offline.index(offline), p, line)
	if b.symmetric && arrival != offline {
		b.link(b.arrivals.index(offline), b.offline.index(arrival), p, line)
	}
	return b.checkSize()
}

func (b *builder) link(arrival, offline int32, p float64, line int) {
	for len(b.rows) <= int(arrival) {
		b.rows = append(b.rows, nil)
	}
	b.rows[arrival] = append(b.rows[arrival], entry{offline, uint32(line), p})
	b.numEntries++
}

func (b *builder) checkSize() error {
	return checkSize(uint64(len(b.arrivals.labels)), uint64(len(b.offline.labels)), b.numEntries)
}

// finish orders both sides. A side has the declared size, within which its
// numbers must lie, or if that is 0 the vertices that were mentioned.
func (b *builder) finish(declared extent) (*Instance, error) {
	columnPlace, numOffline := b.offline.places(declared.columns)
	rowPlace, numArrivals := b.arrivals.places(declared.rows)
	in := &Instance{Regime: Finite, Offline: make([]Vertex, numOffline)}
	for u := range declared.columns {
		in.Offline[u] = Vertex{Name: label{number: u + 1}.String(), Weight: 1}
	}
	for index, l := range b.offline.labels {
		in.Offline[columnPlace[index]] = Vertex{Name: l.String(), Weight: b.offline.amountOf(index)}
	}
	in.Batches = slices.Grow(in.Batches, numArrivals)
	for range numArrivals {
		in.Batches = append(in.Batches, Batch{Size: 1})
	}
	for index, place := range rowPlace {
		in.Batches[place].Size = b.arrivals.amountOf(index)
	}
	for index, row := range b.rows {
		for i := range row {
			row[i].to = columnPlace[row[i].to]
		}
		edges, err := mergeEntries(row, b.arrivals.labels[index], in.Offline)
		if err != nil {
			return nil, err
		}
		in.Batches[rowPlace[index]].Edges, b.rows[index] = edges, nil
	}
	return in, nil
}

// mergeEntries sorts an arrival's entries, and drops zeros and exact repeats.
func mergeEntries(row []entry, arrival label, offline []Vertex) ([]Edge, error) {
	slices.SortFunc(row, func(a, b entry) int { return cmp.Or(cmp.Compare(a.to, b.to), cmp.Compare(a.line, b.line)) })
	var edges []Edge
	for i, e := range row {
		if i > 0 && row[i-1].to == e.to {
			if earlier := row[i-1]; earlier.p != e.p {
				return nil, fmt.Errorf("line %d: the edge from %.40q to %.40q has p %v here but %v on line %d",
					e.line, arrival, offline[e.to].Name, e.p, earlier.p, earlier.line)
			}
		} else if e.p != 0 {
			edges = append(slices.Grow(edges, len(row)-i), Edge{To: int(e.to), P: e.p})
		}
	}
	return edges, nil
}

// An extent is the size of a matrix, as declared or as found.
type extent struct{ rows, columns, entries uint64 }

func (e *extent) include(row, column uint64) {
	*e = extent{max(e.rows, row), max(e.columns, column), e.entries + 1}
}

func (e extent) covers(found extent) bool { return found.rows <= e.rows && found.columns <= e.columns }

func (e extent) describes(found extent) bool { return e.covers(found) && e.entries == found.entries }

func (e extent) check() error { return checkSize(e.rows, e.columns, e.entries) }
