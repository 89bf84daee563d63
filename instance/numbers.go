package instance

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

const currencyPattern = `[A-Z]{0,2}\p{Sc}|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|NOK|DKK|PLN|kr\.?|zł|Kč|元|円`

var (
	// grouped matches numbers such as 1,250 and 1.250, whose mark may separate either decimals or thousands.
	grouped = regexp.MustCompile(`^\+?[1-9][0-9]{0,2}[.,][0-9]{3}$`)
	// inThousands matches the whole part and the decimals of a number whose thousands are separated.
	inThousands = regexp.MustCompile(`^([1-9]\d{0,2}(?:(?:,\d{3})+|(?:\.\d{3})+|(?:[ '’]\d{3})+))([.,]\d+)?$`)
	separators  = strings.NewReplacer(",", "", ".", "", " ", "", "'", "", "’", "")
	currency    = regexp.MustCompile(`^(?:` + currencyPattern + `) *| *(?:` + currencyPattern + `)$`)
)

// parseDecimal is strconv.ParseFloat for finite decimal numbers alone. It does
// not let a tiny number become 0, which would delete an edge.
func parseDecimal(text string) (x float64, ok bool) {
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

func errNotNumber(text string) error {
	return fmt.Errorf("%.40q is not a number that a float64 can hold", strings.ToValidUTF8(text, "?"))
}

// parseValue reads a number with either decimal mark.
func parseValue(text string) (float64, bool) { return parseDecimal(strings.Replace(text, ",", ".", 1)) }

// parseID reads a vertex's number, also as 7.0 or 7.0e+00, as NumPy and pandas write it.
func parseID(cell string) (id uint64, ok bool) {
	if id, err := strconv.ParseUint(cell, 10, 64); err == nil {
		return id, true
	}
	x, ok := parseDecimal(cell)
	// With a short mantissa, 1.23E+11 is what a spreadsheet has left of a long number.
	rounded := x >= 1e6 && strings.ContainsAny(cell, "eE") && len(cell) < len("1.234567890123456e+11")
	return uint64(x), ok && x >= 0 && x <= maxCount && x == math.Trunc(x) && !rounded
}

func isID(cell string) bool {
	_, ok := parseID(cell)
	return ok
}

// wholeNumbers returns the cells as numbers, or nil unless all are digits
// alone. One that overflows becomes the largest, which passes every limit.
func wholeNumbers(cells []string) []uint64 {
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

// A number is a cell as a spreadsheet may show it.
type number struct {
	value float64
	// digits is the cell without its percent or currency sign.
	digits, currency string
	// mark is the decimal mark, if any. If doubtful, it may separate thousands instead.
	mark     byte
	doubtful bool
}

// parseNumber reads a number with either decimal mark, and perhaps separated thousands and a percent
// or currency sign. With percent it is a percentage even without the sign.
func parseNumber(cell string, percent bool) (n number, ok bool) {
	text, signed := strings.CutSuffix(cell, "%")
	text = strings.TrimSpace(plainSpaces(text))
	n.digits = text
	if n.value, ok = parseValue(text); !ok {
		if !strings.ContainsAny(text, "0123456789") {
			return n, false
		}
		sign := currency.FindString(text)
		text = strings.Replace(text, sign, "", 1)
		n.digits, n.currency = text, strings.TrimSpace(sign)
		if n.value, ok = parseValue(text); !ok {
			parts := inThousands.FindStringSubmatch(text)
			if parts == nil || parts[2] != "" && strings.Contains(parts[1], parts[2][:1]) {
				return n, false
			}
			text = separators.Replace(parts[1]) + parts[2]
			n.value, ok = parseValue(text)
		}
	}
	if at := max(strings.IndexByte(text, '.'), strings.IndexByte(text, ',')); at >= 0 {
		n.mark, n.doubtful = text[at], len(text)-at == len(".000") && n.value >= 1 && grouped.MatchString(text)
	}
	switch {
	case !ok || !signed && !percent:
	case strings.ContainsAny(text, "eE"):
		n.value /= 100
	default:
		n.value, ok = parseValue(text + "e-2") // Unlike a division, this gives 0.7% the very value of 0.007.
	}
	n.doubtful = n.doubtful && !signed
	return n, ok
}

func isNumber(cell string) bool {
	_, ok := parseNumber(cell, false)
	return ok
}

// A numberStyle learns the decimal mark and the currency of one file.
type numberStyle struct {
	point, comma markUse
	currency     string
}

type markUse struct {
	// decimal means that some number surely has this decimal mark.
	decimal bool
	// asDecimal and asThousands are the first doubtful numbers that were read each way.
	asDecimal, asThousands doubtfulNumber
}

type doubtfulNumber struct {
	text  string
	line  int
	count bool
}

func (s *numberStyle) uses(mark byte) (own, other *markUse) {
	if mark == ',' {
		return &s.comma, &s.point
	}
	return &s.point, &s.comma
}

func (s *numberStyle) learn(n number) {
	if own, _ := s.uses(n.mark); n.mark != 0 && !n.doubtful {
		own.decimal = true
	}
}

// amount returns the value of a count or weight. In 1,250 the mark separates thousands if the
// file's decimals have the other one. Either choice is kept for checkDoubts.
func (s *numberStyle) amount(n number, percent bool, doubt doubtfulNumber) (float64, error) {
	if n.currency != "" && s.currency != "" && n.currency != s.currency {
		return 0, fmt.Errorf("%.40q is in another currency than the %s above it", doubt.text, s.currency)
	} else if n.currency != "" {
		s.currency = n.currency
	}
	if !n.doubtful {
		return n.value, nil
	}
	own, other := s.uses(n.mark)
	first := &own.asDecimal
	if other.decimal && !own.decimal {
		first = &own.asThousands
		n, _ = parseNumber(separators.Replace(n.digits), percent)
	}
	if first.text == "" || doubt.count && !first.count {
		*first = doubt
	}
	return n.value, nil
}

// checkDoubts refuses a doubtful number unless the whole file bears out its reading.
func (s *numberStyle) checkDoubts(separator string) error {
	point, comma := s.point, s.comma
	for _, check := range []struct {
		doubtfulNumber
		unsafe bool
	}{
		{comma.asThousands, comma.decimal},
		{point.asThousands, point.decimal},
		{comma.asDecimal, point.decimal || !comma.decimal},
		// A count seldom has decimals, and semicolons go with decimal commas.
		{point.asDecimal, comma.decimal || !point.decimal && (separator == ";" || point.asDecimal.count)},
	} {
		if check.text != "" && check.unsafe {
			return fmt.Errorf("line %d: %q is ambiguous; drop a thousands separator, or add a 0 to a decimal",
				check.line, check.text)
		}
	}
	return nil
}
