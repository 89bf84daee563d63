package cli

import "github.com/spf13/cobra"

func newSweepCommand(catalog) *cobra.Command { return &cobra.Command{Use: "sweep", Hidden: true} }
