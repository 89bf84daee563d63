package cli

import (
	"context"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/internal/interrupt"
	"github.com/stochmatch/stochmatch/internal/safefile"
)

func isStdout(path string) bool { return path == "-" || path == "" }

// checkDestination fails, before any work, if the file at path cannot be
// written, or standard output if path is "-" or empty.
func checkDestination(cmd *cobra.Command, path string) error {
	if !isStdout(path) {
		return safefile.CheckWritable(path)
	}
	file, ok := cmd.OutOrStdout().(*os.File)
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
