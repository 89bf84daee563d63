package instance

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// snapSize is the comment in which SNAP gives a graph's size.
var snapSize = regexp.MustCompile(`^nodes: ?(\d+) edges: ?(\d+)`)

// A network is what the comments above an edge list say of it, in the forms of KONECT and SNAP.
type network struct {
	// kind is KONECT's sym, asym or bip, and weights its type of weights, such as positive.
	kind, weights string
	undirected    bool
	declared      *sizeLine
}

func (n *network) readComments(comments []textLine) error {
	for _, comment := range comments {
		if err := n.readComment(commentWords(comment.text), comment.number); err != nil {
			return fmt.Errorf("line %d: %w", comment.number, err)
		}
	}
	return nil
}

func (n *network) readComment(words []string, line int) error {
	text, sizes := strings.Join(words, " "), wholeNumbers(words)
	switch {
	case len(words) == 0:
	case len(words) <= 2 && slices.Contains([]string{"sym", "asym", "bip"}, words[0]):
		n.kind, n.weights, n.undirected = words[0], cellAt(words, 1), words[0] == "sym"
		if n.weights == "dynamic" {
			return errors.New("a dynamic network adds and removes edges; list those of one moment")
		}
	case strings.HasPrefix(text, "undirected graph"):
		n.undirected = true
	case n.kind != "" && n.declared == nil && sizes != nil:
		return n.declare(sizes[0], sizes[1:], line)
	case snapSize.MatchString(text):
		sizes = wholeNumbers(snapSize.FindStringSubmatch(text)[1:])
		return n.declare(sizes[1], sizes[:1], line)
	}
	return nil
}

// declare takes a comment's count of edges, and of the vertices of one or both sides.
func (n *network) declare(edges uint64, vertices []uint64, line int) error {
	n.declared = &sizeLine{extent{entries: edges}, line}
	// Of a directed graph's vertices, any number may be in either column.
	if len(vertices) > 0 && (n.undirected || n.kind == "bip") {
		n.declared.rows, n.declared.columns = vertices[0], vertices[len(vertices)-1]
	}
	return n.declared.check()
}

// hasRatings reports whether the values are on a scale on which 0 has no special meaning.
func (n *network) hasRatings() bool { return n.weights == "weighted" || n.weights == "multiweighted" }

// zerosArePadding reports whether every 0 is one that writeEdgeList puts in to
// mention a vertex without edges: it joins that vertex to number 1 of the other side.
func (b *builder) zerosArePadding() bool {
	reached := make([]bool, len(b.offline.labels))
	for _, row := range b.rows {
		for _, e := range row {
			reached[e.to] = reached[e.to] || e.p != 0
		}
	}
	one := label{number: 1}
	for arrival, row := range b.rows {
		lone := every(row, func(e entry) bool { return e.p == 0 })
		for _, e := range row {
			pads := lone && b.offline.labels[e.to] == one || !reached[e.to] && b.arrivals.labels[arrival] == one
			if e.p == 0 && !pads {
				return false
			}
		}
	}
	return true
}

// fillZeros makes an edge of every entry.
func (b *builder) fillZeros(p float64) {
	for _, row := range b.rows {
		for i := range row {
			row[i].p = p
		}
	}
}
