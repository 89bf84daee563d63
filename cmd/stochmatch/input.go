package main

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/instance"
)

// inputFlags are those of a command that reads an instance.
type inputFlags struct {
	options instance.ReadOptions
}

func (f *inputFlags) add(cmd *cobra.Command) {
	addPFlag(cmd, &f.options.P, "give every edge this probability in place of the file's")
}

// read reads the file at path, or standard input if path is "-".
func (f *inputFlags) read(cmd *cobra.Command, path string) (*instance.Instance, error) {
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
