// Package flagvalue has the kinds of value that flags take. Each refuses what is out of its range while the command
// line is parsed, so that an explicit 0 or an empty name is never taken for a flag that was left out.
// The default of a flag is what its variable holds when the flag is declared.
package flagvalue

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"
)

// A value stores what parse accepts in its target.
type value[T comparable] struct {
	target *T
	parse  func(text string) (parsed T, ok bool)
	// kind names the value in the help, and want describes it in the error.
	kind, want string
}

func (v value[T]) Type() string { return v.kind }

// String is empty for a zero, so that the help does not offer that as a default.
func (v value[T]) String() string {
	if *v.target == *new(T) {
		return ""
	}
	return fmt.Sprint(*v.target)
}

func (v value[T]) Set(text string) error {
	parsed, ok := v.parse(text)
	if !ok {
		return errors.New("want " + v.want)
	}
	*v.target = parsed
	return nil
}

// AtLeast is a whole number from least upwards.
func AtLeast(least int, target *int) pflag.Value {
	return value[int]{target, func(text string) (int, bool) {
		n, err := strconv.Atoi(text)
		return n, err == nil && n >= least
	}, "int", "a whole number, at least " + strconv.Itoa(least)}
}

// Fraction is a number in (0,1].
func Fraction(target *float64) pflag.Value { return upTo(1, target, "a number above 0 and at most 1") }

// Positive is a finite number above 0.
func Positive(target *float64) pflag.Value { return upTo(math.MaxFloat64, target, "a number above 0") }

func upTo(most float64, target *float64, want string) pflag.Value {
	return value[float64]{target, func(text string) (float64, bool) {
		x, err := strconv.ParseFloat(text, 64)
		return x, err == nil && 0 < x && x <= most
	}, "float", want}
}

// Duration is a time above 0.
func Duration(target *time.Duration) pflag.Value {
	return value[time.Duration]{target, func(text string) (time.Duration, bool) {
		d, err := time.ParseDuration(text)
		return d, err == nil && d > 0
	}, "duration", "a time above 0, such as 30s or 5m"}
}

// Seed is a seed that may be left out. The target then stays nil, since 0 is a seed like any other.
func Seed(target **uint64) pflag.Value {
	return value[*uint64]{target, func(text string) (*uint64, bool) {
		seed, err := strconv.ParseUint(text, 10, 64)
		return &seed, err == nil
	}, "seed", "a seed: a whole number, at least 0"}
}

// File is the name of a file, and not "-".
func File(target *string) pflag.Value { return path(target, "file") }

// Folder is the name of a folder.
func Folder(target *string) pflag.Value { return path(target, "folder") }

func path(target *string, kind string) pflag.Value {
	parse := func(text string) (string, bool) { return text, text != "" && text != "-" }
	return value[string]{target, parse, kind, "the name of a " + kind}
}

// Columns is a list of roles and their columns. A repeated flag adds to the list.
func Columns(target *string) pflag.Value {
	parse := func(text string) (string, bool) { return strings.TrimPrefix(*target+","+text, ","), text != "" }
	return value[string]{target, parse, "role=column,...", "roles and their columns, such as arrival=query,p=3"}
}

// Name is any text. The library judges it, and knows what to suggest in the place of a wrong one.
func Name[T ~string](target *T) pflag.Value {
	return value[T]{target: target, parse: func(text string) (T, bool) { return T(text), true }, kind: "string"}
}
