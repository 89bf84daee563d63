package instance

import (
	"bufio"
	"fmt"
	"strconv"

	"github.com/stochmatch/stochmatch/internal/badinput"
)

func writeMatrix(out *bufio.Writer, in *Instance) error {
	size, err := in.matrixSize()
	if err != nil {
		return err
	}
	w := entryWriter{out: out}
	_, w.err = fmt.Fprintf(out, "%%%%MatrixMarket matrix coordinate real general\n%d %d %d\n", size.rows, size.columns, size.entries)
	w.writeRows(in, func(uint64, []Edge) {})
	return w.err
}

// writeEdgeList writes KONECT's form, with entries of value 0 for the vertices
// and arrivals that no edge mentions.
func writeEdgeList(out *bufio.Writer, in *Instance) error {
	size, err := in.matrixSize()
	if err != nil {
		return err
	}
	if size.rows == 0 {
		return badinput.Errorf("an edge list cannot hold an instance without arrivals; write JSON")
	}
	mentioned := make([]bool, len(in.Offline))
	for _, batch := range in.Batches {
		if len(batch.Edges) == 0 {
			size.entries += uint64(batch.Size)
		}
		for _, edge := range batch.Edges {
			mentioned[edge.To] = true
		}
	}
	var lone []Edge
	for u, seen := range mentioned {
		if !seen {
			lone = append(lone, Edge{To: u})
		}
	}
	size.entries += uint64(len(lone))
	w := entryWriter{out: out}
	_, w.err = fmt.Fprintf(out, "%% bip weighted\n%% %d %d %d\n", size.entries, size.rows, size.columns)
	w.writeRows(in, func(row uint64, edges []Edge) {
		if len(edges) == 0 {
			w.write(row, []Edge{{}})
		}
	})
	w.write(1, lone)
	return w.err
}

// matrixSize refuses an instance that a matrix cannot hold.
func (in *Instance) matrixSize() (extent, error) {
	if in.Regime != Finite {
		return extent{}, badinput.Errorf("a matrix or edge list holds only finite instances; write this vanishing one as JSON")
	}
	for _, vertex := range in.Offline {
		if vertex.Weight != 1 {
			return extent{}, badinput.Errorf("a matrix or edge list would lose the weight of %.40q; write JSON or CSV", vertex.Name)
		}
	}
	size, err := in.unbatchedSize()
	if err != nil {
		return extent{}, badinput.Errorf("with a row for every arrival there are %w; write JSON or CSV", err)
	}
	return size, nil
}

// unbatchedSize returns the size of a finite instance with each arrival on its
// own, or the limit that this would pass.
func (in *Instance) unbatchedSize() (extent, error) {
	size := extent{columns: uint64(len(in.Offline))}
	for _, batch := range in.Batches {
		count := uint64(min(batch.Size, maxArrivals+1))
		size.rows += count
		size.entries += count * uint64(len(batch.Edges))
		if err := size.check(); err != nil {
			return extent{}, err
		}
	}
	return size, nil
}

// An entryWriter writes lines of row, column and value until one fails.
type entryWriter struct {
	out *bufio.Writer
	err error
}

// writeRows writes a row for each arrival, and calls after with it.
func (w *entryWriter) writeRows(in *Instance, after func(row uint64, edges []Edge)) {
	var row uint64
	for _, batch := range in.Batches {
		for range int(batch.Size) {
			row++
			w.write(row, batch.Edges)
			after(row, batch.Edges)
		}
	}
}

func (w *entryWriter) write(row uint64, edges []Edge) {
	for i := 0; i < len(edges) && w.err == nil; i++ {
		text := append(strconv.AppendUint(w.out.AvailableBuffer(), row, 10), ' ')
		text = append(strconv.AppendInt(text, int64(edges[i].To)+1, 10), ' ')
		_, w.err = w.out.Write(append(appendNumber(text, edges[i].P), '\n'))
	}
}
