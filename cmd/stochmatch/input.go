package main

import (
	"context"
	"errors"
	"io"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/instance"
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

// read reads the file at path, or standard input if path is "-".
func (f *inputFlags) read(cmd *cobra.Command, path string) (*instance.Instance, error) {
	in, err := f.readInOrder(cmd, path)
	if err != nil || !f.shuffle.given {
		return in, err
	}
	return in.Shuffled(f.shuffle.seed)
}

func (f *inputFlags) readInOrder(cmd *cobra.Command, path string) (*instance.Instance, error) {
	if path != "-" {
		return instance.ReadFile(path, f.options)
	}
	// The pipe lets a signal end a read that waits on a terminal.
	reader, writer := io.Pipe()
	defer reader.Close()
	go func() {
		_, err := io.Copy(writer, cmd.InOrStdin())
		writer.CloseWithError(err)
	}()
	ctx := cmd.Context()
	defer context.AfterFunc(ctx, func() { writer.CloseWithError(ctx.Err()) })()
	in, err := instance.Read(reader, "standard input", f.options)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return in, err
}
