package report

import (
	"context"
	"fmt"
	"strings"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/report/internal/figure"
	"github.com/stochmatch/stochmatch/report/internal/outline"
)

// unevenWeights is the factor between weights from which a description also gives weight × rate.
const unevenWeights = 2

// A description puts a blueprint into words. It reads its numbers off the outline, so they are those of the instance,
// whatever the rounding and the factors do.
type description struct {
	*outline.Outline
	// weights is the range of those of all the offline vertices.
	weights figure.Extent
}

// describeBlueprint returns a paragraph on the groups of offline vertices, and one for each phase that has edges.
// It fails if the blueprint does not expand at n and p, and when ctx ends.
func describeBlueprint(
	ctx context.Context, b *generators.Blueprint, n int, p float64, randomOrder bool,
) ([]string, error) {
	o, err := outline.New(b, n, p, randomOrder)
	if err != nil {
		return nil, err
	}
	return describeOutline(o), ctx.Err()
}

func describeOutline(o *outline.Outline) []string {
	d := description{Outline: o}
	// The words follow the order of the members, and say only of ties that they are listed in reverse.
	var ties string
	for _, group := range o.Groups {
		if d.weights.Include(group.Weights...); group.Reversed {
			ties += " Within " + group.Name + ", ties go to the later vertex, so the picture has the later ones first."
		}
	}
	paragraphs := []string{d.groups() + ties}
	for i := range o.Phases {
		phase := &o.Phases[i]
		paragraphs = append(paragraphs, phaseOpening(i == 0, phase.Interleaved, o.RandomOrder)+d.phase(phase))
	}
	return paragraphs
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

func (d *description) groups() string {
	var groups []string
	for _, group := range d.Groups {
		if len(group.Weights) == 0 {
			continue
		}
		size := "has " + count(len(group.Weights), "vertex", "vertices")
		switch group.Size {
		case 1:
			size = "is a single vertex"
		case len(group.Weights):
			size = fmt.Sprintf("has a fixed %d vertices", group.Size)
		}
		groups = append(groups, group.Name+" "+size+" of "+withGrowth(course("weight", group.Weights), group.Growth))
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

// phase returns the sentences on a phase without their opening.
func (d *description) phase(phase *outline.Phase) string {
	driver, batches := d.Groups[phase.Driver], phase.Batches
	source := "one batch for each vertex of " + driver.Name
	if driver.Size == 1 {
		source = "a single batch"
	}
	sizes := withGrowth(d.batchSizes(phase), phase.Growth)
	if d.P > 0 && phase.Growth != 0 {
		sizes += " before rounding"
	}
	text := fmt.Sprintf(" %s: %s, with %s.", phase.Name, source, sizes)
	if empty := len(driver.Weights) - len(batches); empty > 0 {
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
func (d *description) batchSizes(phase *outline.Phase) string {
	var sizes []float64
	total := 0.0
	for _, batch := range phase.Batches {
		sizes, total = append(sizes, batch.Size), total+batch.Size
	}
	if d.P == 0 {
		return course("mass", sizes)
	}
	if !phase.Averaged {
		return course("arrival count", sizes)
	}
	// The counts go up and down with the rounding, so the masses behind them say more.
	var means []float64
	for _, mass := range phase.Masses() {
		means = append(means, mass/d.P)
	}
	switch {
	case !constant(means):
		return fmt.Sprintf("%s (%s in all)", course("average arrival count", means), rounded(total))
	case means[0] == 1:
		return "arrival count 1"
	}
	return fmt.Sprintf("%s arrivals a batch on average (%s in all)", rounded(means[0]), rounded(total))
}
