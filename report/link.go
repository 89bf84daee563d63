package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/links"
	"github.com/stochmatch/stochmatch/report/internal/figure"
)

// link words which vertices of class c a phase's batches reach, and at what rates. It returns "" if they reach none.
func (d *description) link(phase generators.Phase, c int) string {
	link := phase.Links[c]
	kind := links.Of(link.Reach)
	if kind == nil {
		return ""
	}
	batches := d.linkBatches(phase, c, link)
	if len(batches) == 0 {
		return ""
	}
	gaps := d.gaps(phase, c, batches)
	whom := fmt.Sprintf(kind.Words, groupName(c))
	if others(kind) != "" {
		whom += limits(link, d.sizes[c])
	}
	if d.Classes[c].Size == 1 {
		whom = "the vertex of " + groupName(c)
	}
	if link.OwnRate == 0 {
		return whom + d.strength(batches, link) + gaps
	}

	ownLink := generators.Link{Reach: generators.ReachOwn, Rate: link.OwnRate, Growth: link.Growth}
	own := d.linkBatches(phase, c, ownLink)
	if len(own) == 0 {
		return ""
	}
	// Every batch has an edge to its own vertex, so the two lists run in step.
	for i, batch := range own {
		isOwn := func(e instance.Edge) bool { return e.To == batch.Edges[0].To }
		batches[i].Edges = slices.DeleteFunc(batches[i].Edges, isOwn)
	}
	text := "its own vertex in " + groupName(c) + d.strength(own, ownLink)
	batches = slices.DeleteFunc(batches, func(b instance.Batch) bool { return len(b.Edges) == 0 })
	if len(batches) == 0 {
		return text
	}
	return text + ", and " + others(kind) + limits(link, d.sizes[c]) + d.strength(batches, link) + gaps
}

// linkBatches returns the batches that a phase would have if its only link were this one, to class c.
func (d *description) linkBatches(phase generators.Phase, c int, link generators.Link) []instance.Batch {
	phase.Links = slices.Repeat([]generators.Link{{Reach: generators.ReachNone}}, len(d.Classes))
	phase.Links[c] = link
	return d.batches(phase, d.p)
}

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
	if link.Band == 0 && link.BandShare == 0 {
		return text
	}
	if text != "" {
		text += " and"
	}
	distance := link.Band + int(math.Round(link.BandShare*float64(size)))
	text += " within " + count(distance, "place", "places") + " of its own"
	if link.BandShare > 0 {
		text += " (a distance that grows with the group)"
	}
	return text
}

// gaps returns a clause on the edges that knots of 0 take out of a link's batches, or "" if there are none.
func (d *description) gaps(phase generators.Phase, c int, batches []instance.Batch) string {
	full := phase.Links[c]
	if full.Table == nil || !slices.Contains(slices.Concat(*full.Table...), 0) {
		return ""
	}
	full.Table = nil
	edges := func(batches []instance.Batch) int { return (&instance.Instance{Batches: batches}).NumEdges() }
	missing := edges(d.linkBatches(phase, c, full)) - edges(batches)
	if missing <= 0 {
		return ""
	}
	return fmt.Sprintf("; a rate of 0 leaves out %d of these edges", missing)
}

// strength words the rates or probabilities of a link's edges. Each of the batches has an edge.
func (d *description) strength(batches []instance.Batch, link generators.Link) string {
	preposition, noun := " at ", "rate"
	if d.p > 0 {
		preposition, noun = " with ", "probability"
	}
	values := edgeValues(noun, batches, link.Table, func(e instance.Edge) float64 { return e.P })
	text := preposition + withGrowth(values, link.Growth)
	if d.hasUnevenWeights() {
		product := func(e instance.Edge) float64 { return d.weights[e.To] * e.P }
		text += " (" + edgeValues("weight × "+noun, batches, nil, product) + ")"
	}
	return text
}

// edgeValues words a value of the edges as a series, if it depends on the batch alone or on the vertex alone.
// Otherwise it gives the range and the corners, and the shape of the table if there is one.
func edgeValues(
	noun string, batches []instance.Batch, table *generators.Table, valueOf func(instance.Edge) float64,
) string {
	var extent figure.Extent
	// byVertex is 0 for a vertex without an edge.
	var byBatch, byVertex []float64
	batchDecides, vertexDecides := true, true
	for i, batch := range batches {
		byBatch = append(byBatch, valueOf(batch.Edges[0]))
		for _, edge := range batch.Edges {
			value := valueOf(edge)
			extent.Include(value)
			for len(byVertex) <= edge.To {
				byVertex = append(byVertex, 0)
			}
			batchDecides = batchDecides && value == byBatch[i]
			vertexDecides = vertexDecides && (byVertex[edge.To] == 0 || byVertex[edge.To] == value)
			byVertex[edge.To] = value
		}
	}
	switch {
	case rounded(extent.Low) == rounded(extent.High):
		return noun + " " + between(extent)
	case batchDecides:
		return series(noun, byBatch) + " over the phase"
	case vertexDecides:
		return series(noun, slices.DeleteFunc(byVertex, func(v float64) bool { return v == 0 })) + " across the group"
	}
	text := fmt.Sprintf("a %s between %s and %s", noun, rounded(extent.Low), rounded(extent.High))
	if table != nil {
		text += fmt.Sprintf(", set by a table of %s by %s",
			count(len(*table), "row", "rows"), count(len((*table)[0]), "column", "columns"))
	}
	ends := func(b instance.Batch) string { return span(valueOf(b.Edges[0]), valueOf(b.Edges[len(b.Edges)-1])) }
	return text + fmt.Sprintf(": across the group it is %s at the start of the phase, and %s at its end",
		ends(batches[0]), ends(batches[len(batches)-1]))
}
