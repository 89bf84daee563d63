package flagvalue

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"
)

// mostValues keeps a slip in a range from filling the memory.
const mostValues = 10_000

var errTooMany = fmt.Errorf("that is over %d values; take a larger step, or a factor as in 10:1000:x2", mostValues)

// A list adds to its target each time that its flag is given.
type list[T int | float64] struct {
	target *[]T
	whole  bool
	// The values are above 0 and at most most, as want says.
	most float64
	want string
}

// Counts is a list of whole numbers from 1 upwards, in the syntax of [Numbers]. A range by a factor is rounded.
func Counts(target *[]int) pflag.Value {
	return list[int]{target, true, math.MaxInt32, "whole numbers, at least 1 and below 2^31"}
}

// Fractions is a list of numbers in (0,1], in the syntax of [Numbers].
func Fractions(target *[]float64) pflag.Value {
	return list[float64]{target, false, 1, "numbers above 0 and at most 1"}
}

func (l list[T]) Type() string { return "list" }

func (l list[T]) String() string { return strings.Trim(fmt.Sprint(*l.target), "[]") }

func (l list[T]) Set(text string) error {
	values, err := numbers(text, l.whole)
	for _, x := range values {
		if x <= 0 || x > l.most || l.whole && x != math.Round(x) {
			return errors.New("want " + l.want)
		}
		if !slices.Contains(*l.target, T(x)) {
			*l.target = append(*l.target, T(x))
		}
	}
	return err
}

// Numbers parses finite numbers and ranges, separated by commas, and drops repeats. A range is FROM:TO:STEP,
// FROM:TO:xFACTOR, or FROM:TO in steps of 1, and never passes TO. FROM..TO is the same as FROM:TO.
func Numbers(text string) ([]float64, error) { return numbers(text, false) }

func numbers(text string, roundFactors bool) (all []float64, _ error) {
	for item := range strings.SplitSeq(text, ",") {
		values, err := expand(item, roundFactors)
		if err != nil {
			return nil, err
		}
		for _, x := range values {
			if !slices.Contains(all, x) {
				all = append(all, x)
			}
		}
		if len(all) > mostValues {
			return nil, errTooMany
		}
	}
	return all, nil
}

// expand returns the values of one number or range.
func expand(item string, roundFactors bool) ([]float64, error) {
	parts := strings.Split(strings.Replace(item, "..", ":", 1), ":")
	if len(parts) > 3 || strings.Contains(item, "...") {
		return nil, fmt.Errorf("%q is no range; write FROM..TO, FROM:TO:STEP or FROM:TO:xFACTOR", item)
	}
	byFactor := false
	if len(parts) == 3 {
		parts[2], byFactor = strings.CutPrefix(parts[2], "x")
	}
	given := []float64{0, 0, 1}
	for i, part := range parts {
		x, err := strconv.ParseFloat(strings.TrimSpace(part), 64)
		if err != nil || math.IsInf(x, 0) || math.IsNaN(x) {
			return nil, fmt.Errorf("%q is not a number", part)
		}
		given[i] = x
	}
	switch from, to, step := given[0], given[1], given[2]; {
	case len(parts) == 1:
		return given[:1], nil
	case len(parts) == 2 && (from != math.Round(from) || to != math.Round(to)):
		return nil, fmt.Errorf("the range %s needs a step, as in 0.1:0.5:0.1", item)
	case byFactor:
		return geometric(from, to, step, roundFactors)
	default:
		return arithmetic(from, to, step)
	}
}

// arithmetic adds exact decimals, so that 0.1:0.3:0.1 ends at 0.3.
func arithmetic(from, to, step float64) ([]float64, error) {
	if step == 0 {
		return nil, errors.New("the step of a range must not be 0")
	}
	x, stride := decimal(from), decimal(step)
	span := new(big.Rat).Sub(decimal(to), x)
	steps, _ := span.Quo(span, stride).Float64()
	return walk(steps, func(int) float64 {
		value, _ := x.Float64()
		x.Add(x, stride)
		return value
	})
}

// decimal returns the shortest decimal that rounds to a finite x, which is the one that was typed.
func decimal(x float64) *big.Rat {
	exact, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'g', -1, 64))
	return exact
}

// geometric keeps 14 digits, which drops the rounding errors of a power.
func geometric(from, to, factor float64, round bool) ([]float64, error) {
	if factor <= 0 || factor == 1 || from == 0 || to/from <= 0 {
		return nil, errors.New("a range by a factor needs ends of one sign, and a factor above 0 other than 1")
	}
	return walk(math.Log(to/from)/math.Log(factor)+1e-12, func(i int) float64 {
		x, _ := strconv.ParseFloat(strconv.FormatFloat(from*math.Pow(factor, float64(i)), 'g', 14, 64), 64)
		if round {
			return math.Round(x)
		}
		return x
	})
}

// walk returns the first value of a range, and one for each whole step. It refuses a range that takes no step, which
// is what FROM:STEP:TO, the order of Matlab and Julia, mostly comes to.
func walk(steps float64, value func(i int) float64) ([]float64, error) {
	if steps < 1 {
		return nil, errors.New("the first step of the range misses its end; the order is FROM:TO:STEP")
	}
	if steps >= mostValues {
		return nil, errTooMany
	}
	values := make([]float64, int(steps)+1)
	for i := range values {
		values[i] = value(i)
	}
	return values, nil
}
