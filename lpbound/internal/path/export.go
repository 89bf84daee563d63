package path

import (
	"fmt"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/lpbound/internal/lpfile"
	"github.com/stochmatch/stochmatch/lpbound/internal/verify"
)

// Export writes the LP, or refuses an instance that Admit refuses. It is always exact, so nothing needs to be solved.
func Export(file *lpfile.File, in *instance.Instance, _ func() (*verify.Proof, error)) error {
	p, err := newProgram(in)
	if err != nil {
		return fmt.Errorf("path: %w", err)
	}
	offers, terms := make([]lpfile.Variable, len(p.columns)), make([][]lpfile.Term, p.rows)
	for j, column := range p.columns {
		offers[j] = lpfile.Variable{Piece: column.rows[0], Vertex: column.vertexRow() - p.arrivalRows, Most: 1,
			Gain: column.gain}
		for _, row := range column.rows {
			terms[row] = append(terms[row], offers[j].Times(1))
		}
	}
	file.Comment("stochmatch: the path LP. A row is an arrival, or a vertex, in one outcome of its component.")
	file.Comment("x_A_U is the offer from arrival_A to vertex_U, in whose outcome that edge succeeds.")
	file.Comment("It is also the offer in the outcome that differs only in that edge.")
	file.Maximize(slices.Values(offers))
	for row := range p.arrivalRows {
		file.Row(fmt.Sprintf("arrival_%d", row), terms[row], "<=", 1)
	}
	for row, terms := range terms[p.arrivalRows:] {
		file.Row(fmt.Sprintf("vertex_%d", row), terms, "<=", 1)
	}
	return nil
}
