package instance

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/gzip"
	"fmt"
	"io"
	"path/filepath"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/stochmatch/stochmatch/instance/internal/limit"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/safefile"
)

// Write writes the instance so that Read gives it back exactly, except that
// MatrixMarket and EdgeList number the offline vertices from 1 and split the
// batches into single arrivals.
//
// Before writing anything it refuses an invalid instance, names that are empty or repeated,
// and whatever the format would lose, such as the vanishing regime in CSV.
func Write(w io.Writer, in *Instance, format Format) error {
	c := format.codec()
	if c == nil {
		return badinput.Errorf("cannot write the format %q", format)
	}
	if err := in.Validate(); err != nil {
		return err
	}
	if err := cmp.Or(limit.CheckSize(len(in.Batches), len(in.Offline), in.NumEdges()), in.checkNames()); err != nil {
		return badinput.Errorf("the file could not be read back: %w", err)
	}
	out := bufio.NewWriterSize(w, 64<<10)
	if err := c.write(out, in); err != nil {
		return err
	}
	return out.Flush()
}

// WriteNamed is Write for a file of this name: it goes through gzip if the name ends in .gz.
func WriteNamed(w io.Writer, name string, in *Instance, format Format) error {
	if !strings.EqualFold(filepath.Ext(name), gzipExtension) {
		return Write(w, in, format)
	}
	packed := gzip.NewWriter(w)
	if err := Write(packed, in, format); err != nil {
		return err
	}
	return packed.Close()
}

// WriteFile is Write to the file at path, through gzip if path ends in .gz.
// The file is replaced whole or not at all.
func WriteFile(path string, in *Instance, format Format) error {
	return safefile.Write(path, func(w io.Writer) error { return WriteNamed(w, path, in, format) })
}

// MarshalJSON returns what Write writes as JSON. Its receiver is a value so
// that it also applies to an Instance held by value.
func (in Instance) MarshalJSON() ([]byte, error) {
	var out bytes.Buffer
	err := Write(&out, &in, JSON)
	return out.Bytes(), err
}

func (in *Instance) checkNames() error {
	seen := make(map[string]bool, len(in.Offline))
	for u, vertex := range in.Offline {
		if name := vertex.Name; name == "" || len(name) > limit.Name || !utf8.ValidString(name) {
			return fmt.Errorf("offline[%d]: the name %.40q is not 1 to %d bytes of UTF-8", u, name, limit.Name)
		} else if seen[name] {
			return fmt.Errorf("offline[%d]: vertex %.40q is repeated", u, name)
		}
		seen[vertex.Name] = true
	}
	return nil
}

// appendNumber appends the shortest text that reads back as x, which is not negative.
func appendNumber(text []byte, x float64) []byte {
	if x == 0 || x >= 1e-6 && x <= limit.Count {
		return strconv.AppendFloat(text, x, 'f', -1, 64)
	}
	return strconv.AppendFloat(text, x, 'e', -1, 64)
}

func formatNumber(x float64) string { return string(appendNumber(nil, x)) }
