package check

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
)

// Decode reads a file. Each of its objects must have just its own fields, once each: package json would forgive one
// that is missing, unknown, null, repeated or in capitals, and a reader might then see another claim than the checker.
func Decode(text []byte) (*File, error) {
	f := new(File)
	return f, json.Unmarshal(text, f)
}

// UnmarshalJSON is as strict as Decode.
func (f *File) UnmarshalJSON(text []byte) error {
	return decodeFields(text, field{"format", &f.Format}, field{"algo", &f.Algo}, field{"claim", &f.Claim},
		field{"instance", &f.Instance}, field{"solution", &f.Solution})
}

// UnmarshalJSON is as strict as Decode.
func (in *Instance) UnmarshalJSON(text []byte) error {
	return decodeFields(text, field{"regime", &in.Regime}, field{"weights", &in.Weights}, field{"batches", &in.Batches})
}

// UnmarshalJSON is as strict as Decode.
func (b *Batch) UnmarshalJSON(text []byte) error {
	return decodeFields(text, field{"size", &b.Size}, field{"edges", &b.Edges})
}

// UnmarshalJSON is as strict as Decode.
func (r *Run) UnmarshalJSON(text []byte) error {
	return decodeFields(text, field{"first", &r.First}, field{"last", &r.Last}, field{"p", &r.P})
}

// UnmarshalJSON is as strict as Decode.
func (s *Share) UnmarshalJSON(text []byte) error {
	return decodeFields(text, field{"batch", &s.Batch}, field{"vertex", &s.Vertex}, field{"amount", &s.Amount})
}

// A field has a pointer to where its value goes.
type field struct {
	name  string
	value any
}

// decodeFields is given valid JSON.
func decodeFields(text []byte, wanted ...field) error {
	decoder := json.NewDecoder(bytes.NewReader(text))
	if start, _ := decoder.Token(); start != json.Delim('{') {
		return fmt.Errorf("want an object with the field %q", wanted[0].name)
	}
	for decoder.More() {
		var value json.RawMessage
		name, err := decoder.Token()
		if err := errors.Join(err, decoder.Decode(&value)); err != nil {
			return err
		}
		at := slices.IndexFunc(wanted, func(f field) bool { return f.name == name })
		if at < 0 || string(value) == "null" {
			return fmt.Errorf("the field %.40q is unknown, repeated or null", name)
		}
		if err := json.Unmarshal(value, wanted[at].value); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		wanted = slices.Delete(wanted, at, at+1)
	}
	if len(wanted) > 0 {
		return fmt.Errorf("the field %q is missing", wanted[0].name)
	}
	return nil
}
