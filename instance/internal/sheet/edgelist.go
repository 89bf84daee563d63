package sheet

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/stochmatch/stochmatch/instance/internal/builder"
	"github.com/stochmatch/stochmatch/instance/internal/grid"
	"github.com/stochmatch/stochmatch/instance/internal/number"
)

// This file holds what only edge lists have: the comments above them, and the checks once all their rows are read.

// snapSize is the comment in which SNAP gives a graph's size.
var snapSize = regexp.MustCompile(`^nodes: ?(\d+) edges: ?(\d+)`)

// A network is what the comments above an edge list say of it, in the forms of KONECT and SNAP. KONECT's types of
// weights are these:
//   - unweighted and positive: the edges have no values, and positive allows parallel edges.
//   - posweighted, signed and their multi forms: the values are not 0.
//   - weighted and multiweighted: the values are ratings, among which 0 has no special meaning.
//   - dynamic: each line adds or removes an edge.
type network struct {
	// kind is KONECT's sym, asym or bip, and weights its type of weights, such as positive.
	kind, weights string
	undirected    bool
	declared      *builder.SizeLine
}

func (n *network) readComment(words grid.Row, line int) error {
	text, sizes := strings.Join(words, " "), number.Wholes(words)
	switch {
	case len(words) == 0:
	case len(words) <= 2 && slices.Contains([]string{"sym", "asym", "bip"}, words[0]):
		n.kind, n.weights, n.undirected = words[0], words.At(1), words[0] == "sym"
		if n.weights == "dynamic" {
			return errors.New("a dynamic network adds and removes edges; list those of one moment")
		}
	case strings.HasPrefix(text, "undirected graph"):
		n.undirected = true
	case n.kind != "" && n.declared == nil && sizes != nil:
		return n.declare(sizes[0], sizes[1:], line)
	case snapSize.MatchString(text):
		sizes = number.Wholes(snapSize.FindStringSubmatch(text)[1:])
		return n.declare(sizes[1], sizes[:1], line)
	}
	return nil
}

// declare takes a comment's count of edges, and of the vertices of one or both sides.
func (n *network) declare(edges uint64, vertices []uint64, line int) error {
	n.declared = builder.Declare(0, 0, edges, line)
	// Of a directed graph's vertices, any number may be in either column.
	if len(vertices) > 0 && (n.undirected || n.kind == "bip") {
		n.declared.Rows, n.declared.Columns = vertices[0], vertices[len(vertices)-1]
	}
	return n.declared.Check()
}

// zerosArePadding reports whether every 0 is one that our own writer puts in to mention a vertex without edges: it
// joins that vertex to number 1 of the other side.
func zerosArePadding(g *builder.Graph) bool {
	reached := make([]bool, len(g.Offline.Vertices))
	for _, arrival := range g.Arrivals.Vertices {
		for _, e := range arrival.Entries {
			reached[e.To] = reached[e.To] || e.P != 0
		}
	}
	return every(g.Arrivals.Vertices, func(arrival builder.Vertex) bool {
		lone := every(arrival.Entries, func(e builder.Entry) bool { return e.P == 0 })
		return every(arrival.Entries, func(e builder.Entry) bool {
			return e.P != 0 || lone && g.Offline.Vertices[e.To].Number == 1 || !reached[e.To] && arrival.Number == 1
		})
	})
}

// fillZeros makes an edge of every entry.
func fillZeros(g *builder.Graph, p float64) {
	for _, arrival := range g.Arrivals.Vertices {
		for i := range arrival.Entries {
			arrival.Entries[i].P = p
		}
	}
}

// checkSizes refuses an edge list that is shorter than it says, or whose first edge may be its size.
func (e *edgeRows) checkSizes() error {
	if declared := e.network.declared; declared != nil {
		if e.numRows < declared.Entries && !e.partial {
			return declared.Mismatch(builder.Extent{Entries: e.numRows})
		}
		return nil
	}
	n := number.Wholes(e.firstRow)
	if e.options.Layout != "" || e.network.kind != "" || e.headings != nil || e.rest.Entries == 0 ||
		!e.ends[0].numbered || !e.ends[1].numbered || len(n) < 2 {
		return nil
	}
	// The line may give the rows and columns, the vertices and edges, or the rows, columns and entries.
	size := builder.Extent{Rows: n[0], Columns: n[1], Entries: n[len(n)-1]}
	square := builder.Extent{Rows: n[0], Columns: n[0], Entries: n[1]}
	tight := n[0]-e.rest.Rows <= 1 && n[0]-e.rest.Rows == n[1]-e.rest.Columns
	bothSides := size.Covers(e.rest) && e.rest.Entries > 1 && (tight || !e.restUnsorted)
	isSize := len(n) == 3 && size.Describes(e.rest) || len(n) == 2 && (bothSides || square.Describes(e.rest))
	if !isSize {
		return nil
	}
	remove := way{condition: "the first line gives the size", edit: "put a # before it"}
	return doubtf([]way{remove, wayEdges},
		"line %d is ambiguous: %s is an edge, or a graph's or matrix's size line", e.firstLine, e.firstRow)
}

// settleZeros decides, once all values are known, whether a 0 is an edge.
func (e *edgeRows) settleZeros() error {
	switch {
	case e.zeroLine == 0 || e.chosen[pRole] != "":
	case (e.network.weights == "weighted" || e.network.weights == "multiweighted") && e.options.P > 0:
		// Our own edge lists are marked as weighted too.
		ours := e.network.kind == "bip" && e.network.declared != nil && e.width() == 3 && !e.improbable
		if ours && zerosArePadding(&e.graph) {
			e.graph.Note("a line with 0 only declares its vertices (if it is an edge, add --columns p=none)")
		} else {
			fillZeros(&e.graph, e.options.P)
			e.graph.Note("a rating of 0 is an edge")
		}
	case e.zeroInDoubt && e.improbable:
		return grid.AtLine(e.zeroLine, e.doubtZero())
	case e.rows.Separator == "," && e.headings == nil && e.width() == maxEdgeColumns && !e.graded:
		comma := way{condition: "the comma is decimal", edit: "separate the columns with tabs"}
		return doubtf([]way{comma, wayColumn(pRole, "3", "column 4 is a time")},
			"line %d is ambiguous: it ends in a 0 and a time, or in a decimal comma", e.zeroLine)
	}
	return nil
}

// noteSharedIDs warns of a graph that may not be bipartite.
func (e *edgeRows) noteSharedIDs() {
	shared := 0
	for _, l := range e.graph.Offline.Vertices {
		if _, both := e.graph.Arrivals.Find(l.Label); both {
			shared++
		}
	}
	if shared > 0 && e.network.kind != "bip" {
		e.graph.Note("the two columns share %s, each read as both an arrival and an offline vertex",
			number.Counted(shared, "id", "ids"))
	}
}
