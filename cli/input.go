package cli

import (
	"bytes"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/cli/internal/flagvalue"
	"github.com/stochmatch/stochmatch/cli/internal/output"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/interrupt"
)

// inputFlags are those of a command that reads an instance.
type inputFlags struct {
	options instance.ReadOptions
	shuffle *uint64
	// fallbackP, if not 0, is the probability for a file that cannot be read without one.
	fallbackP float64
}

func (f *inputFlags) add(cmd *cobra.Command) {
	cmd.Flags().Var(flagvalue.Fraction(&f.options.P), "p", "give every edge this probability in place of the file's")
	cmd.Flags().Var(flagvalue.Seed(&f.shuffle), "shuffle", "put the arrivals in the random order that this seed fixes")
	f.addLayout(cmd)
}

// addLayout adds the flags that say what a file's rows and columns mean.
func (f *inputFlags) addLayout(cmd *cobra.Command) {
	addChoiceFlag(cmd, &f.options.Layout, "as", "the file's `layout`", instance.Layouts())
	cmd.Flags().Var(flagvalue.Columns(&f.options.Columns), "columns",
		"the file's columns, by heading or number from 1, for the roles "+output.List(instance.Roles()))
	completeFlag(cmd, "columns", commaList(completeRole))
}

// readingFlag returns the name of a given flag that needs a file to read, or "".
func (c *call) readingFlag() string {
	for _, name := range []string{"p", "as", "columns"} {
		if c.given(name) {
			return name
		}
	}
	return ""
}

// read reads the file at path, or standard input if path is "-". A signal ends the reading.
func (f *inputFlags) read(c *call, path string) (*instance.Instance, error) {
	// The wait for a slow pipe is no part of the work that follows.
	defer c.restartMeter()
	in, err := interrupt.Await(c.ctx, func() (*instance.Instance, error) {
		in, err := f.parse(c.cmd, path)
		if err != nil || f.shuffle == nil {
			return in, err
		}
		return in.Shuffled(*f.shuffle)
	})
	// The signal may have stopped the writer of a pipe too, and half a table looks like a whole one.
	if c.ctx.Err() != nil && (path == "-" || isStream(path)) {
		return nil, c.ctx.Err()
	}
	return in, err
}

// parse reads the instance in the order of its file, and tries again with fallbackP if that fails.
func (f *inputFlags) parse(cmd *cobra.Command, path string) (*instance.Instance, error) {
	options := f.options
	options.Note = cmd.ErrOrStderr()
	attempt := func(read func() (*instance.Instance, error)) (*instance.Instance, error) {
		if in, err := read(); err == nil || f.fallbackP == 0 {
			return in, err
		}
		options.P = f.fallbackP
		return read()
	}
	fromStream := func(stream io.Reader, name string) (*instance.Instance, error) {
		// A stream cannot be read twice, so what a second attempt may need is kept.
		var seen bytes.Buffer
		if f.fallbackP > 0 {
			stream = io.TeeReader(stream, &seen)
		}
		return attempt(func() (*instance.Instance, error) {
			return instance.Read(io.MultiReader(bytes.NewReader(seen.Bytes()), stream), name, options)
		})
	}
	switch {
	case path == "-":
		return fromStream(cmd.InOrStdin(), "standard input")
	case isStream(path):
		return readWith(path, fromStream)
	}
	return attempt(func() (*instance.Instance, error) { return instance.ReadFile(path, options) })
}

// readFirst reads the instance that the first argument names, once it is sure that results can be printed.
func (f *inputFlags) readFirst(c *call) (*instance.Instance, error) {
	if err := c.checkDestination("-"); err != nil {
		return nil, err
	}
	return f.read(c, c.args[0])
}

// readWith opens a file that the user named, and hands it to a reader of the library.
func readWith[T any](path string, read func(io.Reader, string) (T, error)) (none T, _ error) {
	file, err := os.Open(path)
	if err != nil {
		return none, badinput.Mark(err)
	}
	defer file.Close()
	return read(file, path)
}

// isStream reports whether path is a pipe or a device, for which even opening may wait for ever.
func isStream(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular()
}
