package instance

import (
	"bufio"
	"encoding/csv"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/stochmatch/stochmatch/instance/internal/builder"
	"github.com/stochmatch/stochmatch/instance/internal/grid"
	"github.com/stochmatch/stochmatch/internal/badinput"
)

// tableWriter returns the writer of a table with this delimiter. The table has a row for each edge, and rows with
// p = 0 where the edges alone would lose a vertex, an arrival or the offline order.
func tableWriter(delimiter rune) func(*bufio.Writer, *Instance) error {
	return func(out *bufio.Writer, in *Instance) error {
		if err := in.checkFitsTable(); err != nil {
			return err
		}
		table := csv.NewWriter(out)
		table.Comma = delimiter
		return in.writeTable(table)
	}
}

func (in *Instance) checkFitsTable() error {
	if in.Regime != Finite {
		return badinput.Errorf("CSV and TSV hold only finite instances; write this vanishing one as JSON")
	}
	var read builder.Side
	for u, vertex := range in.Offline {
		if int(read.Index(builder.Label{Name: vertex.Name})) != u {
			return badinput.Errorf("CSV and TSV would merge %.40q with a like name; write JSON", vertex.Name)
		}
		if vertex.Name != grid.Clean(vertex.Name) || strings.ContainsFunc(vertex.Name, unicode.IsControl) {
			return badinput.Errorf("CSV and TSV would change the outer spaces, control characters "+
				"or combining accents of the name %.40q; write JSON", vertex.Name)
		}
	}
	return nil
}

func (in *Instance) writeTable(table *csv.Writer) (err error) {
	counted := slices.ContainsFunc(in.Batches, func(b Batch) bool { return b.Size != 1 })
	weighted := slices.ContainsFunc(in.Offline, func(v Vertex) bool { return v.Weight != 1 })
	var row []string
	emit := func(arrival, offline, p, count, weight string) {
		row = append(row[:0], arrival, offline, p)
		if counted {
			row = append(row, count)
		}
		if weighted {
			row = append(row, weight)
		}
		err = table.Write(row)
	}
	emit("arrival", "offline", "p", "count", "weight")
	declare := !in.edgesGiveOfflineOrder()
	names, weights := make([]string, len(in.Offline)), make([]string, len(in.Offline))
	for u, vertex := range in.Offline {
		if names[u], weights[u] = grid.GuardName(vertex.Name), formatNumber(vertex.Weight); declare {
			emit("", names[u], "0", "", weights[u])
		}
	}
	for i := 0; i < len(in.Batches) && err == nil; i++ {
		batch := in.Batches[i]
		arrival, count := "v"+strconv.Itoa(i), formatNumber(batch.Size)
		if len(batch.Edges) == 0 {
			emit(arrival, "", "0", count, "")
		}
		for _, edge := range batch.Edges {
			emit(arrival, names[edge.To], formatNumber(edge.P), count, weights[edge.To])
		}
	}
	table.Flush()
	return table.Error()
}

// edgesGiveOfflineOrder reports whether the edges mention every offline vertex,
// and first do so in order.
func (in *Instance) edgesGiveOfflineOrder() bool {
	next := 0
	for _, batch := range in.Batches {
		for _, edge := range batch.Edges {
			if edge.To > next {
				return false
			}
			next = max(next, edge.To+1)
		}
	}
	return next == len(in.Offline)
}
