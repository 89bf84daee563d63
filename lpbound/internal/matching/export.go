package matching

import (
	"fmt"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/lpbound/internal/lpfile"
	"github.com/stochmatch/stochmatch/lpbound/internal/verify"
)

// amountAlong is the variable for the amount of batch b that goes along an edge.
func amountAlong(in *instance.Instance, b int, edge instance.Edge) lpfile.Variable {
	most := min(in.Batches[b].Size, 1/edge.P)
	return lpfile.Variable{Piece: b, Vertex: edge.To, Most: most, Gain: in.Offline[edge.To].Weight * edge.P}
}

// Export writes the LP. It is always exact, so nothing needs to be solved.
func Export(file *lpfile.File, in *instance.Instance, _ func() (*verify.Proof, error)) error {
	file.Comment("stochmatch: the matching LP. Indices count from 0.")
	file.Comment("x_B_U is the amount of batch B that goes to offline vertex U.")
	file.Maximize(func(yield func(lpfile.Variable) bool) {
		for b, batch := range in.Batches {
			for _, edge := range batch.Edges {
				if !yield(amountAlong(in, b, edge)) {
					return
				}
			}
		}
	})
	loads := make([][]lpfile.Term, len(in.Offline))
	for b, batch := range in.Batches {
		var amounts []lpfile.Term
		for _, edge := range batch.Edges {
			amount := amountAlong(in, b, edge)
			amounts, loads[edge.To] = append(amounts, amount.Times(1)), append(loads[edge.To], amount.Times(edge.P))
		}
		file.Row(fmt.Sprintf("batch_%d", b), amounts, "<=", batch.Size)
	}
	for u, load := range loads {
		file.Row(fmt.Sprintf("vertex_%d", u), load, "<=", 1)
	}
	return nil
}
