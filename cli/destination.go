package cli

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/interrupt"
	"github.com/stochmatch/stochmatch/internal/safefile"
)

func isStdout(path string) bool { return path == "-" || path == "" }

// checkDestination fails, before any work, if the file at path cannot be
// written, or standard output if path is "-" or empty.
func (c *call) checkDestination(path string) error {
	if !isStdout(path) {
		return safefile.CheckWritable(path)
	}
	file, ok := c.stdout().(*os.File)
	if !ok {
		return nil
	}
	// The reader of a pipe or a socket may take an empty write for the end.
	if info, err := file.Stat(); err != nil || info.Mode()&(os.ModeNamedPipe|os.ModeSocket) != 0 {
		return nil
	}
	_, err := file.Write(nil)
	return err
}

// writeFile is safefile.Write, but gives up soon after ctx ends. The old file then stays as it was.
func writeFile(ctx context.Context, path string, fill func(io.Writer) error) error {
	if isStream(path) {
		return interrupt.Run(ctx, func() error { return safefile.Write(path, fill) })
	}
	// Only the filling is given up, so that safefile still removes its temporary file.
	return safefile.Write(path, func(w io.Writer) error {
		return interrupt.Run(ctx, func() error { return fill(w) })
	})
}

// checkOutputs refuses, before any work, files that cannot be written or would
// replace the input or each other. An empty name is no file.
func checkOutputs(input string, outputs ...string) error {
	used := []string{input}
	for _, path := range outputs {
		if path == "" {
			continue
		}
		if slices.ContainsFunc(used, func(other string) bool {
			return filepath.Clean(path) == filepath.Clean(other) || safefile.Same(path, other)
		}) {
			return badinput.Errorf("%s is named twice, and would be overwritten", path)
		}
		if info, err := os.Stat(filepath.Dir(path)); err != nil || !info.IsDir() {
			return badinput.Errorf("cannot write %s: there is no folder %s", path, filepath.Dir(path))
		}
		if err := safefile.CheckWritable(path); err != nil {
			return err
		}
		used = append(used, path)
	}
	return nil
}

// writeInstance writes to the file at path, or to standard output if path is "-" or empty.
func (c *call) writeInstance(path string, in *instance.Instance, format instance.Format) error {
	var err error
	fill := func(w io.Writer) error { return instance.WriteNamed(w, path, in, format) }
	if isStdout(path) {
		err = interrupt.Run(c.ctx, func() error { return fill(c.cmd.OutOrStdout()) })
	} else {
		err = writeFile(c.ctx, path, fill)
	}
	if err == nil && !format.KeepsNames() {
		c.cmd.PrintErrf("note: %s has no names; the offline vertices are numbered from 1, in their order\n", format)
	}
	return err
}
