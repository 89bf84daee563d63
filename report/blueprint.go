package report

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
)

// unevenWeights is the factor between weights from which a description also gives weight × rate.
const unevenWeights = 2

// A description puts a blueprint into words. It reads its numbers off expansions of the blueprint's parts, so they
// are those of the instance, whatever the rounding and the factors do.
type description struct {
	*generators.Blueprint
	ctx   context.Context
	n     int
	p     float64
	sizes []int
	// weights are those of all the offline vertices.
	weights []float64
	// err is the first failure. Every part is empty after it.
	err error
}

// describeBlueprint returns a paragraph on the groups of offline vertices, and one for each phase that has edges.
// It fails if the blueprint does not expand at n and p, and when ctx ends.
func describeBlueprint(
	ctx context.Context, b *generators.Blueprint, n int, p float64, randomOrder bool,
) ([]string, error) {
	if b == nil {
		return nil, badinput.Errorf("there is no blueprint")
	}
	// The words follow the order of the members, and say only of ties that they are listed in reverse.
	d := description{Blueprint: b.Clone(), ctx: ctx, n: n, p: p}
	var ties string
	for c, class := range b.Classes {
		if d.Classes[c].Reversed = false; class.Reversed {
			ties += " Within " + groupName(c) + ", ties go to the later vertex."
		}
	}
	in, err := d.Expand(n, p)
	if err != nil {
		return nil, err
	}
	d.sizes = b.Sizes(n)
	for _, vertex := range in.Offline {
		d.weights = append(d.weights, vertex.Weight)
	}
	paragraphs := []string{d.groups() + ties}
	// running says whether an interleaved phase would have anything to run beside.
	running := false
	for _, phase := range b.Phases {
		running = running && phase.Interleaved
		opening := phaseOpening(len(paragraphs) == 1, running, randomOrder)
		if sentences := d.phase(phase); sentences != "" {
			paragraphs, running = append(paragraphs, opening+sentences), true
		}
	}
	return paragraphs, d.err
}

// phaseOpening returns the first words on a phase. In random order no phase comes before another.
func phaseOpening(first, interleaved, randomOrder bool) string {
	switch {
	case randomOrder && first:
		return "There is"
	case randomOrder:
		return "There is also"
	case first:
		return "First comes"
	case interleaved:
		return "Alongside, in turns, comes"
	}
	return "Then comes"
}

// batches returns those that a phase has by itself.
func (d *description) batches(phase generators.Phase, p float64) []instance.Batch {
	if d.err != nil {
		return nil
	}
	if d.err = d.ctx.Err(); d.err != nil {
		return nil
	}
	in, err := (&generators.Blueprint{Classes: d.Classes, Phases: []generators.Phase{phase}}).Expand(d.n, p)
	if d.err = err; err != nil {
		return nil
	}
	return in.Batches
}

func groupName(class int) string { return "group " + strconv.Itoa(class+1) }

func (d *description) groups() string {
	var groups []string
	rest := d.weights
	for c, class := range d.Classes {
		if d.sizes[c] == 0 {
			continue
		}
		size := "has " + count(d.sizes[c], "vertex", "vertices")
		switch class.Size {
		case 1:
			size = "is a single vertex"
		case d.sizes[c]:
			size = fmt.Sprintf("has a fixed %d vertices", class.Size)
		}
		groups = append(groups,
			groupName(c)+" "+size+" of "+withGrowth(series("weight", rest[:d.sizes[c]]), class.Growth))
		rest = rest[d.sizes[c]:]
	}
	return "In the order of the offline side, " + strings.Join(groups, "; ") + "."
}

// withGrowth adds to the words for a value how it changes with n, if it does.
func withGrowth(value string, power generators.Growth) string {
	if power == 0 {
		return value
	}
	if strings.Contains(value, " that ") || strings.Contains(value, " between ") {
		value += ", and "
	} else {
		value += ", "
	}
	clause := "which grows in proportion to n"
	if power < 0 {
		clause, power = "which shrinks in proportion to 1/n", -power
	}
	if power != 1 {
		clause += "^" + rounded(float64(power))
	}
	return value + clause
}

// phase returns the sentences on a phase without their opening, or "" if the phase has no edges.
func (d *description) phase(phase generators.Phase) string {
	batches := d.batches(phase, d.p)
	if len(batches) == 0 {
		return ""
	}
	source := "one batch for each vertex of " + groupName(phase.Driver)
	if d.Classes[phase.Driver].Size == 1 {
		source = "a single batch"
	}
	sizes := withGrowth(d.batchSizes(phase, batches), phase.Growth)
	if d.p > 0 && phase.Growth != 0 {
		sizes += " before rounding"
	}
	text := fmt.Sprintf(" %s, with %s.", source, sizes)
	if empty := d.sizes[phase.Driver] - len(batches); empty > 0 {
		text += fmt.Sprintf(" Of these batches, %s no arrivals or no edges.", count(empty, "has", "have"))
	}
	opening := " It reaches "
	if len(batches) > 1 {
		opening = " Each reaches "
	}
	for c := range phase.Links {
		if reached := d.link(phase, c); reached != "" {
			text, opening = text+opening+reached+".", " It also reaches "
		}
	}
	return text
}

// batchSizes words the masses or the arrival counts of a phase's batches.
func (d *description) batchSizes(phase generators.Phase, batches []instance.Batch) string {
	if d.p == 0 {
		return series("mass", sizesOver(batches, 1))
	}
	if !phase.Averaged {
		return series("arrival count", sizesOver(batches, 1))
	}
	total := 0.0
	for _, batch := range batches {
		total += batch.Size
	}
	// The counts go up and down with the rounding, so the masses behind them say more.
	means := sizesOver(d.batches(phase, 0), d.p)
	switch {
	case len(means) == 0:
		return ""
	case !constant(means):
		return fmt.Sprintf("%s (%s in all)", series("average arrival count", means), rounded(total))
	case means[0] == 1:
		return "arrival count 1"
	}
	return fmt.Sprintf("%s arrivals a batch on average (%s in all)", rounded(means[0]), rounded(total))
}

func sizesOver(batches []instance.Batch, unit float64) []float64 {
	sizes := make([]float64, len(batches))
	for i, batch := range batches {
		sizes[i] = batch.Size / unit
	}
	return sizes
}

func (d *description) hasUnevenWeights() bool {
	return slices.Max(d.weights) >= unevenWeights*slices.Min(d.weights)
}
