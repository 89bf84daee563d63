package instance

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"

	"github.com/stochmatch/stochmatch/instance/internal/limit"
)

// A cappedReader fails once its source has given more than left bytes, where
// an io.LimitedReader would feign the end of the file.
type cappedReader struct {
	source io.Reader
	left   int64
}

func (c *cappedReader) Read(p []byte) (int, error) {
	if c.left < 0 {
		return 0, limit.ErrBytes
	}
	n, err := c.source.Read(p[:min(int64(len(p)), c.left+1)])
	if c.left -= int64(n); c.left < 0 {
		return n - 1, limit.ErrBytes
	}
	return n, err
}

// unpack returns at most so many bytes of content, through gzip if r starts with
// its mark. A trial run that keeps only the packed bytes refuses a bomb or a
// damaged archive before any of it is parsed.
func unpack(r io.Reader, most int64) (io.Reader, error) {
	raw := bufio.NewReader(&cappedReader{r, most})
	if mark, err := raw.Peek(2); errors.Is(err, io.EOF) {
		return bytes.NewReader(mark), nil
	} else if string(mark) != "\x1f\x8b" {
		return raw, err
	}
	var packed bytes.Buffer
	trial, err := gzip.NewReader(io.TeeReader(raw, &packed))
	if err == nil {
		_, err = io.Copy(io.Discard, &cappedReader{trial, most})
	}
	switch {
	case errors.Is(err, limit.ErrBytes):
		return nil, err
	case err != nil:
		return nil, fmt.Errorf("the gzip data is damaged or cut off: %w", err)
	}
	return gzip.NewReader(&packed)
}
