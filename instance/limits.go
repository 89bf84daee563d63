package instance

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
)

const (
	// maxBytes limits a file, after decompression.
	maxBytes = 1 << 30
	// maxLine limits a line, or a token of JSON, which may be all on one line.
	maxLine = 1 << 20
	// maxName keeps a name below maxLine however it is escaped.
	maxName = 64 << 10
	// maxArrivals limits the batches of a file.
	maxArrivals = 10_000_000
)

var (
	errTooManyOffline  = fmt.Errorf("more than the limit of %d offline vertices", MaxOffline)
	errTooManyEdges    = fmt.Errorf("more than the limit of %d edges", MaxEdges)
	errTooManyArrivals = fmt.Errorf("more than the limit of %d separate arrivals", maxArrivals)
	errTooManyBytes    = errors.New("larger than the limit of 1 GiB, uncompressed")
	errLongLine        = errors.New("longer than the limit of 1 MiB")
)

// checkSize refuses sizes beyond the limits, whether counted or only claimed.
func checkSize(arrivals, offline, edges uint64) error {
	switch {
	case offline > MaxOffline:
		return errTooManyOffline
	case edges > MaxEdges:
		return errTooManyEdges
	case arrivals > maxArrivals:
		return errTooManyArrivals
	}
	return nil
}

// A cappedReader fails once its source has given more than left bytes, where
// an io.LimitedReader would feign the end of the file.
type cappedReader struct {
	source io.Reader
	left   int64
	excess error
}

func (c *cappedReader) Read(p []byte) (int, error) {
	if c.left < 0 {
		return 0, c.excess
	}
	n, err := c.source.Read(p[:min(int64(len(p)), c.left+1)])
	if c.left -= int64(n); c.left < 0 {
		return n - 1, c.excess
	}
	return n, err
}

// unpack returns at most limit bytes of content, through gzip if r starts with
// its mark. A trial run that keeps only the packed bytes refuses a bomb or a
// damaged archive before any of it is parsed.
func unpack(r io.Reader, limit int64) (io.Reader, error) {
	raw := &cappedReader{r, limit, errTooManyBytes}
	var start bytes.Buffer
	if _, err := io.CopyN(&start, raw, 2); exceptEOF(err) != nil {
		return nil, err
	}
	whole := io.MultiReader(&start, raw)
	switch {
	case start.Len() < 2:
		return &start, nil
	case start.String() != "\x1f\x8b":
		return whole, nil
	}
	var packed bytes.Buffer
	trial, err := gzip.NewReader(bufio.NewReaderSize(io.TeeReader(whole, &packed), headSize))
	if err == nil {
		_, err = io.Copy(io.Discard, &cappedReader{trial, limit, errTooManyBytes})
	}
	switch {
	case errors.Is(err, errTooManyBytes):
		return nil, err
	case err != nil:
		return nil, fmt.Errorf("the gzip data is damaged or cut off: %w", err)
	}
	return gzip.NewReader(&packed)
}
