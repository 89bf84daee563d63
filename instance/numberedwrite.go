package instance

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/stochmatch/stochmatch/instance/internal/builder"
	"github.com/stochmatch/stochmatch/instance/internal/limit"
	"github.com/stochmatch/stochmatch/internal/badinput"
)

// This file writes the formats that number the vertices. A bufio.Writer keeps its first error and gives it again on
// every later call, so a writer need not look at each result.

func writeMarket(out *bufio.Writer, in *Instance) error {
	size, err := in.matrixSize()
	if err != nil {
		return err
	}
	fmt.Fprintln(out, "%%MatrixMarket matrix coordinate real general")
	fmt.Fprintln(out, size.Rows, size.Columns, size.Entries)
	return in.writeRows(out, nil)
}

// writeEdgeList writes KONECT's form. Each vertex or arrival without edges gets an entry of value 0, which joins it
// to number 1 of the other side.
func writeEdgeList(out *bufio.Writer, in *Instance) error {
	size, err := in.matrixSize()
	if err != nil {
		return err
	} else if size.Rows == 0 {
		return badinput.Errorf("an edge list cannot hold an instance without arrivals; write JSON")
	}
	mentioned := make([]bool, len(in.Offline))
	for _, batch := range in.Batches {
		if len(batch.Edges) == 0 {
			size.Entries += uint64(batch.Size)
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
	fmt.Fprintf(out, "%% bip weighted\n%% %d %d %d\n", size.Entries+uint64(len(lone)), size.Rows, size.Columns)
	return cmp.Or(in.writeRows(out, []Edge{{}}), writeRow(out, 1, lone))
}

// matrixSize refuses an instance that a matrix cannot hold.
func (in *Instance) matrixSize() (builder.Extent, error) {
	size, err := in.unbatchedSize()
	weighted := slices.IndexFunc(in.Offline, func(v Vertex) bool { return v.Weight != 1 })
	switch {
	case in.Regime != Finite:
		err = errors.New("a matrix or edge list holds only finite instances; write this vanishing one as JSON")
	case weighted >= 0:
		err = fmt.Errorf("a matrix or edge list would lose the weight of %.40q; write JSON or CSV",
			in.Offline[weighted].Name)
	case err != nil:
		err = fmt.Errorf("with a row for every arrival there are %w; write JSON or CSV", err)
	}
	return size, badinput.Mark(err)
}

// unbatchedSize returns the size of a finite instance with each arrival on its own, or the limit that this passes.
func (in *Instance) unbatchedSize() (size builder.Extent, err error) {
	size.Columns = uint64(len(in.Offline))
	for i := 0; i < len(in.Batches) && err == nil; i++ {
		count := uint64(min(in.Batches[i].Size, limit.Arrivals+1))
		size.Rows += count
		size.Entries += count * uint64(len(in.Batches[i].Edges))
		err = size.Check()
	}
	return size, err
}

// writeRows writes a row for each arrival. One without edges gets the padding instead.
func (in *Instance) writeRows(out *bufio.Writer, padding []Edge) error {
	row := 0
	for _, batch := range in.Batches {
		if len(batch.Edges) == 0 {
			batch.Edges = padding
		}
		for range int(batch.Size) {
			row++
			if err := writeRow(out, row, batch.Edges); err != nil {
				return err
			}
		}
	}
	return nil
}

// writeRow writes a line of row, column and value for each edge.
func writeRow(out *bufio.Writer, row int, edges []Edge) (err error) {
	for _, edge := range edges {
		text := append(strconv.AppendInt(out.AvailableBuffer(), int64(row), 10), ' ')
		text = append(strconv.AppendInt(text, int64(edge.To)+1, 10), ' ')
		_, err = out.Write(append(appendNumber(text, edge.P), '\n'))
	}
	return err
}
