package instance

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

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
// An error is one line that gives name,
// the place and the cause. Memory is linear in the input, and so is time, but
// for sorting the edges of a batch that lists them out of order.
func Read(r io.Reader, name string, options ReadOptions) (*Instance, error) {
	if options.P != 0 && !(options.P >= minMagnitude && options.P <= 1) {
		return nil, badinput.Errorf("--p %v is outside [%v, 1]", options.P, minMagnitude)
	}
	in, err := readAnyFormat(r, name, options)
	if err == nil {
		err = in.Validate()
	}
	if err != nil {
		return nil, badinput.Errorf("%s: %w", name, err)
	}
	return in, nil
}

func readAnyFormat(r io.Reader, name string, options ReadOptions) (*Instance, error) {
	content, err := unpack(r, maxBytes)
	if err != nil {
		return nil, err
	}
	text := bufio.NewReaderSize(textdecode.NewReader(content), headSize)
	head, err := text.Peek(headSize)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return nil, err
	case err != nil && len(bytes.TrimSpace(head)) == 0:
		return nil, errors.New("the file is empty")
	case bytes.IndexByte(head, 0) >= 0:
		return nil, errors.New("the file is not text; unpack it, or save it as CSV")
	}
	c, ok := findCodec(func(c codec) bool { return c.recognises(head) })
	if !ok {
		c, ok = codecByExtension(name)
	}
	if !ok {
		return nil, errors.New("line 1: neither a JSON object, a Matrix Market file, an edge list of numbers nor a table with the header arrival,offline,p")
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

// parseDecimal is strconv.ParseFloat for finite decimal numbers alone. It does
// not let a tiny number become 0, which would delete an edge.
func parseDecimal(text string) (x float64, ok bool) {
	nonzero, inExponent := false, false
	for _, c := range []byte(text) {
		switch {
		case c >= '1' && c <= '9':
			nonzero = nonzero || !inExponent
		case c == 'e' || c == 'E':
			inExponent = true
		case c != '0' && c != '.' && c != '-' && c != '+':
			return 0, false
		}
	}
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil && (x != 0 || !nonzero)
}

func errNotNumber(text string) error {
	return fmt.Errorf("%.40q is not a number that a float64 can hold", strings.ToValidUTF8(text, "?"))
}
