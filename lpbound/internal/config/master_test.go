package config

import (
	"testing"

	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/lpbound/internal/solver"
)

func TestTimeReplacesTheBudgetUnlessQuick(t *testing.T) {
	for effort, unlimited := range map[cost.Effort]bool{cost.Full: true, cost.Modest: true, cost.Quick: false} {
		if got := newBudget(solver.Options{Effort: effort, Timed: true}); (got.left > fullWork) != unlimited {
			t.Errorf("effort %v has %+v", effort, got)
		}
	}
}
