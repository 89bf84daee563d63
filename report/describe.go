package report

import (
	"fmt"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/report/internal/figure"
)

// describeInstance returns a paragraph on the instance's size and class, and then one on its degrees.
func describeInstance(in *instance.Instance) []string {
	var weights, values, sizes, neighbours, degrees figure.Extent
	degree := make([]int, len(in.Offline))
	for _, batch := range in.Batches {
		sizes.Include(batch.Size)
		neighbours.Include(float64(len(batch.Edges)))
		for _, edge := range batch.Edges {
			values.Include(edge.P)
			degree[edge.To]++
		}
	}
	for u, vertex := range in.Offline {
		weights.Include(vertex.Weight)
		degrees.Include(float64(degree[u]))
	}
	summary := fmt.Sprintf("The instance has %s of weight %s, %s of arrivals and %s.",
		count(len(in.Offline), "offline vertex", "offline vertices"), between(weights),
		count(len(in.Batches), "batch", "batches"), count(in.NumEdges(), "edge", "edges"))
	if in.NumEdges() == 0 {
		return []string{summary}
	}
	edges := " Its probabilities are vanishing: batches have mass %s, and edges have rate %s."
	if in.Regime == instance.Finite {
		edges = " Each batch has an arrival count of %s, and a match succeeds with probability %s."
	}
	summary += fmt.Sprintf(edges, between(sizes), between(values))
	if in.RandomOrder {
		summary += " The single arrivals come in a random order, drawn anew in every trial, " +
			"so the order of the batches is only that of a list."
	}
	if in.IsTree() {
		summary += " It is a tree: each batch's neighbours lie inside or apart from those of every earlier one."
	}
	return []string{summary, fmt.Sprintf(
		"A batch reaches %s of the offline vertices, and an offline vertex is next to %s of the batches.",
		between(neighbours), between(degrees))}
}
