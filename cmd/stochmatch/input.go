package main

import (
	"errors"
	"os"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/interrupt"
)

// inputFlags are those of a command that reads an instance.
type inputFlags struct {
	options instance.ReadOptions
	shuffle optionalSeed
}

func (f *inputFlags) add(cmd *cobra.Command) {
	addPFlag(cmd, &f.options.P, "give every edge this probability in place of the file's")
	cmd.Flags().Var(&f.shuffle, "shuffle", "put the arrivals in the random order that this seed fixes")
}

// An optionalSeed is a flag's value for which 0 is a seed like any other.
type optionalSeed struct {
	seed  uint64
	given bool
}

func (*optionalSeed) Type() string { return "seed" }

func (s *optionalSeed) String() string {
	if !s.given {
		return ""
	}
	return strconv.FormatUint(s.seed, 10)
}

func (s *optionalSeed) Set(text string) error {
	seed, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return errors.New("want a seed: a whole number, at least 0")
	}
	*s = optionalSeed{seed, true}
	return nil
}

// read reads the file at path, or standard input if path is "-". A signal ends the reading.
func (f *inputFlags) read(cmd *cobra.Command, path string) (*instance.Instance, error) {
	ctx := cmd.Context()
	in, err := interrupt.Await(ctx, func() (*instance.Instance, error) {
		in, err := f.readInOrder(cmd, path)
		if err != nil || !f.shuffle.given {
			return in, err
		}
		return in.Shuffled(f.shuffle.seed)
	})
	// The signal may have stopped the writer of a pipe too, and half a table looks like a whole one.
	if ctx.Err() != nil && (path == "-" || isStream(path)) {
		return nil, ctx.Err()
	}
	return in, err
}

func (f *inputFlags) readInOrder(cmd *cobra.Command, path string) (*instance.Instance, error) {
	if path == "-" {
		return instance.Read(cmd.InOrStdin(), "standard input", f.options)
	}
	return instance.ReadFile(path, f.options)
}

// isStream reports whether path is a pipe or a device, for which even opening may wait for ever.
func isStream(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular()
}
