package instance

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/textdecode"
)

// headSize is how much of a file is searched for its format and its header.
const headSize = 64 << 10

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
	if o.P != 0 && !(o.P >= minMagnitude && o.P <= 1) {
		return fmt.Errorf("--p %v is outside [%v, 1]", o.P, minMagnitude)
	}
	if o.Layout != "" && !slices.Contains(Layouts(), o.Layout) {
		return fmt.Errorf("--as: unknown layout %.40q; choose from %s", o.Layout, Layouts())
	}
	_, err := parseColumns(o.Columns)
	return err
}

// ReadFile is Read on the file at path.
func ReadFile(path string, options ReadOptions) (*Instance, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, badinput.Mark(err)
	}
	defer func() { _ = file.Close() }()
	if info, err := file.Stat(); err == nil && info.Size() > maxBytes {
		return nil, badinput.Errorf("%s: %w", path, errTooManyBytes)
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
	in, how, err := readAnyFormat(r, name, options)
	if err == nil {
		err = in.Validate()
	}
	if err != nil {
		return nil, badinput.Errorf("%s: %w", name, err)
	}
	if how != "" && options.Note != nil {
		if options.P > 0 {
			how += fmt.Sprintf("; every edge has p = %v", options.P)
		}
		// The instance is good even if nobody hears of it.
		_, _ = fmt.Fprintf(options.Note, "note: %s: read as %s; %s\n", name, how, in.describeSize())
	}
	return in, nil
}

func (in *Instance) describeSize() string {
	total := 0.0
	for _, batch := range in.Batches {
		total += batch.Size
	}
	arrivals := counted(total, "arrival", "arrivals")
	if batches := float64(len(in.Batches)); batches != total {
		arrivals += " in " + counted(batches, "batch", "batches")
	}
	return arrivals + ", " + counted(float64(len(in.Offline)), "offline vertex", "offline vertices") + ", " +
		counted(float64(in.NumEdges()), "edge", "edges")
}

func counted(n float64, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return strconv.FormatFloat(n, 'f', -1, 64) + " " + many
}

func readAnyFormat(r io.Reader, name string, options ReadOptions) (in *Instance, how string, err error) {
	content, err := unpack(r, maxBytes)
	if err != nil {
		return nil, "", err
	}
	text := bufio.NewReaderSize(textdecode.NewReader(content), headSize)
	head, err := text.Peek(headSize)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return nil, "", err
	case err != nil && len(bytes.TrimSpace(head)) == 0:
		return nil, "", errors.New("the file is empty")
	case bytes.IndexByte(head, 0) >= 0:
		return nil, "", errors.New("the file is not text; unpack it, or save it as CSV")
	}
	c, ok := findCodec(func(c codec) bool { return c.recognises(head) })
	if !ok {
		c, ok = codecByExtension(name)
	}
	if !ok {
		return readSheet(text, options)
	}
	return c.read(text, options)
}

// edgeValue returns the probability or rate of an edge written as x, or 0 for
// no edge. The caller checks probabilities against 1.
func (o ReadOptions) edgeValue(x float64) (float64, error) {
	switch {
	case x == 0:
		return 0, nil
	case o.P > 0:
		return o.P, nil
	case x < 0:
		return 0, fmt.Errorf("edge value %v is negative", x)
	}
	return x, checkMagnitude("edge value", x)
}

func errAboveOne(p float64) error {
	return fmt.Errorf("probability %v is outside [0,1]; if the values are not probabilities, give one for all edges with --p", p)
}

var errEmptyName = errors.New("an offline vertex has an empty name")
