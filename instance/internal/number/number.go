// Package number reads numbers as people and their programs write them. Each parser takes more than the one before:
// ParseDecimal takes what JSON allows, ParseValue a decimal comma too, and Parse all that a spreadsheet shows. ParseID
// and Wholes read the numbers of vertices, which may be too long for a float64. A Style settles what 1,250 means.
package number

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/stochmatch/stochmatch/instance/internal/grid"
	"github.com/stochmatch/stochmatch/instance/internal/limit"
)

const currencyPattern = `[A-Z]{0,2}\p{Sc}|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|NOK|DKK|PLN|kr\.?|zł|Kč|元|円`

var (
	// Grouped matches numbers such as 1,250 and 1.250, whose mark may separate either decimals or thousands.
	Grouped = regexp.MustCompile(`^\+?[1-9][0-9]{0,2}[.,][0-9]{3}$`)
	// inThousands matches the whole part and the decimals of a number whose thousands are separated.
	inThousands = regexp.MustCompile(`^([1-9]\d{0,2}(?:(?:,\d{3})+|(?:\.\d{3})+|(?:[ '’]\d{3})+))([.,]\d+)?$`)
	separators  = strings.NewReplacer(",", "", ".", "", " ", "", "'", "", "’", "")
	currency    = regexp.MustCompile(`^(?:` + currencyPattern + `) *| *(?:` + currencyPattern + `)$`)
)

// ParseDecimal is strconv.ParseFloat for finite decimal numbers alone. It does
// not let a tiny number become 0, which would delete an edge.
func ParseDecimal(text string) (x float64, ok bool) {
	nonzero, inExponent := false, false
	for _, c := range []byte(text) {
		switch {
		case c >= '1' && c <= '9':
			nonzero = nonzero || !inExponent
		case c == 'e' || c == 'E':
			inExponent = true
		case c != '0' && c != '.' && c != '-' && c != '+':
			return 0, false
		}
	}
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil && (x != 0 || !nonzero)
}

// Invalid returns the error for a text that is no number.
func Invalid(text string) error {
	return fmt.Errorf("%.40q is not a number that a float64 can hold", strings.ToValidUTF8(text, "?"))
}

// ParseValue reads a number with either decimal mark.
func ParseValue(text string) (float64, bool) { return ParseDecimal(strings.Replace(text, ",", ".", 1)) }

// ParseID reads a vertex's number, also as 7.0 or 7.0e+00, as NumPy and pandas write it.
func ParseID(cell string) (id uint64, ok bool) {
	if id, err := strconv.ParseUint(cell, 10, 64); err == nil {
		return id, true
	}
	x, ok := ParseDecimal(cell)
	// With a short mantissa, 1.23E+11 is what a spreadsheet has left of a long number.
	rounded := x >= 1e6 && strings.ContainsAny(cell, "eE") && len(cell) < len("1.234567890123456e+11")
	return uint64(x), ok && x >= 0 && x <= limit.Count && x == math.Trunc(x) && !rounded
}

// IsID reports whether ParseID takes the cell.
func IsID(cell string) bool {
	_, ok := ParseID(cell)
	return ok
}

// Wholes returns the cells as numbers, or nil unless all are digits
// alone. One that overflows becomes the largest, which passes every limit.
func Wholes(cells []string) []uint64 {
	var numbers []uint64
	for _, cell := range cells {
		n, err := strconv.ParseUint(cell, 10, 64)
		if err != nil && n != math.MaxUint64 {
			return nil
		}
		numbers = append(numbers, n)
	}
	return numbers
}

// A Number is a cell as a spreadsheet may show it.
type Number struct {
	Value float64
	// digits is the cell without its percent sign or its Currency.
	digits, Currency string
	// Mark is the decimal mark, if any. If Doubtful, it may separate thousands instead.
	Mark     byte
	Doubtful bool
}

// Parse reads a number with either decimal mark, and perhaps separated thousands and a percent
// or currency sign. With percent it is a percentage even without the sign.
func Parse(cell string, percent bool) (n Number, ok bool) {
	text, signed := strings.CutSuffix(cell, "%")
	text = strings.TrimSpace(grid.PlainSpaces(text))
	if n.Value, ok = ParseValue(text); !ok {
		if !strings.ContainsAny(text, "0123456789") {
			return n, false
		}
		sign := currency.FindString(text)
		text = strings.Replace(text, sign, "", 1)
		n.Currency = strings.TrimSpace(sign)
		if n.Value, ok = ParseValue(text); !ok {
			parts := inThousands.FindStringSubmatch(text)
			if parts == nil || parts[2] != "" && strings.Contains(parts[1], parts[2][:1]) {
				return n, false
			}
			text = separators.Replace(parts[1]) + parts[2]
			n.Value, ok = ParseValue(text)
		}
	}
	if at := max(strings.IndexByte(text, '.'), strings.IndexByte(text, ',')); at >= 0 {
		n.Mark, n.Doubtful = text[at], len(text)-at == len(".000") && n.Value >= 1 && Grouped.MatchString(text)
	}
	switch {
	case !ok || !signed && !percent:
	case strings.ContainsAny(text, "eE"):
		n.Value /= 100
	default:
		n.Value, ok = ParseValue(text + "e-2") // Unlike a division, this gives 0.7% the very value of 0.007.
	}
	n.digits, n.Doubtful = text, n.Doubtful && !signed
	return n, ok
}

// Is reports whether Parse takes the cell.
func Is(cell string) bool {
	_, ok := Parse(cell, false)
	return ok
}

// Counted returns a phrase such as "1 edge" or "2 edges".
func Counted[N int | float64](n N, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%.0f %s", float64(n), many)
}
