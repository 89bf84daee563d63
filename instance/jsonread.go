package instance

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/stochmatch/stochmatch/internal/badinput"
)

// formatVersion is the newest "format" that this release reads, and the one it writes.
const formatVersion = 1

func looksLikeJSON(head []byte) bool {
	return bytes.HasPrefix(bytes.TrimSpace(head), []byte("{"))
}

// UnmarshalJSON reads the JSON format as strictly as Read. Lines in an error
// count from the start of the instance. As usual, null changes nothing.
func (in *Instance) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		return nil
	}
	read, err := readJSON(bufio.NewReader(bytes.NewReader(data)), ReadOptions{})
	if err == nil {
		err = read.Validate()
	}
	if err != nil {
		return badinput.Errorf("instance: %w", err)
	}
	*in = *read
	return nil
}

// A jsonReader takes fields in any order, so what depends on "regime" or
// "offline" is settled at the end.
type jsonReader struct {
	scanner
	options ReadOptions
	in      Instance
	// fields holds the outer fields so far, and field is the one being read.
	fields []string
	field  string
	// batch is the index of the batch being read, or -1.
	batch int
	// Until finish, an Edge.To is an index into names.
	names   []mention
	indexOf map[string]int
	// edges is scratch space for one batch.
	edges    []Edge
	numEdges int
	// ifFinite and ifVanishing are the first faults under each regime.
	ifFinite, ifVanishing error
}

// A mention is what the file has said of a name.
type mention struct {
	name  string
	first place
	// position is the index in "offline", or -1.
	position int
	// weight is 0 until given.
	weight float64
	// lastBatch is the last batch with an edge to it, or -1.
	lastBatch int
}

type place struct {
	line  int
	field string
	batch int
}

func (p place) wrap(err error) error {
	switch {
	case p.batch >= 0:
		return fmt.Errorf("line %d: arrivals[%d]: %w", p.line, p.batch, err)
	case p.field != "":
		return fmt.Errorf("line %d: %s: %w", p.line, p.field, err)
	}
	return fmt.Errorf("line %d: %w", p.line, err)
}

func (r *jsonReader) here() place { return place{r.line, r.field, r.batch} }

func readJSONFile(text *bufio.Reader, options ReadOptions) (*Instance, string, error) {
	if options.Layout != "" || options.Columns != "" {
		return nil, "", errors.New("--as and --columns do not apply to JSON")
	}
	in, err := readJSON(text, options)
	return in, "", err
}

func readJSON(text *bufio.Reader, options ReadOptions) (*Instance, error) {
	r := jsonReader{scanner: scanner{source: text, line: 1}, options: options, batch: -1, indexOf: map[string]int{}}
	if err := r.readDocument(); err != nil {
		err = r.here().wrap(err)
		// A newer format explains any other fault, so look ahead for one.
		if !slices.Contains(r.fields, "format") && r.skipToField("format") {
			if version, _ := r.number(); version > formatVersion {
				err = place{r.line, "format", -1}.wrap(r.readVersion())
			}
		}
		return nil, err
	}
	return r.finish()
}

func (r *jsonReader) readDocument() error {
	if err := r.advance(); err != nil {
		return err
	}
	if err := r.object(r.readField); err != nil {
		return err
	}
	for _, required := range []string{"format", "regime", "offline", "arrivals"} {
		if !slices.Contains(r.fields, required) {
			return fmt.Errorf("the field %q is missing", required)
		}
	}
	if err := r.advance(); err != nil {
		return err
	}
	return r.expect(endToken, "nothing after the instance")
}

func (r *jsonReader) readField(key []byte) error {
	field := string(key)
	if slices.Contains(r.fields, field) {
		return fmt.Errorf("the field %q is repeated", field)
	}
	r.fields, r.field = append(r.fields, field), field
	var err error
	switch field {
	case "format":
		err = r.readVersion()
	case "regime":
		r.in.Regime = Regime(r.text)
		err = cmp.Or(r.expect(stringToken, "a string"), r.in.Regime.check())
	case "offline":
		err = r.array(r.readVertex)
	case "weights":
		err = r.object(r.readWeight)
	case "arrivals":
		err = r.array(r.readBatch)
	default:
		r.field = ""
		err = fmt.Errorf("unknown field %.40q; the fields are format, regime, offline, weights and arrivals", field)
	}
	if err == nil {
		r.field = ""
	}
	return err
}

func (r *jsonReader) readVersion() error {
	version, err := r.number()
	switch {
	case err != nil || version == formatVersion:
		return err
	case version > formatVersion:
		return fmt.Errorf("version %v is newer than the %d that this stochmatch reads; upgrade it", version, formatVersion)
	}
	return fmt.Errorf("there is no version %v; use %d", version, formatVersion)
}

// lookUp returns the index of name in r.names, adding it if it is new.
func (r *jsonReader) lookUp(name []byte) (int, error) {
	if index, ok := r.indexOf[string(name)]; ok {
		return index, nil
	}
	if len(name) == 0 {
		return 0, errEmptyName
	}
	if len(r.names) == MaxOffline {
		return 0, errTooManyOffline
	}
	added := mention{name: string(name), first: r.here(), position: -1, lastBatch: -1}
	r.indexOf[added.name] = len(r.names)
	r.names = append(r.names, added)
	return len(r.names) - 1, nil
}

func (r *jsonReader) readVertex() error {
	if err := r.expect(stringToken, "a name in double quotes"); err != nil {
		return err
	}
	index, err := r.lookUp(r.text)
	if err != nil {
		return err
	}
	vertex := &r.names[index]
	if vertex.position >= 0 {
		return fmt.Errorf("vertex %.40q is repeated", vertex.name)
	}
	vertex.position = len(r.in.Offline)
	r.in.Offline = append(r.in.Offline, Vertex{Name: vertex.name})
	return nil
}

func (r *jsonReader) readWeight(name []byte) error {
	index, err := r.lookUp(name)
	if err != nil {
		return err
	}
	vertex := &r.names[index]
	if vertex.weight != 0 {
		return fmt.Errorf("vertex %.40q is repeated", vertex.name)
	}
	vertex.weight, err = r.number()
	if err = cmp.Or(err, checkMagnitude("weight", vertex.weight)); err != nil {
		return fmt.Errorf("vertex %.40q: %w", vertex.name, err)
	}
	return nil
}

// finish applies the regime, and numbers the vertices as "offline" lists them.
func (r *jsonReader) finish() (*Instance, error) {
	fault := r.ifFinite
	if r.in.Regime == Vanishing {
		fault = r.ifVanishing
		if r.options.P > 0 {
			fault = errors.New("--p does not apply: the instance is vanishing, and has rates for probabilities")
		}
	}
	if fault != nil {
		return nil, fault
	}
	for _, vertex := range r.names {
		if vertex.position < 0 {
			return nil, vertex.first.wrap(fmt.Errorf("unknown vertex %.40q: \"offline\" does not list it", vertex.name))
		}
		r.in.Offline[vertex.position].Weight = cmp.Or(vertex.weight, 1)
	}
	for _, batch := range r.in.Batches {
		for i, edge := range batch.Edges {
			batch.Edges[i].To = r.names[edge.To].position
		}
		slices.SortFunc(batch.Edges, func(a, b Edge) int { return cmp.Compare(a.To, b.To) })
	}
	in := r.in // A copy, so that the reader's tables can be freed.
	return &in, nil
}
