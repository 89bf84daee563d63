package reduced

import (
	"fmt"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/graph"
	"github.com/stochmatch/stochmatch/lpbound/internal/lpfile"
	"github.com/stochmatch/stochmatch/lpbound/internal/verify"
)

// Export writes the LP. It is exact, with a piece for each arrival, if the instance is finite and not too long.
// Otherwise Export calls solve, and writes the outer LP on the pieces behind the proof's upper end.
func Export(file *lpfile.File, in *instance.Instance, solve func() (*verify.Proof, error)) error {
	if in.Regime == instance.Finite && graph.ArrivalEdges(in) <= MaxSlots {
		exportMesh(file, in, meshOfArrivals(file, in))
		return nil
	}
	proof, err := solve()
	if err == nil {
		exportMesh(file, in, meshOfPrices(file, in, proof))
	}
	return err
}

// amountAlong is the variable for the amount of piece k that is offered along its edge number i.
func amountAlong(mesh *mesh, k, i int) lpfile.Variable {
	piece := mesh.pieces[k]
	edge := mesh.edges(piece)[i]
	most := mesh.slots[piece.first+i].success / edge.P
	return lpfile.Variable{Piece: k, Vertex: edge.To, Most: most, Gain: mesh.in.Offline[edge.To].Weight * edge.P}
}

// exportMesh writes the outer LP of a mesh, with every constraint.
func exportMesh(file *lpfile.File, in *instance.Instance, mesh *mesh) {
	file.Comment("x_K_U is the amount of piece K that is offered to offline vertex U,")
	file.Comment("and l_K_U is the load of U before piece K. Indices count from 0.")
	file.Maximize(func(yield func(lpfile.Variable) bool) {
		for k, piece := range mesh.pieces {
			for i := range mesh.edges(piece) {
				if !yield(amountAlong(mesh, k, i)) {
					return
				}
			}
		}
	})
	// The load of a vertex is its load before its latest piece, and what that piece added.
	lessLatest := make([][]lpfile.Term, len(in.Offline))
	for k, piece := range mesh.pieces {
		if k == 0 || piece.batch != mesh.pieces[k-1].batch {
			file.Comment("batch %d", piece.batch)
		}
		var offers []lpfile.Term
		for i := range mesh.edges(piece) {
			offers = append(offers, amountAlong(mesh, k, i).Times(1))
		}
		file.Row(fmt.Sprintf("piece_%d", k), offers, "<=", piece.size())
		for i, edge := range mesh.edges(piece) {
			u, offer := edge.To, offers[i].Variable
			load := lpfile.Variable{IsLoad: true, Piece: k, Vertex: u, Most: 1}
			file.Row(fmt.Sprintf("load_%d_%d", k, u), append([]lpfile.Term{load.Times(1)}, lessLatest[u]...), "=", 0)
			live := []lpfile.Term{offer.Times(edge.P / mesh.slots[piece.first+i].success), load.Times(1)}
			file.Row(fmt.Sprintf("live_%d_%d", k, u), live, "<=", 1)
			lessLatest[u] = []lpfile.Term{load.Times(-1), offer.Times(-edge.P)}
		}
	}
}

// meshOfArrivals makes each arrival a piece, and says so in the file.
func meshOfArrivals(file *lpfile.File, in *instance.Instance) *mesh {
	file.Comment("stochmatch: the reduced LP, exactly. Each piece is one arrival.")
	mesh := emptyMesh(in)
	for b, batch := range in.Batches {
		for start := 0.0; start < batch.Size && len(batch.Edges) > 0; start++ {
			mesh.add(b, start, start+1, nil)
		}
	}
	return mesh
}

// meshOfPrices takes the pieces of a proof's dual, and says in the file what they give.
func meshOfPrices(file *lpfile.File, in *instance.Instance, proof *verify.Proof) *mesh {
	file.Comment("stochmatch: a relaxation of the reduced LP, which is infinite or too long")
	file.Comment("to write. Batches are cut into pieces, and only their totals are limited.")
	file.Comment("Its optimum is at least the true value, and both lie in the bracket")
	file.Comment("[%v, %v].", proof.Lower, proof.Upper)
	mesh := emptyMesh(in)
	for _, piece := range verify.PartOf[verify.ReducedProof](proof).Prices {
		mesh.add(piece.Batch, 0, piece.Size, nil)
	}
	return mesh
}
