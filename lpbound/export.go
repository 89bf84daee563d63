package lpbound

import (
	"bufio"
	"context"
	"fmt"
	"io"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/lpbound/internal/verify"
)

// Export writes the linear program of Matching or Reduced in CPLEX LP format,
// for another solver. Names are made from indices, and a comment explains them.
// Where the plain variables would be lost in a solver's tolerances, they are
// rescaled, and the optimum is still the benchmark's value. If the gains are too
// small or too large for that, the objective is scaled too, by a power of ten
// that the comment and options.Warn give.
//
// The program is exact, with one exception. Reduced has no finite one if the
// instance is vanishing, and too long a one if its arrivals have more than two
// million edges in all. Export then solves it with ctx and options, and writes a
// relaxation whose optimum lies inside the bracket, even one that was cut short;
// the comment says so. It returns what [Certify] would, so that the caller need
// not solve again. For an exact program it solves nothing, and both are nil.
//
// Other benchmarks, and invalid instances, are refused before anything is written.
func Export(ctx context.Context, w io.Writer, in *instance.Instance, benchmark Benchmark, options Options) (answers []Answer, certificate *Certificate, err error) {
	if _, err := methodOf(benchmark); err != nil {
		return nil, nil, err
	}
	if benchmark != Matching && benchmark != Reduced {
		return nil, nil, badinput.Errorf("%s cannot be exported: only %s and %s are compact linear programs", benchmark, Matching, Reduced)
	}
	if err := in.Validate(); err != nil {
		return nil, nil, err
	}
	file := lpFile{Writer: bufio.NewWriter(w)}
	switch {
	case in.NumEdges() == 0:
		file.comment("stochmatch: the %s LP of an instance without edges.", benchmark)
		file.line("Maximize\n value: 0 x\nSubject To\n nothing: x <= 0")
	case benchmark == Matching:
		exportMatching(&file, in)
	case in.Regime == instance.Finite && arrivalEdges(in) <= maxReducedSlots:
		exportReduced(&file, in, meshOfArrivals(&file, in))
	default:
		if answers, certificate, err = Certify(ctx, in, []Benchmark{Reduced}, options); err != nil {
			return nil, nil, err
		}
		exportReduced(&file, in, meshOfPrices(&file, in, &certificate.proofs[0]))
	}
	file.line("End")
	if file.objectiveShift != 0 && options.Warn != nil {
		options.Warn(file.objectiveNote())
	}
	return answers, certificate, file.Flush()
}

// matchingAmount is the variable for the amount of batch b that goes along an edge.
func matchingAmount(in *instance.Instance, b int, edge instance.Edge) lpVariable {
	most := min(in.Batches[b].Size, 1/edge.P)
	return lpVariable{piece: b, vertex: edge.To, most: most, gain: in.Offline[edge.To].Weight * edge.P}
}

func exportMatching(file *lpFile, in *instance.Instance) {
	file.comment("stochmatch: the matching LP. Indices count from 0.")
	file.comment("x_B_U is the amount of batch B that goes to offline vertex U.")
	file.maximize(func(yield func(lpVariable) bool) {
		for b, batch := range in.Batches {
			for _, edge := range batch.Edges {
				if !yield(matchingAmount(in, b, edge)) {
					return
				}
			}
		}
	})
	loads := make([][]lpTerm, len(in.Offline))
	for b, batch := range in.Batches {
		var amounts []lpTerm
		for _, edge := range batch.Edges {
			amount := matchingAmount(in, b, edge)
			amounts, loads[edge.To] = append(amounts, lpTerm{1, amount}), append(loads[edge.To], lpTerm{edge.P, amount})
		}
		file.row(fmt.Sprintf("batch_%d", b), amounts, "<=", batch.Size)
	}
	for u, load := range loads {
		file.row(fmt.Sprintf("vertex_%d", u), load, "<=", 1)
	}
}

// reducedAmount is the variable for the amount of piece k that is offered along its edge number i.
func reducedAmount(mesh *reducedMesh, k, i int) lpVariable {
	piece := mesh.pieces[k]
	edge := mesh.edges(piece)[i]
	most := mesh.slots[piece.first+i].hit / edge.P
	return lpVariable{piece: k, vertex: edge.To, most: most, gain: mesh.in.Offline[edge.To].Weight * edge.P}
}

func exportReduced(file *lpFile, in *instance.Instance, mesh *reducedMesh) {
	file.comment("x_K_U is the amount of piece K that is offered to offline vertex U,")
	file.comment("and l_K_U is the load of U before piece K. Indices count from 0.")
	file.maximize(func(yield func(lpVariable) bool) {
		for k, piece := range mesh.pieces {
			for i := range mesh.edges(piece) {
				if !yield(reducedAmount(mesh, k, i)) {
					return
				}
			}
		}
	})
	// The load of a vertex is its load before its latest piece, and what that piece added.
	lessLatest := make([][]lpTerm, len(in.Offline))
	for k, piece := range mesh.pieces {
		if k == 0 || piece.batch != mesh.pieces[k-1].batch {
			file.comment("batch %d", piece.batch)
		}
		var offers []lpTerm
		for i := range mesh.edges(piece) {
			offers = append(offers, lpTerm{1, reducedAmount(mesh, k, i)})
		}
		file.row(fmt.Sprintf("piece_%d", k), offers, "<=", piece.size())
		for i, edge := range mesh.edges(piece) {
			u, offer := edge.To, offers[i].lpVariable
			load := lpVariable{isLoad: true, piece: k, vertex: u, most: 1}
			file.row(fmt.Sprintf("load_%d_%d", k, u), append([]lpTerm{{1, load}}, lessLatest[u]...), "=", 0)
			live := []lpTerm{{edge.P / mesh.slots[piece.first+i].hit, offer}, {1, load}}
			file.row(fmt.Sprintf("live_%d_%d", k, u), live, "<=", 1)
			lessLatest[u] = []lpTerm{{-1, load}, {-edge.P, offer}}
		}
	}
}

// meshOfArrivals makes each arrival a piece, and says so in the file.
func meshOfArrivals(file *lpFile, in *instance.Instance) *reducedMesh {
	file.comment("stochmatch: the reduced LP, exactly. Each piece is one arrival.")
	mesh := emptyReducedMesh(in)
	for b, batch := range in.Batches {
		for start := 0.0; start < batch.Size && len(batch.Edges) > 0; start++ {
			mesh.add(b, start, start+1, nil)
		}
	}
	return mesh
}

// meshOfPrices takes the pieces of a proof's dual, and says in the file what they give.
func meshOfPrices(file *lpFile, in *instance.Instance, proof *verify.Proof) *reducedMesh {
	file.comment("stochmatch: a relaxation of the reduced LP, which is infinite or too long")
	file.comment("to write. Batches are cut into pieces, and only their totals are limited.")
	file.comment("Its optimum is at least the true value, and both lie in the bracket")
	file.comment("[%v, %v].", proof.Lower, proof.Upper)
	mesh := emptyReducedMesh(in)
	for _, piece := range proof.Reduced.Prices {
		mesh.add(piece.Batch, 0, piece.Size, nil)
	}
	return mesh
}
