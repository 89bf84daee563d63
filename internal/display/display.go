// Package display turns figures into text, for the command and for reports,
// with no more digits than their errors support.
package display

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/primaldual"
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
	return lpbound.Bracket{Lower: r.Lower, Upper: r.Upper, Closed: r.Closed, CutShort: r.CutShort, Simulated: r.Simulated}
}

// Answer gives a bracket with all that limits it.
func Answer(b lpbound.Bracket) string {
	text := Bracket(b.Lower, b.Upper, b.Closed)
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
		decimals = DecimalsFor(r.RatioStdErr)
		suffix = fmt.Sprintf(" ± %.*f", decimals, r.RatioStdErr)
	}
	least := r.Value / r.Upper
	if *r.Ratio-least < math.Pow10(-decimals)/10 {
		return fmt.Sprintf("%.*f%s", decimals, *r.Ratio, suffix)
	}
	return Range(least, *r.Ratio, decimals) + strings.TrimSuffix(suffix, " exact")
}

// Estimate gives a value to the second digit of its standard error, or
// to seven digits if it has none.
func Estimate(value, stdErr float64) string {
	if stdErr == 0 {
		return strconv.FormatFloat(value, 'g', 7, 64)
	}
	decimals := DecimalsFor(stdErr)
	if needsExponent(value, decimals) {
		digits := max(1, int(math.Log10(value/stdErr))+2)
		return fmt.Sprintf("%.*g ± %.2g", min(digits, mostDigits), value, stdErr)
	}
	return fmt.Sprintf("%.*f ± %.*f", decimals, value, decimals, stdErr)
}

// Bracket gives one number if both ends agree to seven digits.
func Bracket(lower, upper float64, closed bool) string {
	text := Estimate(lower, 0)
	if upper-lower > 1e-8*upper && text != Estimate(upper, 0) {
		text = Range(lower, upper, DecimalsFor(upper-lower))
	}
	if !closed {
		text += " not closed"
	}
	return text
}

// Range rounds outwards, so that what it shows still holds the value.
func Range(low, high float64, decimals int) string {
	if needsExponent(high, decimals) {
		// Two digits of the width show, as they do without an exponent.
		digits := int(min(math.Log10(high/(high-low))+3, mostDigits))
		return fmt.Sprintf("[%s, %s]", withExponent(low, digits, big.ToNegativeInf), withExponent(high, digits, big.ToPositiveInf))
	}
	scale := math.Pow10(decimals)
	return fmt.Sprintf("[%.*f, %.*f]", decimals, math.Floor(low*scale)/scale, decimals, math.Ceil(high*scale)/scale)
}

// mostDigits is how many decimal digits a float64 holds.
const mostDigits = 15

// needsExponent reports whether a figure would be a long row of digits without one.
func needsExponent(value float64, decimals int) bool { return decimals > 12 || value > 1e15 }

// withExponent gives a figure to so many digits, rounded down or up.
func withExponent(value float64, digits int, direction big.RoundingMode) string {
	text := strconv.FormatFloat(value, 'g', digits, 64)
	shown, _ := strconv.ParseFloat(text, 64)
	step := math.Pow10(int(math.Floor(math.Log10(value))) - digits + 1)
	switch {
	case direction == big.ToNegativeInf && shown > value:
		shown -= step
	case direction == big.ToPositiveInf && shown < value:
		shown += step
	}
	return strconv.FormatFloat(shown, 'g', digits, 64)
}

// DecimalsFor returns the decimals that show two digits of an uncertainty.
func DecimalsFor(uncertainty float64) int {
	if uncertainty <= 0 {
		return 6
	}
	return max(0, 1-int(math.Floor(math.Log10(uncertainty))))
}

// Figure gives a known ratio with its source, or "none".
func Figure(figure *primaldual.Figure) string {
	if figure == nil {
		return "none"
	}
	return fmt.Sprintf("%s (%s)", Published(figure), figure.Source)
}

// Proved is Figure for a floor, which it rounds down.
func Proved(floor *primaldual.Figure) string {
	if floor != nil {
		floor = &primaldual.Figure{Ratio: floor.RoundedDown(), Source: floor.Source}
	}
	return Figure(floor)
}

// EstimateCells is Estimate as two cells, the value and its standard error.
func EstimateCells(value, stdErr float64) []string {
	if stdErr == 0 {
		return []string{Estimate(value, 0), "0"}
	}
	return strings.Split(Estimate(value, stdErr), " ± ")
}
