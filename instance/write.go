package instance

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"strconv"
	"unicode/utf8"

	"github.com/stochmatch/stochmatch/internal/badinput"
)

// Write writes the instance so that Read gives it back exactly. Before writing
// anything it refuses an invalid instance, names that are empty or repeated,
// and whatever the format would lose, such as the vanishing regime in CSV.
func Write(w io.Writer, in *Instance, format Format) error {
	c, ok := findCodec(func(c codec) bool { return c.format == format && c.write != nil })
	if !ok {
		return badinput.Errorf("cannot write the format %q", format)
	}
	if err := in.Validate(); err != nil {
		return err
	}
	if err := in.checkNames(); err != nil {
		return badinput.Mark(err)
	}
	out := bufio.NewWriterSize(w, 64<<10)
	if err := c.write(out, in); err != nil {
		return err
	}
	return out.Flush()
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
		switch {
		case vertex.Name == "":
			return fmt.Errorf("offline[%d]: %w", u, errEmptyName)
		case !utf8.ValidString(vertex.Name):
			return fmt.Errorf("offline[%d]: the name %.40q is not UTF-8", u, vertex.Name)
		case seen[vertex.Name]:
			return fmt.Errorf("offline[%d]: vertex %.40q is repeated", u, vertex.Name)
		}
		seen[vertex.Name] = true
	}
	return nil
}

// appendNumber appends the shortest text that reads back as the positive x.
func appendNumber(text []byte, x float64) []byte {
	if x >= 1e-6 && x <= maxCount {
		return strconv.AppendFloat(text, x, 'f', -1, 64)
	}
	return strconv.AppendFloat(text, x, 'e', -1, 64)
}
