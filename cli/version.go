package cli

import (
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/internal/buildinfo"
)

type buildStamp struct {
	Version  string `json:"version"`
	Commit   string `json:"commit"`
	Go       string `json:"go"`
	Platform string `json:"platform"`
}

func thisBuild() buildStamp {
	return buildStamp{buildinfo.Version(), buildinfo.Commit(), runtime.Version(), runtime.GOOS + "/" + runtime.GOARCH}
}

func (b buildStamp) String() string {
	return fmt.Sprintf("%s (commit %s, %s, %s)", b.Version, b.Commit, b.Go, b.Platform)
}

func newVersionCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "version",
		Short: "Print the version and the commit that this program was built from",
		Example: `  stochmatch version
  stochmatch version --json`,
		Args: cobra.NoArgs,
		RunE: runs(func(c *call) error {
			return show(c, []buildStamp{thisBuild()}, [][]string{{"stochmatch version " + thisBuild().String()}})
		}),
	}
	addJSONFlag(cmd)
	return cmd
}
