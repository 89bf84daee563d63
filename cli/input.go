package cli

import (
	"bytes"
	"errors"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/interrupt"
)

// inputFlags are those of a command that reads an instance.
type inputFlags struct {
	options instance.ReadOptions
	shuffle optionalSeed
	// spareP, if not 0, is the probability for a file that cannot be read without one.
	spareP float64
}

func (f *inputFlags) add(cmd *cobra.Command) {
	addPFlag(cmd, &f.options.P, "give every edge this probability in place of the file's")
	cmd.Flags().Var(&f.shuffle, "shuffle", "put the arrivals in the random order that this seed fixes")
	f.addLayout(cmd)
}

// addLayout adds the flags that say what a file's rows and columns mean.
func (f *inputFlags) addLayout(cmd *cobra.Command) {
	cmd.Flags().StringVar((*string)(&f.options.Layout), "as", "",
		"the file's `layout`, one of: "+joinNames(instance.Layouts()))
	cmd.Flags().Var((*columnList)(&f.options.Columns), "columns",
		"the file's columns, by heading or number from 1, for the roles "+joinNames(instance.Roles()))
}

// readingFlag returns the name of a given flag that needs a file to read, or "".
func readingFlag(cmd *cobra.Command) string {
	for _, name := range []string{"p", "as", "columns"} {
		if cmd.Flags().Changed(name) {
			return name
		}
	}
	return ""
}

// A columnList is the value of --columns, which may be given more than once.
type columnList string

func (*columnList) Type() string { return "role=column,..." }

func (c *columnList) String() string { return string(*c) }

func (c *columnList) Set(text string) error {
	if text == "" {
		return errors.New("want roles and their columns, such as arrival=query,p=3")
	}
	*c = columnList(strings.TrimPrefix(string(*c)+","+text, ","))
	return nil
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
	options := f.options
	options.Note = cmd.ErrOrStderr()
	read := func() (*instance.Instance, error) { return instance.ReadFile(path, options) }
	if path == "-" {
		read = f.streamReader(cmd.InOrStdin(), "standard input", &options)
	} else if isStream(path) {
		stream, err := os.Open(path)
		if err != nil {
			return nil, badinput.Mark(err)
		}
		defer func() { _ = stream.Close() }()
		read = f.streamReader(stream, path, &options)
	}
	in, err := read()
	if err != nil && f.spareP > 0 {
		options.P = f.spareP
		return read()
	}
	return in, err
}

// streamReader keeps what it reads of a stream if a second attempt may need it.
func (f *inputFlags) streamReader(
	stream io.Reader, name string, options *instance.ReadOptions,
) func() (*instance.Instance, error) {
	var seen bytes.Buffer
	if f.spareP > 0 {
		stream = io.TeeReader(stream, &seen)
	}
	return func() (*instance.Instance, error) {
		return instance.Read(io.MultiReader(bytes.NewReader(seen.Bytes()), stream), name, *options)
	}
}

// isStream reports whether path is a pipe or a device, for which even opening may wait for ever.
func isStream(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular()
}
