package lpbound

import (
	"github.com/stochmatch/stochmatch/instance"
)

// A soptBudget is the work allowed, in steps of about a nanosecond, for the
// first sweeps of the recursion, for finer ones, and for simulation. Setting the
// recursion up may cost as much again as its first sweeps.
type soptBudget struct {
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
	// soptChoosingEdges keeps the policies and prices within about 800 MB.
	soptChoosingEdges = 5_000_000
	// soptNarrow is the most vertices on which the reduced LP is quick however long the instance.
	soptNarrow = 48
)

func newSOptBudget(options Options) soptBudget {
	switch {
	case options.quick():
		return soptBudget{first: 1e6, simulating: 5e5}
	case options.Effort == Modest:
		return soptBudget{first: 1.5e9, refining: 1e9, simulating: 1e9, choosingEdges: soptChoosingEdges}
	}
	budget := soptBudget{
		first: 3e10, refining: 8e9, simulating: 1.5e9,
		choosingEdges: soptChoosingEdges, reducedEdges: 1000, narrowEdges: 50_000,
	}
	if options.Time > 0 {
		budget.timed, budget.reducedEdges = true, maxReducedSlots
	}
	return budget
}

func (b soptBudget) affordsReduced(in *instance.Instance) bool {
	narrow := in.Regime == instance.Finite && len(in.Offline) <= soptNarrow
	return in.NumEdges() <= b.reducedEdges || narrow && arrivalEdges(in) <= float64(b.narrowEdges)
}
