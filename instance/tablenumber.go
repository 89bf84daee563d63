package instance

import (
	"fmt"
	"regexp"
	"strings"
)

// grouped matches numbers such as 1,250 and 1.250, whose mark may separate
// either decimals or thousands.
var grouped = regexp.MustCompile(`^\+?[1-9][0-9]{0,2}[.,][0-9]{3}$`)

// A numberStyle reads the numbers of one table, and learns its decimal mark.
type numberStyle struct {
	point, comma markUse
}

type markUse struct {
	// decimal means that some number surely has this decimal mark.
	decimal bool
	// doubtful is a number in which the mark may separate thousands.
	doubtful string
	line     int
	// count means that doubtful is a count, which seldom has decimals.
	count bool
}

func (s *numberStyle) useOf(cell string) *markUse {
	if strings.Contains(cell, ",") {
		return &s.comma
	}
	return &s.point
}

// parse reads a number with either decimal mark, and perhaps a percent sign.
func (s *numberStyle) parse(cell string, percent bool) (float64, error) {
	text, signed := strings.CutSuffix(cell, "%")
	text = strings.Replace(strings.TrimSpace(text), ",", ".", 1)
	divisor := 1.0
	if signed || percent {
		if strings.ContainsAny(text, "eE") {
			divisor = 100
		} else {
			text += "e-2" // Unlike a division, this gives 0.7% the very value of 0.007.
		}
	}
	x, ok := parseDecimal(text)
	if !ok {
		return 0, errNotNumber(cell)
	}
	if use := s.useOf(cell); !use.decimal && strings.ContainsAny(cell, ".,") && !grouped.MatchString(cell) {
		use.decimal = true
	}
	return x / divisor, nil
}

// noteDoubt remembers a count or weight whose mark was taken for a decimal one on trust.
func (s *numberStyle) noteDoubt(cell string, line int, count bool) {
	use := s.useOf(cell)
	if (use.doubtful == "" || count && !use.count) && len(cell) >= len("1,000") && grouped.MatchString(cell) {
		use.doubtful, use.line, use.count = cell, line, count
	}
}

// checkDoubts refuses a doubtful number unless the rest of the table bears out its reading.
func (s *numberStyle) checkDoubts(delimiter rune) error {
	var use markUse
	switch {
	case s.comma.doubtful != "" && (s.point.decimal || !s.comma.decimal):
		use = s.comma
	case s.point.doubtful != "" && (s.comma.decimal || !s.point.decimal && (delimiter == ';' || s.point.count)):
		use = s.point
	default:
		return nil
	}
	return fmt.Errorf("line %d: %q is ambiguous; drop a thousands separator, or add a 0 to a decimal", use.line, use.doubtful)
}
