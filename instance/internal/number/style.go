package number

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// A Style learns the decimal mark and the currency of one file. It needs the mark for a number such as 1,250,
// which is either 1250 or 1.25. Such a number is read by the marks seen so far, and is checked against those of the
// whole file at the end. The zero Style is ready for use.
type Style struct {
	// point and comma mean that some number surely has this decimal mark.
	point, comma bool
	currency     string
	// doubts holds the first doubtful number of each kind.
	doubts []doubt
}

type doubt struct {
	doubtKind
	text string
	line int
}

// A doubtKind is a mark, whether it was read as separating thousands, and whether the number was a count.
type doubtKind struct{ comma, thousands, count bool }

// Learn takes note of the decimal mark of a number.
func (s *Style) Learn(n Number) {
	s.point = s.point || n.Mark == '.' && !n.Doubtful
	s.comma = s.comma || n.Mark == ',' && !n.Doubtful
}

// marks reports whether the comma, or else the point, is known to be decimal, and whether the other mark is.
func (s *Style) marks(comma bool) (own, other bool) {
	if comma {
		return s.comma, s.point
	}
	return s.point, s.comma
}

// Amount returns the value of the count or weight in a cell. A doubtful mark separates thousands if the file's
// decimals have the other one.
func (s *Style) Amount(cell string, percent, count bool, line int) (float64, error) {
	n, ok := Parse(cell, percent)
	if !ok || count && n.Currency != "" {
		return 0, Invalid(cell)
	}
	if s.currency = cmp.Or(s.currency, n.Currency); n.Currency != "" && n.Currency != s.currency {
		return 0, fmt.Errorf("%.40q is in another currency than the %s above it", cell, s.currency)
	}
	if s.Learn(n); !n.Doubtful {
		return n.Value, nil
	}
	own, other := s.marks(n.Mark == ',')
	kind := doubtKind{n.Mark == ',', other && !own, count}
	if !slices.ContainsFunc(s.doubts, func(d doubt) bool { return d.doubtKind == kind }) {
		s.doubts = append(s.doubts, doubt{kind, cell, line})
	}
	if kind.thousands {
		n, _ = Parse(separators.Replace(n.digits), percent)
	} else if count && n.Value != math.Trunc(n.Value) {
		return 0, fmt.Errorf("write %q without a thousands separator", cell)
	}
	return n.Value, nil
}

// Check refuses a doubtful number unless the whole file, whose cells have this separator, bears out its reading.
func (s *Style) Check(separator string) error {
	for _, d := range s.doubts {
		own, other := s.marks(d.comma)
		// A point is decimal unless something speaks against it: counts are whole, and semicolons go with commas.
		usual := !d.comma && !d.count && separator != ";"
		if d.thousands && own || !d.thousands && (other || !own && !usual) {
			return fmt.Errorf("line %d: %q is ambiguous; drop a thousands separator, or add a 0 to a decimal",
				d.line, d.text)
		}
	}
	return nil
}
