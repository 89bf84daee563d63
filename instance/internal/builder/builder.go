// Package builder is what a parser hands its edges to. A Graph takes them in any order, between vertices that have
// names or numbers. It then decides the order of both sides, and what a repeated edge means. Its memory follows the
// entries, however large the numbers of their vertices are.
package builder

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/stochmatch/stochmatch/instance/internal/grid"
	"github.com/stochmatch/stochmatch/instance/internal/limit"
)

// A Graph is a finite instance as a file gives it. Its zero value is empty and ready.
type Graph struct {
	Arrivals, Offline Side
	// Symmetric makes Add mirror each edge.
	Symmetric bool
	// Notes tell the user how the file was read.
	Notes      []string
	numEntries int
}

// A Side holds the arrivals or the offline vertices, in order of first appearance.
type Side struct {
	Vertices []Vertex
	// Size is set by Finish. It counts the declared vertices that no line mentions too.
	Size     int
	byName   map[string]int32
	byNumber map[uint64]int32
}

// A Vertex is an arrival or an offline vertex.
type Vertex struct {
	Label
	// Amount is its count or weight, which is 1 unless Line is the line that gave another.
	Amount float64
	Line   int32
	// Place is its index in the instance, and is set by Finish.
	Place int32
	// Entries are an arrival's edges. Until Finish they include repeats and those of value 0.
	Entries []Entry
}

// An Entry is an edge to the offline vertex with the index To or, after Finish, with that Place.
type Entry struct {
	To, line int32
	P        float64
}

// A Label is a vertex's name or, if that is empty, its number.
type Label struct {
	Name   string
	Number uint64
}

func (l Label) String() string {
	if l.Name != "" {
		return l.Name
	}
	return strconv.FormatUint(l.Number, 10)
}

// Find returns the index of a vertex. Names that differ only in the kind of space are one name.
func (s *Side) Find(l Label) (index int32, known bool) {
	if l.Name == "" {
		index, known = s.byNumber[l.Number]
	} else {
		index, known = s.byName[grid.PlainSpaces(l.Name)]
	}
	return index, known
}

// Index is Find, but adds the vertex if it is new.
func (s *Side) Index(l Label) int32 {
	index, known := s.Find(l)
	if known {
		return index
	}
	if s.Vertices == nil {
		s.byName, s.byNumber = map[string]int32{}, map[uint64]int32{}
	}
	if index = int32(len(s.Vertices)); l.Name == "" {
		s.byNumber[l.Number] = index
	} else {
		l.Name = strings.Clone(l.Name) // It would keep its whole block of lines alive.
		s.byName[grid.PlainSpaces(l.Name)] = index
	}
	s.Vertices = append(s.Vertices, Vertex{Label: l, Amount: 1})
	return index
}

// place orders the side. Numbers ascend, but a side with names keeps its order. If declared is not 0, each of the
// numbers 1 to declared has a place.
func (s *Side) place(declared uint64) {
	s.Size = cmp.Or(int(declared), len(s.Vertices))
	var numbers []uint64
	for index := range s.Vertices {
		v := &s.Vertices[index]
		if v.Place = int32(index); declared > 0 {
			v.Place = int32(v.Number - 1)
		} else if len(s.byName) == 0 {
			numbers = append(numbers, v.Number)
		}
	}
	slices.Sort(numbers)
	for place, number := range numbers {
		s.Vertices[s.byNumber[number]].Place = int32(place)
	}
}

// Add records the edge on a line of the file, or with p = 0 only its ends.
func (g *Graph) Add(arrival, offline Label, p float64, line int) error {
	g.Link(g.Arrivals.Index(arrival), g.Offline.Index(offline), p, line)
	if g.Symmetric && arrival != offline {
		g.Link(g.Arrivals.Index(offline), g.Offline.Index(arrival), p, line)
	}
	return g.CheckSize()
}

// Link is Add for vertices whose indices are known. It neither mirrors the edge nor checks the size.
func (g *Graph) Link(arrival, offline int32, p float64, line int) {
	v := &g.Arrivals.Vertices[arrival]
	v.Entries = append(v.Entries, Entry{offline, int32(line), p})
	g.numEntries++
}

