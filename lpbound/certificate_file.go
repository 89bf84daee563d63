package lpbound

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/stored"
	"github.com/stochmatch/stochmatch/lpbound/internal/verify"
)

type certificateFile struct {
	Format   int                `json:"format"`
	Instance *instance.Instance `json:"instance"`
	Proofs   []verify.Proof     `json:"proofs"`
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
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&file); err != nil {
		return file, damagedCertificate(err)
	}
	if file.Instance == nil || len(file.Proofs) == 0 {
		return file, errors.New("damaged certificate: it needs an instance and at least one proof")
	}
	for _, proof := range file.Proofs {
		if _, err := ByName(proof.Bound); err != nil {
			return file, damagedCertificate(err)
		}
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
