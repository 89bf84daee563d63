package cli

import (
	"errors"
	"math"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/lpbound"
)

// A checked is a flag's value that refuses what is out of range, so that an
// explicit 0 is never taken for a default.
type checked[T int | float64] struct {
	value *T
	parse func(string) (T, error)
	valid func(T) bool
	// kind is shown in the help, and want in the error.
	kind, want string
}

func (c checked[T]) Type() string { return c.kind }

func (c checked[T]) String() string { return strconv.FormatFloat(float64(*c.value), 'f', -1, 64) }

func (c checked[T]) Set(text string) error {
	value, err := c.parse(text)
	if err != nil || !c.valid(value) {
		return errors.New("want " + c.want)
	}
	*c.value = value
	return nil
}

// atLeast is an integer flag, whose default is what value holds.
func atLeast(least int, value *int) checked[int] {
	return checked[int]{value, strconv.Atoi, func(n int) bool { return n >= least }, "int", "a whole number, at least " + strconv.Itoa(least)}
}

// fraction is a flag in (0,1], whose default is what value holds.
func fraction(value *float64) checked[float64] {
	return checked[float64]{value, parseFloat, func(x float64) bool { return 0 < x && x <= 1 }, "float", "a number above 0 and at most 1"}
}

// positive is a finite flag above 0, whose default is what value holds.
func positive(value *float64) checked[float64] {
	return checked[float64]{value, parseFloat, func(x float64) bool { return 0 < x && x <= math.MaxFloat64 }, "float", "a number above 0"}
}

func parseFloat(text string) (float64, error) { return strconv.ParseFloat(text, 64) }

func addSeedFlag(cmd *cobra.Command, seed *uint64) {
	cmd.Flags().Uint64Var(seed, "seed", 1, "seed of the random numbers")
}

func addWorkersFlag(cmd *cobra.Command, workers *int) {
	cmd.Flags().Var(atLeast(0, workers), "workers", "cores to use, 0 for all; the result does not depend on it")
}

func addJSONFlag(cmd *cobra.Command, asJSON *bool) {
	cmd.Flags().BoolVar(asJSON, "json", false, "print the results as JSON")
}

// addPFlag leaves p at 0 unless the flag is given.
func addPFlag(cmd *cobra.Command, p *float64, usage string) {
	cmd.Flags().Var(fraction(p), "p", usage)
}

func addBoundFlags(cmd *cobra.Command, names *[]string, options *lpbound.Options) {
	cmd.Flags().StringSliceVar(names, "bound", []string{string(lpbound.Matching)}, "benchmarks, from: "+joinNames(lpbound.All()))
	cmd.Flags().Var(fraction(&options.Gap), "gap", "relative width at which a bracket is closed (default 1e-8; 1e-4 for reduced if vanishing or large)")
	cmd.Flags().Var(timeLimit{&options.Time}, "time", "time for all the benchmarks together, such as 30s; what is unfinished is a wider bracket")
}

// A timeLimit is a flag's value that is a duration above 0.
type timeLimit struct{ value *time.Duration }

func (timeLimit) Type() string { return "duration" }

func (t timeLimit) String() string {
	if *t.value == 0 {
		return ""
	}
	return t.value.String()
}

func (t timeLimit) Set(text string) error {
	value, err := time.ParseDuration(text)
	if err != nil || value <= 0 {
		return errors.New("want a time above 0, such as 30s or 5m")
	}
	*t.value = value
	return nil
}

// A fileName is a flag's value that names a file, so that an empty one is never taken for no flag.
type fileName struct{ value *string }

func (fileName) Type() string { return "file" }

func (f fileName) String() string { return *f.value }

func (f fileName) Set(text string) error {
	if text == "" || text == "-" {
		return errors.New("want the name of a file")
	}
	*f.value = text
	return nil
}

// lookUp resolves the names given to a flag.
func lookUp[T any](flag string, names []string, byName func(string) (T, error)) ([]T, error) {
	if len(names) == 0 {
		return nil, badinput.Errorf("--%s needs at least one name", flag)
	}
	found := make([]T, len(names))
	for i, name := range names {
		var err error
		if found[i], err = byName(name); err != nil {
			return nil, err
		}
	}
	return found, nil
}

// oneArgument accepts exactly one argument, and says what is wanted if it is missing.
func oneArgument(what string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) != 1 {
			return badinput.Errorf("want one argument, %s; got %d", what, len(args))
		}
		return nil
	}
}
