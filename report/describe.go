package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/links"
	"github.com/stochmatch/stochmatch/report/internal/figure"
	"github.com/stochmatch/stochmatch/results"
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
	if in.IsTree() {
		summary += " It is a tree: each batch's neighbours lie inside or apart from those of every earlier one."
	}
	return []string{summary, fmt.Sprintf(
		"A batch reaches %s of the offline vertices, and an offline vertex is next to %s of the batches.",
		between(neighbours), between(degrees))}
}

func between(e figure.Extent) string { return span(e.Low, e.High) }

// span words a range as "1 to 2". Two different numbers that round alike are "about 1", never just "1".
func span(first, last float64) string {
	if first == last {
		return rounded(first)
	}
	if rounded(first) == rounded(last) {
		return "about " + rounded(first)
	}
	return rounded(first) + " to " + rounded(last)
}

// rounded gives a whole number in full, and any other to four digits.
func rounded(x float64) string {
	if x == math.Trunc(x) && x < 1e9 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'g', 4, 64)
}

func count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return strconv.Itoa(n) + " " + many
}

// A sizedBlueprint is a valid blueprint with the sizes of its groups, and the p of its instance, or 0 if that is
// vanishing.
type sizedBlueprint struct {
	*generators.Blueprint
	sizes []int
	p     float64
}

// describeBlueprint returns a paragraph on the groups of offline vertices, and one for each phase.
func describeBlueprint(run *results.Run) []string {
	b := sizedBlueprint{run.Blueprint, run.Blueprint.Sizes(run.N), run.P}
	var groups []string
	for c, class := range b.Classes {
		if b.sizes[c] > 0 {
			groups = append(groups, fmt.Sprintf("%s has %s of weight %s", groupName(c),
				count(b.sizes[c], "vertex", "vertices"), span(ends(class.Weight, class.Drift, b.sizes[c]))))
		}
	}
	paragraphs := []string{"In the order of the offline side, " + strings.Join(groups, "; ") + "."}
	opening := "First"
	for _, phase := range b.Phases {
		if sentence := b.phase(phase); sentence != "" {
			paragraphs, opening = append(paragraphs, opening+sentence), "Then"
		}
	}
	return paragraphs
}

func groupName(class int) string { return "group " + strconv.Itoa(class+1) }

// ends returns the first and the last of n values that change by the factor e^drift from one end to the other.
func ends(largest float64, drift generators.Drift, n int) (first, last float64) {
	least := largest * math.Exp(-math.Abs(float64(drift)))
	switch {
	case n == 1:
		return largest, largest
	case drift > 0:
		return least, largest
	}
	return largest, least
}

// phase returns the sentence on a phase without its first word, or "" if the phase has no edges.
func (b sizedBlueprint) phase(phase generators.Phase) string {
	batches := b.sizes[phase.Driver]
	var reached []string
	for c, link := range phase.Links {
		if link.Reach == generators.ReachNone || b.sizes[c] == 0 {
			continue
		}
		first, last := ends(link.Rate, link.Drift, batches)
		strength := " at rate " + span(first, last)
		if b.p > 0 {
			strength = " with probability " + span(first*b.p, last*b.p)
		}
		reached = append(reached, fmt.Sprintf(links.Of(link.Reach).Words, groupName(c))+strength)
	}
	if batches == 0 || len(reached) == 0 {
		return ""
	}
	first, last := ends(phase.Mass, phase.Drift, batches)
	size := "mass " + span(first, last)
	if b.p > 0 {
		size = "arrival count " + span(max(1, math.Round(first/b.p)), max(1, math.Round(last/b.p)))
	}
	return fmt.Sprintf(" comes one batch for each vertex of %s, with %s. It reaches %s.",
		groupName(phase.Driver), size, strings.Join(reached, ", and "))
}
