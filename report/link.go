package report

import (
	"fmt"
	"iter"
	"slices"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/links"
	"github.com/stochmatch/stochmatch/report/internal/figure"
	"github.com/stochmatch/stochmatch/report/internal/outline"
)

// link words which vertices of group c a phase's batches reach, and at what rates. It returns "" if they reach none.
func (d *description) link(phase *outline.Phase, c int) string {
	link, group := phase.Links[c], d.Groups[c]
	kind := links.Of(link.Reach)
	if kind == nil || len(group.Weights) == 0 {
		return ""
	}
	shared, within := d.strength(d.sharedEdges(phase, c), group, link), limits(link, len(group.Weights))
	if link.OwnRate > 0 {
		text := "its own vertex in " + group.Name + d.strength(ownEdges(phase, c), group, link)
		if shared == "" {
			return text
		}
		return text + ", and " + others(kind) + within + shared + gaps(phase, c)
	}
	whom := fmt.Sprintf(kind.Words, group.Name)
	switch {
	case shared == "":
		return ""
	case group.Size == 1:
		whom = "the vertex of " + group.Name
	case others(kind) != "":
		whom += within
	}
	return whom + shared + gaps(phase, c)
}

// edgeRows yields the edges of each batch that has some, to the members of one group. It may reuse the slice.
type edgeRows = iter.Seq[[]instance.Edge]

// ownEdges yields the edges that have a link's own rate.
func ownEdges(phase *outline.Phase, c int) edgeRows {
	return func(yield func([]instance.Edge) bool) {
		for _, batch := range phase.Batches {
			if row := phase.Row(batch, c); !yield([]instance.Edge{{To: row.Own, P: row.OwnValue}}) {
				return
			}
		}
	}
}

// sharedEdges yields the other edges. One edge stands for all of a batch's if they cannot differ in the description.
func (d *description) sharedEdges(phase *outline.Phase, c int) edgeRows {
	weightsAgree := !d.hasUnevenWeights() || constant(d.Groups[c].Weights)
	return func(yield func([]instance.Edge) bool) {
		var edges []instance.Edge
		for _, batch := range phase.Batches {
			row := phase.Row(batch, c)
			edges = edges[:0]
			for member := row.From; member < row.To && (len(edges) == 0 || !row.Flat() || !weightsAgree); member++ {
				if value := row.Shared(member); value > 0 && (member != row.Own || row.OwnValue == 0) {
					edges = append(edges, instance.Edge{To: member, P: value})
				}
			}
			if len(edges) > 0 && !yield(edges) {
				return
			}
		}
	}
}

func (d *description) hasUnevenWeights() bool { return d.weights.High >= unevenWeights*d.weights.Low }

// others names the vertices that a kind of link reaches besides the batch's own, or is "" if there are none.
func others(kind *links.Kind) string {
	const own, size = 1, 3
	switch from, to := kind.Span(own, size); {
	case from < own && to > own+1:
		return "the other ones"
	case from < own:
		return "the earlier ones"
	case to > own+1:
		return "the later ones"
	}
	return ""
}

// limits words the block and the band of a link to a class of the given size.
func limits(link generators.Link, size int) string {
	text := ""
	if link.Block > 0 {
		text = fmt.Sprintf(" within its block of %d", link.Block)
	}
	distance, limited := outline.Narrowing(link).Distance(size)
	if !limited {
		return text
	}
	if text != "" {
		text += " and"
	}
	text += " within " + count(distance, "place", "places") + " of its own"
	if link.BandShare > 0 {
		text += " (a distance that grows with the group)"
	}
	return text
}

// gaps returns a clause on the edges that knots of 0 take out of a link's batches, or "" if there are none.
func gaps(phase *outline.Phase, c int) string {
	if table := phase.Links[c].Table; table == nil || !slices.Contains(slices.Concat(*table...), 0) {
		return ""
	}
	missing := 0
	for _, batch := range phase.Batches {
		row := phase.Row(batch, c)
		for member := row.From; member < row.To; member++ {
			if row.Value(member) == 0 {
				missing++
			}
		}
	}
	if missing == 0 {
		return ""
	}
	return fmt.Sprintf("; a rate of 0 leaves out %d of these edges", missing)
}

// strength words the rates or probabilities of a link's edges to a group, or returns "" if there are none.
func (d *description) strength(rows edgeRows, group outline.Group, link generators.Link) string {
	preposition, noun := " at ", "rate"
	if d.P > 0 {
		preposition, noun = " with ", "probability"
	}
	values := edgeValues(noun, rows, link.Table, func(e instance.Edge) float64 { return e.P })
	if values == "" {
		return ""
	}
	text := preposition + withGrowth(values, link.Growth)
	if d.hasUnevenWeights() {
		product := func(e instance.Edge) float64 { return group.Weights[e.To] * e.P }
		text += " (" + edgeValues("weight × "+noun, rows, nil, product) + ")"
	}
	return text
}

// edgeValues words a value of the edges as a series, if it depends on the batch alone or on the vertex alone.
// Otherwise it gives the range and the corners, and the shape of the table if there is one.
func edgeValues(noun string, rows edgeRows, table *generators.Table, valueOf func(instance.Edge) float64) string {
	var extent figure.Extent
	// byVertex is 0 for a vertex without an edge.
	var byBatch, byVertex []float64
	batchDecides, vertexDecides := true, true
	// These are the values at the two ends of the first batch, and of the last.
	var first, last [2]float64
	for edges := range rows {
		if last = [2]float64{valueOf(edges[0]), valueOf(edges[len(edges)-1])}; byBatch == nil {
			first = last
		}
		byBatch = append(byBatch, last[0])
		for _, edge := range edges {
			value := valueOf(edge)
			extent.Include(value)
			for len(byVertex) <= edge.To {
				byVertex = append(byVertex, 0)
			}
			batchDecides = batchDecides && value == last[0]
			vertexDecides = vertexDecides && (byVertex[edge.To] == 0 || byVertex[edge.To] == value)
			byVertex[edge.To] = value
		}
	}
	switch {
	case byBatch == nil:
		return ""
	case rounded(extent.Low) == rounded(extent.High):
		return noun + " " + between(extent)
	case batchDecides:
		return course(noun, byBatch) + " over the phase"
	case vertexDecides:
		return course(noun, slices.DeleteFunc(byVertex, func(v float64) bool { return v == 0 })) + " across the group"
	}
	text := fmt.Sprintf("a %s between %s and %s", noun, rounded(extent.Low), rounded(extent.High))
	if table != nil {
		text += fmt.Sprintf(", set by a table of %s by %s",
			count(len(*table), "row", "rows"), count(len((*table)[0]), "column", "columns"))
	}
	return text + fmt.Sprintf(": across the group it is %s at the start of the phase, and %s at its end",
		span(first[0], first[1]), span(last[0], last[1]))
}
