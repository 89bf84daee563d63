package primaldual

import (
	"testing"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/lpbound"
)

func TestEveryAnalysisIsCompleteAndReachable(t *testing.T) {
	in := family(t, "triangular", generators.Params{N: 3})
	for _, row := range analyses {
		for _, bound := range []lpbound.Benchmark{row.usual, row.lp} {
			got, err := Audit(t.Context(), in, row.algorithm, AuditOptions{Benchmark: bound, Trials: 64})
			if err != nil || got.Constraint != int(row.number) || (got.Proved == nil) != (row.provedFor == nil) {
				t.Errorf("%s against %s: got %+v, %v", row.algorithm.Name(), bound, got, err)
			}
		}
	}
}
