package lpbound

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/lpbound/internal/verify"
)

// Export writes the linear program of Matching or Reduced in CPLEX LP format,
// for another solver. Names are made from indices, and a comment explains them.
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
	return answers, certificate, file.Flush()
}

func exportMatching(file *lpFile, in *instance.Instance) {
	file.comment("stochmatch: the matching LP. Indices count from 0.")
	file.comment("x_B_U is the amount of batch B that goes to offline vertex U.")
	file.line("Maximize")
	file.row("value")
	byVertex := make([][]instance.Edge, len(in.Offline))
	for b, batch := range in.Batches {
		for _, edge := range batch.Edges {
			file.term(in.Offline[edge.To].Weight*edge.P, 'x', b, edge.To)
			byVertex[edge.To] = append(byVertex[edge.To], instance.Edge{To: b, P: edge.P})
		}
	}
	file.line("\nSubject To")
	for b, batch := range in.Batches {
		file.capacity("batch", b, batch.Edges, batch.Size)
	}
	for u, edges := range byVertex {
		if len(edges) == 0 {
			continue
		}
		file.row("vertex_%d", u)
		for _, edge := range edges {
			file.term(edge.P, 'x', edge.To, u)
		}
		file.limit("<=", 1)
	}
}

func exportReduced(file *lpFile, in *instance.Instance, mesh *reducedMesh) {
	file.comment("x_K_U is the amount of piece K that is offered to offline vertex U,")
	file.comment("and l_K_U is the load of U before piece K. Indices count from 0.")
	file.line("Maximize")
	file.row("value")
	for k, piece := range mesh.pieces {
		for _, edge := range mesh.edges(piece) {
			file.term(in.Offline[edge.To].Weight*edge.P, 'x', k, edge.To)
		}
	}
	file.line("\nSubject To")
	// A vertex's latest piece and its p there, which is 0 before the first.
	latest, latestP := make([]int, len(in.Offline)), make([]float64, len(in.Offline))
	for k, piece := range mesh.pieces {
		if k == 0 || piece.batch != mesh.pieces[k-1].batch {
			file.comment("batch %d", piece.batch)
		}
		file.capacity("piece", k, mesh.edges(piece), piece.size())
		for i, edge := range mesh.edges(piece) {
			u := edge.To
			file.row("load_%d_%d", k, u)
			file.term(1, 'l', k, u)
			if latestP[u] > 0 {
				file.term(-1, 'l', latest[u], u)
				file.term(-latestP[u], 'x', latest[u], u)
			}
			file.limit("=", 0)
			file.row("live_%d_%d", k, u)
			file.term(edge.P/mesh.slots[piece.first+i].hit, 'x', k, u)
			file.term(1, 'l', k, u)
			file.limit("<=", 1)
			latest[u], latestP[u] = k, edge.P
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

// An lpFile writes CPLEX LP format. Flush reports the first error.
type lpFile struct {
	*bufio.Writer
	// terms counts those of the current row.
	terms int
}

// termsPerLine keeps lines well within the format's 255 characters.
const termsPerLine = 3

func (f *lpFile) line(text string) { fmt.Fprintln(f, text) }

func (f *lpFile) comment(format string, args ...any) { fmt.Fprintf(f, `\ `+format+"\n", args...) }

func (f *lpFile) row(name string, args ...any) {
	fmt.Fprintf(f, " "+name+":", args...)
	f.terms = 0
}

func (f *lpFile) term(coefficient float64, variable rune, piece, vertex int) {
	if f.terms > 0 && f.terms%termsPerLine == 0 {
		fmt.Fprint(f, "\n  ")
	}
	f.terms++
	sign, factor := '+', ""
	if coefficient < 0 {
		sign = '-'
	}
	if size := math.Abs(coefficient); size != 1 {
		factor = strconv.FormatFloat(size, 'g', -1, 64) + " "
	}
	fmt.Fprintf(f, " %c %s%c_%d_%d", sign, factor, variable, piece, vertex)
}

func (f *lpFile) limit(relation string, value float64) { fmt.Fprintf(f, " %s %v\n", relation, value) }

// capacity writes the row that shares out a batch or a piece, if it has edges.
func (f *lpFile) capacity(name string, index int, edges []instance.Edge, size float64) {
	if len(edges) == 0 {
		return
	}
	f.row("%s_%d", name, index)
	for _, edge := range edges {
		f.term(1, 'x', index, edge.To)
	}
	f.limit("<=", size)
}
