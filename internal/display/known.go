package display

import (
	"fmt"
	"strconv"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/primaldual"
	"github.com/stochmatch/stochmatch/results"
	"github.com/stochmatch/stochmatch/results/records"
)

// Known returns what is known of a run's class among instances of at most
// maxOffline offline vertices; 0 is no limit.
func Known(run results.RunSettings, maxOffline int) primaldual.Known {
	// An algorithm that is written in Go stays nil.
	algorithm, _ := algos.ByName(run.Algo)
	return records.Category{Bound: run.Bound, Class: run.Class, P: run.P, MaxOffline: maxOffline}.Known(algorithm)
}

// Hardest gives the best published figure and the best known family of a run's
// class. If the run's limit on the size shuts one out, it adds the best that fits.
func Hardest(run results.RunSettings) (bestPublished, bestFamily string) {
	describe := func(atAnySize, fitting *primaldual.Figure) string {
		if withSource(atAnySize) == withSource(fitting) {
			return withSource(atAnySize)
		}
		return fmt.Sprintf("%s; for n ≤ %d, %s", withSource(atAnySize), run.MaxOffline, withSource(fitting))
	}
	atAnySize, fitting := Known(run, 0), Known(run, run.MaxOffline)
	return describe(atAnySize.Published, fitting.Published), describe(atAnySize.Computed, fitting.Computed)
}

// published gives a published ratio with its own digits, or "-".
func published(figure *primaldual.Figure) string {
	if figure == nil {
		return "-"
	}
	return strconv.FormatFloat(figure.Ratio, 'g', 6, 64)
}

// withSource gives a known ratio with its source, or "none".
func withSource(figure *primaldual.Figure) string {
	if figure == nil {
		return "none"
	}
	return fmt.Sprintf("%s (%s)", published(figure), figure.Source)
}

// Proved gives a floor with its source, or "none". It rounds down, so that the figure shown is proved too.
func Proved(floor *primaldual.Figure) string {
	if floor != nil {
		floor = &primaldual.Figure{Ratio: floor.RoundedDown(), Source: floor.Source}
	}
	return withSource(floor)
}
