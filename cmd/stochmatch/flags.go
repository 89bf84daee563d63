package main

import (
	"errors"
	"math"
	"strconv"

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

func addBoundFlags(cmd *cobra.Command, names *[]string, gap *float64) {
	cmd.Flags().StringSliceVar(names, "bound", []string{string(lpbound.Matching)}, "benchmarks, from: "+joinNames(lpbound.All()))
	cmd.Flags().Var(fraction(gap), "gap", "relative width at which a benchmark's bracket is closed (default 1e-8)")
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
