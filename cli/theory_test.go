package cli

import (
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/cli/internal/progress"
	"github.com/stochmatch/stochmatch/primaldual"
)

func TestFailedTheoryCheckIsPrintedAndRaisesTheAlarm(t *testing.T) {
	failed := primaldual.TheoryCheck{Name: "Lemma 20", Worst: 0.6, Error: 1e-9, Needed: 0.611}
	theory := &primaldual.Theory{Checks: []primaldual.TheoryCheck{failed}}
	for asJSON, want := range map[bool]string{false: "FAILED", true: `"passed": false`} {
		var out strings.Builder
		c := &call{cmd: new(cobra.Command), asJSON: asJSON, meter: progress.New(io.Discard)}
		c.cmd.SetOut(&out)
		if err := showTheory(c, theory); !errors.Is(err, errAlarm) || !strings.Contains(out.String(), want) {
			t.Errorf("got %v after\n%s", err, &out)
		}
	}
}
