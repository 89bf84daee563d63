package lpbound

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/stored"
	"github.com/stochmatch/stochmatch/lpbound/internal/verify"
)

type certificateFile struct {
	Format   int                `json:"format"`
	Instance *instance.Instance `json:"instance"`
	Proofs   []storedProof      `json:"proofs"`
}

// A storedProof is a proof as a file has it: the bracket, and beside it each part under its benchmark's name.
type storedProof struct{ verify.Proof }

func (p storedProof) MarshalJSON() ([]byte, error) {
	text, err := json.Marshal(p.Proof)
	if err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(p.Parts)) {
		part, err := json.Marshal(p.Parts[name])
		if err != nil {
			return nil, err
		}
		text = fmt.Appendf(bytes.TrimSuffix(text, []byte("}")), ",%q:%s}", name, part)
	}
	return text, nil
}

func (p *storedProof) UnmarshalJSON(data []byte) error {
	var fields map[string]json.RawMessage
	if json.Unmarshal(data, &fields) != nil {
		return errors.New("a proof is not an object")
	}
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		target := map[string]any{"bound": &p.Bound, "lower": &p.Lower, "upper": &p.Upper}[name]
		if r, err := rowOf(Benchmark(name)); err == nil && r.certifiable() {
			if string(fields[name]) == "null" {
				continue
			}
			p.Add(r.verifier())
			target = p.Parts[name]
		} else if target == nil {
			return fmt.Errorf("a proof has the unknown field %q", name)
		}
		if err := decodeStrictly(fields[name], target); err != nil {
			// The error is not wrapped, since its offset is not one in the file.
			return fmt.Errorf("in a proof's %q: %s", name, strings.TrimPrefix(err.Error(), "json: "))
		}
	}
	_, err := ByName(p.Bound)
	return err
}

// decodeStrictly is json.Unmarshal, but refuses unknown fields.
func decodeStrictly(data []byte, target any) error {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	return decoder.Decode(target)
}

// Write writes the certificate as JSON, from which [ReadCertificate] gets every
// number back exactly. It refuses an instance that [instance.Write] refuses.
func (c *Certificate) Write(w io.Writer) error {
	return json.NewEncoder(w).Encode(certificateFile{stored.Certificate.Newest, c.in, c.proofs})
}

// ReadCertificate reads a certificate without verifying it. It refuses a file
// that is damaged or of a newer format, in one line that starts with name.
func ReadCertificate(r io.Reader, name string) (*Certificate, error) {
	data, err := io.ReadAll(r)
	if err != nil {
		return nil, badinput.Errorf("%s: %w", name, err)
	}
	file, err := decodeCertificate(data)
	if err != nil {
		return nil, badinput.Errorf("%s: %w", name, err)
	}
	return &Certificate{file.Instance, file.Proofs}, nil
}

func decodeCertificate(data []byte) (file certificateFile, err error) {
	var head struct {
		Format int             `json:"format"`
		Proofs json.RawMessage `json:"proofs"`
	}
	if err := json.Unmarshal(data, &head); err != nil {
		return file, damagedCertificate(err)
	}
	if err := stored.Certificate.Check(head.Format); errors.Is(err, stored.ErrNewer) {
		return file, err
	} else if err != nil || head.Proofs == nil {
		return file, errors.New(`not a certificate: it needs "format" and "proofs"`)
	}
	if err := decodeStrictly(data, &file); err != nil {
		return file, damagedCertificate(err)
	}
	if file.Instance == nil || len(file.Proofs) == 0 {
		return file, errors.New("damaged certificate: it needs an instance and at least one proof")
	}
	return file, nil
}

func damagedCertificate(err error) error {
	if mistyped, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("damaged certificate: unexpected %s at byte %d", mistyped.Value, mistyped.Offset)
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("damaged certificate: %w at byte %d", err, syntax.Offset)
	}
	return fmt.Errorf("damaged certificate: %w", err)
}
