package proofs

import (
	"encoding/json"
	"io"
	"strings"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/stored"
	"github.com/stochmatch/stochmatch/internal/textdecode"
	"github.com/stochmatch/stochmatch/proofs/internal/check"
)

// Write writes the proof as JSON, with a line for each batch and each share. It refuses one that is too large for the
// checkers.
func (p *Proof) Write(w io.Writer) error {
	text, err := json.Marshal(p.file)
	if err != nil {
		return err
	}
	// No string of a proof holds any of these.
	lines := strings.NewReplacer(`"instance":`, "\n"+`"instance":`, `{"size"`, "\n"+`{"size"`,
		`"solution":`, "\n"+`"solution":`, `{"batch"`, "\n"+`{"batch"`).Replace(string(text)) + "\n"
	if len(lines) > check.MaxBytes {
		return badinput.Errorf("the proof would take more than the %d MiB that the checkers read", check.MaxBytes>>20)
	}
	_, err = io.WriteString(w, lines)
	return err
}

// Read reads a proof, but does not verify it. A damaged file or a newer format is bad input. Errors begin with name.
func Read(r io.Reader, name string) (*Proof, error) {
	file, err := decode(r)
	if err != nil {
		return nil, badinput.Errorf("%s is no proof that can be checked: %w", name, err)
	}
	return &Proof{file}, nil
}

func decode(r io.Reader) (*check.File, error) {
	text, err := io.ReadAll(io.LimitReader(textdecode.NewReader(r), check.MaxBytes+1))
	if err != nil {
		return nil, err
	}
	if len(text) > check.MaxBytes {
		return nil, badinput.Errorf("it is larger than %d MiB", check.MaxBytes>>20)
	}
	if err := stored.Proof.CheckJSON(text); err != nil {
		return nil, err
	}
	return check.Decode(text)
}
