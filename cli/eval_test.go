package cli

import (
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/cli/internal/progress"
	"github.com/stochmatch/stochmatch/internal/cost"
)

func TestLongDefaultTrialsAreAnnounced(t *testing.T) {
	var stderr strings.Builder
	var f evalFlags
	f.options.Eval.Workers = 1
	c := &call{ctx: t.Context(), meter: progress.New(&stderr)}
	if f.announce(c, 100*cost.Second); stderr.Len() > 0 {
		t.Errorf("a short wait: got %q", &stderr)
	}
	if f.announce(c, 600*cost.Second); !strings.Contains(stderr.String(), "about 5 minutes; --stderr E") {
		t.Errorf("a long wait: got %q", &stderr)
	}
}
