package safefile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/stochmatch/stochmatch/internal/badinput"
)

// ErrNewer is wrapped by the error for a file from a later release.
var ErrNewer = errors.New("update stochmatch to read it")

// WriteJSON is Write for a value, as indented JSON.
func WriteJSON[T any](path string, value T) error {
	return Write(path, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", " ")
		encoder.SetEscapeHTML(false)
		return encoder.Encode(value)
	})
}

// ReadJSON reads an object whose field "format" is between 1 and newest.
// Its errors name the file, and are marked as bad input.
func ReadJSON[T any](path string, newest int, value *T) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return badinput.Mark(err)
	}
	var header struct{ Format int }
	switch err = json.Unmarshal(text, &header); {
	case err != nil:
	case header.Format > newest:
		return badinput.Mark(fmt.Errorf("%s has format %d, and this release knows up to %d; %w", path, header.Format, newest, ErrNewer))
	case header.Format < 1:
		err = errors.New("it names no format")
	default:
		err = json.Unmarshal(text, value)
	}
	if err != nil {
		return badinput.Errorf("%s is damaged: %w", path, err)
	}
	return nil
}
