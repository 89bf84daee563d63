package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/stochmatch/stochmatch/report/internal/figure"
)

const (
	// mostValues is how many values of a series a sentence gives.
	mostValues = 5
	// noise is the relative difference that is put down to rounding.
	noise = 1e-9
	// bend is how far a series may stray from a straight line, as a share of its range, and be given by its ends.
	bend = 0.02
)

// course words the positive values that a quantity takes in turn: "rate 1", or "a rate that rises from 1 to 1.5".
func course(noun string, values []float64) string {
	var extent figure.Extent
	extent.Include(values...)
	if rounded(extent.Low) == rounded(extent.High) {
		return noun + " " + between(extent)
	}
	article := "a "
	if strings.HasPrefix(noun, "a") {
		article = "an "
	}
	opening, turns := article+noun+" that ", turningPoints(values)
	if len(turns) > mostValues {
		return opening + fmt.Sprintf("goes up and down between %s and %s, starting at %s and ending at %s",
			rounded(extent.Low), rounded(extent.High), rounded(values[0]), rounded(values[len(values)-1]))
	}
	var legs []string
	for i, end := range turns[1:] {
		leg := "rises"
		if end < turns[i] {
			leg = "falls"
		}
		if i == 0 {
			leg += " from " + rounded(turns[0])
		}
		if len(turns) == 2 {
			leg += through(values)
		}
		legs = append(legs, leg+" to "+rounded(end))
	}
	return opening + list(legs, " and then ")
}

// turningPoints returns the first value, each peak and trough, and the last value.
func turningPoints(values []float64) []float64 {
	turns, rising := []float64{values[0]}, false
	for _, value := range values {
		switch last := turns[len(turns)-1]; {
		case len(turns) > 1 && (value > last) == rising:
			turns[len(turns)-1] = value
		case math.Abs(value-last) > noise*last:
			turns, rising = append(turns, value), value > last
		}
	}
	if len(turns) == 1 {
		turns = append(turns, values[len(values)-1])
	}
	return turns
}

// through gives evenly spaced inner values of a monotone series, or "" if it is nearly straight.
func through(values []float64) string {
	last := len(values) - 1
	rise, straight := values[last]-values[0], true
	for i, value := range values {
		straight = straight && math.Abs(value-values[0]-rise*float64(i)/float64(last)) <= bend*math.Abs(rise)
	}
	if straight {
		return ""
	}
	var inner []string
	steps := min(last, mostValues-1)
	for step := 1; step < steps; step++ {
		inner = append(inner, rounded(values[(step*last+steps/2)/steps]))
	}
	return " through " + list(inner, " and ")
}

// list joins items with commas, and the last with the conjunction.
func list(items []string, conjunction string) string {
	last := len(items) - 1
	if last < 1 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:last], ", ") + conjunction + items[last]
}

func constant(values []float64) bool { return slices.Min(values) == slices.Max(values) }

func between(e figure.Extent) string { return span(e.Low, e.High) }

// span words a range as "1 to 2". Two different numbers that round alike are "about 1", never just "1".
func span(first, last float64) string {
	if first == last {
		return rounded(first)
	}
	if rounded(first) == rounded(last) {
		return "about " + rounded(first)
	}
	return rounded(first) + " to " + rounded(last)
}

var shortExponent = strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-")

// rounded gives a whole number in full, and any other to four digits.
func rounded(x float64) string {
	if x == math.Trunc(x) && x < 1e9 {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return shortExponent.Replace(strconv.FormatFloat(x, 'g', 4, 64))
}

func count(n int, one, many string) string { return figure.Count(n, one, many) }
