// Package digits writes numbers with no more digits than their errors support. An estimate ends at the second digit
// of its standard error, and a range is rounded outwards. Very large and very small figures get an exponent.
package digits

import (
	"fmt"
	"math"
	"strconv"
)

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

// Bracket gives a value that is known between two ends, as one number if they agree to seven digits.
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

// Range gives "[low, high]". It rounds outwards, so that what it shows still holds the value.
func Range(low, high float64, decimals int) string {
	if needsExponent(high, decimals) {
		// Two digits of the width show, as they do without an exponent.
		digits := int(min(math.Log10(high/(high-low))+3, mostDigits))
		return "[" + withExponent(low, digits, down) + ", " + withExponent(high, digits, up) + "]"
	}
	scale := math.Pow10(decimals)
	return fmt.Sprintf("[%.*f, %.*f]", decimals, math.Floor(low*scale)/scale, decimals, math.Ceil(high*scale)/scale)
}

// mostDigits is how many decimal digits a float64 holds.
const mostDigits = 15

// needsExponent reports whether a figure would be a long row of digits without one.
func needsExponent(value float64, decimals int) bool { return decimals > 12 || value > 1e15 }

// These are the directions of rounding.
const down, up = -1, 1

// withExponent gives a figure to so many digits, rounded down or up.
func withExponent(value float64, digits int, direction float64) string {
	text := strconv.FormatFloat(value, 'g', digits, 64)
	shown, _ := strconv.ParseFloat(text, 64)
	if (value-shown)*direction > 0 {
		// The nearest figure lies on the wrong side, so take the next one.
		shown += direction * math.Pow10(int(math.Floor(math.Log10(value)))-digits+1)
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

// Accurate gives a value to the first digit of its error, or to nine
// decimals. The error that it shows covers the rounding too.
func Accurate(value, accuracy float64) string {
	decimals := min(9, int(math.Ceil(-math.Log10(accuracy)-1e-9)))
	units := math.Ceil(accuracy*math.Pow10(decimals) + 0.5)
	return fmt.Sprintf("%.*f ± %.0fe-%d", decimals, value, units, decimals)
}
