// Package display words the results that both the command and the reports show, so that a ratio, a record or the
// paper's table reads the same in each. Package digits decides how the numbers in them are rounded.
package display

import (
	"fmt"
	"math"
	"strings"

	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/internal/digits"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results"
)

// Floor gives the proved floor of a ratio, rounded down, and says if it is broken.
func Floor(r results.Ratio) string {
	if r.Floor == nil {
		return "-"
	}
	text := fmt.Sprint(r.Floor.RoundedDown())
	if r.BelowFloor {
		text += " BROKEN"
	}
	return text
}

// BracketOf returns the benchmark's side of a ratio.
func BracketOf(r results.Ratio) lpbound.Bracket {
	return lpbound.Bracket{
		Lower: r.Lower, Upper: r.Upper, Closed: r.Closed, CutShort: r.CutShort, Simulated: r.Simulated,
	}
}

// Answer gives a benchmark's bracket, and says if it is open, was cut short, or rests on a simulation.
func Answer(b lpbound.Bracket) string {
	text := digits.Bracket(b.Lower, b.Upper, b.Closed)
	if b.CutShort {
		text += ", cut short"
	}
	if b.Simulated {
		text += ", lower end simulated"
	}
	return text
}

// Ratio gives "0.583953 exact" or "0.57472 ± 0.00013". Where the
// benchmark's bracket is wide enough to show, it gives both ends of the ratio.
func Ratio(r results.Ratio) string {
	if r.Ratio == nil {
		return "undefined"
	}
	decimals, suffix := 6, " exact"
	if r.Method != eval.Exact {
		decimals = digits.DecimalsFor(r.RatioStdErr)
		suffix = fmt.Sprintf(" ± %.*f", decimals, r.RatioStdErr)
	}
	// The range is shown once it is a tenth of the last decimal wide.
	least := r.Value / r.Upper
	if *r.Ratio-least < math.Pow10(-decimals)/10 {
		return fmt.Sprintf("%.*f%s", decimals, *r.Ratio, suffix)
	}
	return digits.Range(least, *r.Ratio, decimals) + strings.TrimSuffix(suffix, " exact")
}

// Searched gives a run's class with its fixed p, if it has one: "finite, equal, unweighted; p = 0.05".
func Searched(run results.RunSettings) string {
	switch {
	case run.P == 0:
		return run.Class.String()
	case run.Class.Equal:
		return fmt.Sprintf("%v; p = %v", run.Class, run.P)
	}
	return fmt.Sprintf("%v; p ≤ %v", run.Class, run.P)
}

// LastGain gives "generation 412 of 900, after 55 s of 120 s" for a run whose LastGain is set.
func LastGain(run *results.Run) string {
	return fmt.Sprintf("generation %d of %d, after %s of %s",
		run.LastGain.Generation, run.Generations, seconds(run.LastGain.Seconds), seconds(run.Seconds))
}

// seconds keeps a decimal only in a short time.
func seconds(s float64) string {
	if s < 9.95 {
		return fmt.Sprintf("%.1f s", s)
	}
	return fmt.Sprintf("%.0f s", s)
}
