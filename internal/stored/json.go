package stored

import (
	"encoding/json"
	"errors"
	"io"
	"os"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/safefile"
)

// WriteJSON replaces the file at path with a value, as indented JSON.
func WriteJSON[T any](path string, value T) error {
	return safefile.Write(path, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", " ")
		encoder.SetEscapeHTML(false)
		return encoder.Encode(value)
	})
}

// ReadJSON is DecodeJSON for the file at path.
func ReadJSON[T any](path string, format Format, value *T) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return badinput.Mark(err)
	}
	return DecodeJSON(text, path, format, value)
}

// DecodeJSON reads an object of any version that this release knows. Its errors start with name, and are marked as
// bad input.
func DecodeJSON[T any](text []byte, name string, format Format, value *T) error {
	err := format.CheckJSON(text)
	if errors.Is(err, ErrNewer) {
		return badinput.Errorf("%s: %w", name, err)
	}
	if err == nil {
		err = json.Unmarshal(text, value)
	}
	if err != nil {
		return badinput.Errorf("%s is damaged: %w", name, err)
	}
	return nil
}
