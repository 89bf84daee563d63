package sopt

import (
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/graph"
	"github.com/stochmatch/stochmatch/lpbound/internal/reduced"
	"github.com/stochmatch/stochmatch/lpbound/internal/solver"
)

// A budget is the work allowed, in steps of about a nanosecond, for the
// first sweeps of the recursion, for finer ones, and for simulation. Setting the
// recursion up may cost as much again as its first sweeps.
type budget struct {
	first, refining, simulating float64
	// choosingEdges is the most edges on which policies are compared, and prices sought.
	choosingEdges int
	// reducedEdges is the most edges on which the reduced LP is solved, not just
	// priced, and narrowEdges the most edges of single arrivals if vertices are few.
	reducedEdges, narrowEdges int
	// timed means that a deadline ends the work, which goes on past refining.
	timed bool
}

const (
	// maxChoosingEdges keeps the policies and prices within about 800 MB.
	maxChoosingEdges = 5_000_000
	// narrowVertices is the most vertices on which the reduced LP is quick however long the instance.
	narrowVertices = 48
)

// budgets gives a quick solve one short sweep, or else one policy briefly simulated, and no LP. A full one affords
// twenty unrelated vertices and twenty batches of load 1, or far more if they are narrow or symmetric.
var budgets = solver.Budgets[budget]{
	Quick:  budget{first: 1e6, simulating: 5e5},
	Modest: budget{first: 1.5e9, refining: 1e9, simulating: 1e9, choosingEdges: maxChoosingEdges},
	Full:   fullBudget(1000, false),
	Timed:  fullBudget(reduced.MaxSlots, true),
}

func fullBudget(reducedEdges int, timed bool) budget {
	return budget{
		first: 3e10, refining: 8e9, simulating: 1.5e9,
		choosingEdges: maxChoosingEdges, reducedEdges: reducedEdges, narrowEdges: 50_000, timed: timed,
	}
}

// affordsReduced reports whether the reduced LP may be solved for the upper end.
func (b budget) affordsReduced(in *instance.Instance) bool {
	narrow := in.Regime == instance.Finite && len(in.Offline) <= narrowVertices
	return in.NumEdges() <= b.reducedEdges || narrow && graph.ArrivalEdges(in) <= float64(b.narrowEdges)
}
