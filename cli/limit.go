package cli

import "github.com/spf13/cobra"

func newLimitCommand(catalog) *cobra.Command { return &cobra.Command{Use: "limit", Hidden: true} }
