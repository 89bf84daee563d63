package report

import (
	"cmp"
	"context"
	"fmt"

	"github.com/stochmatch/stochmatch/internal/display"
	"github.com/stochmatch/stochmatch/results"
)

// archiveSections returns the section on a run's archive, or none if that is empty. A damaged entry gets a note in
// place of its part. The section is of no use if ctx has ended.
func archiveSections(ctx context.Context, archive []results.Archived) []section {
	if len(archive) == 0 {
		return nil
	}
	s := newSection("The archive", "The search also kept the hardest blueprint of each other kind that it found. "+
		"Each was measured on fresh random numbers, with less work than the champion, and at its own size.")
	for i, entry := range archive {
		paragraphs, err := describeBlueprint(ctx, entry.Blueprint, entry.N, entry.P, entry.Ratio.RandomOrder)
		if ctx.Err() != nil {
			return nil
		}
		name := fmt.Sprintf("Entry %d", i+1)
		if err != nil {
			s.Notes = append(s.Notes, fmt.Sprintf("%s is damaged, and is left out: %v.", name, err))
			continue
		}
		size := fmt.Sprintf("n = %d", entry.N)
		if entry.P > 0 {
			size += " and p = " + rounded(entry.P)
		}
		measured := fmt.Sprintf("At %s, its ratio is %s.", size, display.Ratio(entry.Ratio))
		s.Parts = append(s.Parts, section{
			Heading:    name + ": " + cmp.Or(entry.Kind, "of no named kind"),
			Paragraphs: append([]string{measured}, paragraphs...),
		})
	}
	return []section{s}
}