// CheckSize refuses a graph that has grown beyond the limits.
func (g *Graph) CheckSize() error {
	return limit.CheckSize(len(g.Arrivals.Vertices), len(g.Offline.Vertices), g.numEntries)
}

// Note adds to the notes.
func (g *Graph) Note(format string, args ...any) {
	g.Notes = append(g.Notes, fmt.Sprintf(format, args...))
}

// Finish orders both sides and each arrival's entries, and drops zeros and exact repeats. It refuses an edge that
// has two values. A side has the declared size, within which its numbers must lie, or if that is 0 the vertices
// that were mentioned.
func (g *Graph) Finish(declared Extent) error {
	g.Arrivals.place(declared.Rows)
	g.Offline.place(declared.Columns)
	if g.Symmetric {
		g.Note("each edge is mirrored")
	}
	for index, arrival := range g.Arrivals.Vertices {
		row := arrival.Entries
		for i, e := range row {
			row[i].To = g.Offline.Vertices[e.To].Place
		}
		slices.SortFunc(row, func(a, b Entry) int { return cmp.Or(int(a.To-b.To), int(a.line-b.line)) })
		kept, earlier := row[:0], Entry{To: -1}
		for _, e := range row {
			if e.To == earlier.To && e.P != earlier.P {
				at := slices.IndexFunc(g.Offline.Vertices, func(v Vertex) bool { return v.Place == e.To })
				return fmt.Errorf("line %d: the edge from %.40q to %.40q has p %v here but %v on line %d",
					e.line, arrival, g.Offline.Vertices[at], e.P, earlier.P, earlier.line)
			} else if e.To != earlier.To && e.P != 0 {
				kept = append(kept, e)
			}
			earlier = e
		}
		g.Arrivals.Vertices[index].Entries = kept
	}
	return nil
}

// Options are what the user has said of a file. They are those of instance.ReadOptions, and have been checked.
type Options struct {
	P               float64
	Layout, Columns string
}

// EdgeValue returns the probability or rate of an edge whose value is written as x, or 0 for no edge. The caller
// checks probabilities against 1.
func (o Options) EdgeValue(x float64) (float64, error) {
	switch {
	case x == 0:
		return 0, nil
	case o.P > 0:
		return o.P, nil
	case x < 0:
		return 0, fmt.Errorf("edge value %v is negative", x)
	}
	return x, limit.CheckValue("edge value", x)
}

// NoProbability returns the error for an edge whose value is outside [0,1].
func NoProbability(x float64) error {
	return fmt.Errorf("probability %v is outside [0,1]; "+
		"if the values are not probabilities, give one for all edges with --p", x)
}

// An Extent is the size of a matrix, as a file declares it or as it was found.
type Extent struct{ Rows, Columns, Entries uint64 }

// Include counts an entry.
func (e *Extent) Include(row, column uint64) {
	*e = Extent{max(e.Rows, row), max(e.Columns, column), e.Entries + 1}
}

// Covers reports whether the entries that were found lie within e.
func (e Extent) Covers(found Extent) bool { return found.Rows <= e.Rows && found.Columns <= e.Columns }

// Describes is Covers, for the very number of entries that e has.
func (e Extent) Describes(found Extent) bool { return e.Covers(found) && e.Entries == found.Entries }

// Check refuses a size beyond the limits.
func (e Extent) Check() error { return limit.CheckSize(e.Rows, e.Columns, e.Entries) }

// A SizeLine is a line of a file that declares its extent.
type SizeLine struct {
	Extent
	Line int
}

// Declare returns the SizeLine for the numbers on a line.
func Declare(rows, columns, entries uint64, line int) *SizeLine {
	return &SizeLine{Extent{rows, columns, entries}, line}
}

// Mismatch returns the error for a line that does not describe what was found.
func (s *SizeLine) Mismatch(found Extent) error {
	cause := "is the file cut off?"
	if found.Entries == s.Entries {
		return fmt.Errorf("line %d declares %d by %d, but the entries reach %d by %d",
			s.Line, s.Rows, s.Columns, found.Rows, found.Columns)
	} else if found.Entries > s.Entries {
		cause = "is the size line wrong or missing?"
	}
	return fmt.Errorf("line %d declares %d entries, but there are %d; %s", s.Line, s.Entries, found.Entries, cause)
}
