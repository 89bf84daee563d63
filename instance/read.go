package instance

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/stochmatch/stochmatch/instance/internal/builder"
	"github.com/stochmatch/stochmatch/instance/internal/grid"
	"github.com/stochmatch/stochmatch/instance/internal/limit"
	"github.com/stochmatch/stochmatch/instance/internal/number"
	"github.com/stochmatch/stochmatch/instance/internal/sheet"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/textdecode"
)

// A Layout says what the rows of a file of cells mean.
type Layout string

const (
	// LayoutTable has a header, and then an edge in each row. Both sides are in order of first appearance.
	LayoutTable Layout = sheet.Table
	// LayoutEdges has an edge in each row, and needs no header. A side of numbers is in ascending order.
	LayoutEdges Layout = sheet.Edges
	// LayoutMatrix has a row for each arrival and a column for each offline vertex, with or without labels.
	LayoutMatrix Layout = sheet.Matrix
)

// Layouts returns every Layout.
func Layouts() []Layout { return []Layout{LayoutTable, LayoutEdges, LayoutMatrix} }

// Roles returns the roles that ReadOptions.Columns can give to columns.
func Roles() []string { return sheet.Roles() }

// ReadOptions changes how a file is read.
type ReadOptions struct {
	// P, if not 0, becomes the probability of every edge whose value is not 0.
	// A vanishing file has no probabilities, and is refused.
	P float64
	// Layout, if set, settles the layout of a table, an edge list or a dense matrix.
	Layout Layout
	// Columns gives columns their [Roles], as in "arrival=segment,count=3". A column is a heading, a number
	// from 1, or "none". Other roles are still found by their headings, and the remaining columns are ignored.
	Columns string
	// Note, if set, gets one line that says how the file was read, unless it is JSON.
	Note io.Writer
}

func (o ReadOptions) check() error {
	if o.P != 0 && !(o.P >= limit.MinValue && o.P <= 1) {
		return fmt.Errorf("--p %v is outside [%v, 1]", o.P, limit.MinValue)
	}
	if o.Layout != "" && !slices.Contains(Layouts(), o.Layout) {
		return fmt.Errorf("--as: unknown layout %.40q; choose from %s", o.Layout, Layouts())
	}
	_, err := sheet.ParseColumns(o.Columns)
	return err
}

// ReadFile is Read on the file at path.
func ReadFile(path string, options ReadOptions) (*Instance, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, badinput.Mark(err)
	}
	defer func() { _ = file.Close() }()
	if info, err := file.Stat(); err == nil && info.Size() > limit.Bytes {
		return nil, badinput.Errorf("%s: %w", path, limit.ErrBytes)
	}
	return Read(file, path, options)
}

// Read reads a valid instance in any Format, plain or gzipped, which it tells
// from the content or else from the extension of name. It refuses more than
// 1 GiB of text, ten million batches, MaxOffline or MaxEdges.
//
// An error is one line that gives name, the place and the cause. A file that could be read in
// several ways is refused, and the error gives the options for each, as flags of the command.
// Memory is linear in the input, and so is time, but for sorting the edges of a batch that lists
// them out of order.
func Read(r io.Reader, name string, options ReadOptions) (*Instance, error) {
	if err := options.check(); err != nil {
		return nil, badinput.Mark(err)
	}
	in, notes, err := readAnyFormat(r, name, options)
	if err = cmp.Or(err, in.Validate()); err != nil {
		return nil, badinput.Errorf("%s: %w", name, err)
	}
	if notes != nil && options.Note != nil {
		if options.P > 0 {
			notes = append(notes, fmt.Sprint("every edge has p = ", options.P))
		}
		// The instance is good even if the note cannot be written.
		fmt.Fprintf(options.Note, "note: %s: read as %s; %s\n", name, strings.Join(notes, "; "), in.describeSize())
	}
	return in, nil
}

func (in *Instance) describeSize() string {
	total := 0.0
	for _, batch := range in.Batches {
		total += batch.Size
	}
	arrivals := number.Counted(total, "arrival", "arrivals")
	if float64(len(in.Batches)) != total {
		arrivals += " in " + number.Counted(len(in.Batches), "batch", "batches")
	}
	return arrivals + ", " + number.Counted(len(in.Offline), "offline vertex", "offline vertices") + ", " +
		number.Counted(in.NumEdges(), "edge", "edges")
}

// readAnyFormat decodes the text, and hands it to the row of the table of formats that it belongs to.
func readAnyFormat(r io.Reader, name string, options ReadOptions) (in *Instance, notes []string, err error) {
	content, err := unpack(r, limit.Bytes)
	if err != nil {
		return nil, nil, err
	}
	text := bufio.NewReaderSize(textdecode.NewReader(content), grid.BlockSize)
	start, err := text.Peek(grid.BlockSize)
	head := string(start)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return nil, nil, err
	case err != nil && strings.TrimSpace(head) == "":
		return nil, nil, errors.New("the file is empty")
	case strings.Contains(head, "\x00"):
		return nil, nil, errors.New("the file is not text; unpack it, or save it as CSV")
	}
	c := cmp.Or(findCodec(func(c *codec) bool { return c.recognises(head) }), codecByExtension(name), CSV.codec())
	return c.read(text, builder.Options{P: options.P, Layout: string(options.Layout), Columns: options.Columns})
}

// viaGraph makes a codec's reader of a parser that returns a finished graph.
func viaGraph(parse func(io.Reader, builder.Options) (*builder.Graph, error)) reader {
	return func(text io.Reader, options builder.Options) (*Instance, []string, error) {
		graph, err := parse(text, options)
		if err != nil {
			return nil, nil, err
		}
		// A vertex that only a size line declares has its number for a name, and no edges.
		in := &Instance{Regime: Finite, Batches: slices.Grow([]Batch(nil), graph.Arrivals.Size)}
		for u := range graph.Offline.Size {
			in.Offline = append(in.Offline, Vertex{strconv.Itoa(u + 1), 1})
		}
		for range graph.Arrivals.Size {
			in.Batches = append(in.Batches, Batch{Size: 1})
		}
		for _, vertex := range graph.Offline.Vertices {
			in.Offline[vertex.Place] = Vertex{vertex.String(), vertex.Amount}
		}
		for i, arrival := range graph.Arrivals.Vertices {
			edges := slices.Grow([]Edge(nil), len(arrival.Entries))
			for _, entry := range arrival.Entries {
				edges = append(edges, Edge{int(entry.To), entry.P})
			}
			in.Batches[arrival.Place] = Batch{arrival.Amount, edges}
			graph.Arrivals.Vertices[i].Entries = nil // The edges need not be in memory twice.
		}
		return in, graph.Notes, nil
	}
}
