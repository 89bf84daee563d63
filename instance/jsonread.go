package instance

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/stochmatch/stochmatch/instance/internal/builder"
	"github.com/stochmatch/stochmatch/instance/internal/jsonscan"
	"github.com/stochmatch/stochmatch/instance/internal/limit"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/stored"
)

func looksLikeJSON(head string) bool { return strings.HasPrefix(strings.TrimSpace(head), "{") }

// UnmarshalJSON reads the JSON format as strictly as Read. Lines in an error
// count from the start of the instance. As usual, null changes nothing.
func (in *Instance) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		return nil
	}
	read, _, err := readJSON(bytes.NewReader(data), builder.Options{})
	if err = cmp.Or(err, read.Validate()); err != nil {
		return badinput.Errorf("instance: %w", err)
	}
	*in = *read
	return nil
}

// A jsonReader takes fields in any order, so what depends on "regime" or "offline" is settled at the end.
type jsonReader struct {
	*jsonscan.Scanner
	options    builder.Options
	in         *Instance
	hasVersion bool
	// field is the outer field that is being read, and batch the index of the batch, or -1.
	field string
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

// A mention is what the file has said of a name. Its weight is 0 until it is given.
type mention struct {
	Vertex
	first place
	// position is the index in "offline", and lastBatch the last batch with an edge to it. Either may be -1.
	position, lastBatch int
}

// A place is where in the file a fault is.
type place struct {
	line, batch int
	field       string
}

func (p place) wrap(err error) error {
	if p.batch >= 0 {
		err = fmt.Errorf("arrivals[%d]: %w", p.batch, err)
	} else if p.field != "" {
		err = fmt.Errorf("%s: %w", p.field, err)
	}
	return fmt.Errorf("line %d: %w", p.line, err)
}

func (r *jsonReader) here() place { return place{r.Line, r.batch, r.field} }

func readJSON(text io.Reader, options builder.Options) (*Instance, []string, error) {
	if options.Layout != "" || options.Columns != "" {
		return nil, nil, errors.New("--as and --columns do not apply to JSON")
	}
	r := jsonReader{Scanner: jsonscan.New(text), options: options, in: &Instance{}, batch: -1}
	r.indexOf = map[string]int{}
	err := r.Fields([]string{"format", "regime", "offline", "arrivals", "weights"}, 4, r.readField)
	if err == nil {
		if err = r.End(); err == nil {
			return r.in, nil, r.finish()
		}
	}
	err = r.here().wrap(err)
	// A newer format explains any other fault, so look ahead for one.
	if !r.hasVersion && r.SkipTo("format") {
		if newer := r.readVersion(); errors.Is(newer, stored.ErrNewer) {
			err = place{r.Line, -1, "format"}.wrap(newer)
		}
	}
	return nil, nil, err
}

func (r *jsonReader) readField(field string) (err error) {
	switch r.field = field; field {
	case "format":
		err = r.readVersion()
	case "regime":
		var text []byte
		text, err = r.Text()
		r.in.Regime = Regime(text)
		err = cmp.Or(err, r.in.Regime.check())
	case "offline":
		err = r.Array(r.readVertex)
	case "weights":
		err = r.Object(r.readWeight)
	case "arrivals":
		err = r.Array(r.readBatch)
	}
	if err == nil {
		r.field = ""
	}
	return err
}

func (r *jsonReader) readVersion() error {
	r.hasVersion = true
	version, err := r.Number()
	// Rounding up makes a version such as 1.5 a newer one, and the bounds keep it within an int.
	if version < 1 {
		version = 0
	}
	return cmp.Or(err, stored.Instance.Check(int(min(math.Ceil(version), math.MaxInt32))))
}

// lookUp returns the index of name in r.names, and adds it if it is new.
func (r *jsonReader) lookUp(name []byte) (int, error) {
	if index, ok := r.indexOf[string(name)]; ok {
		return index, nil
	} else if len(name) == 0 {
		return 0, errors.New("an offline vertex has an empty name")
	}
	added := mention{Vertex{Name: string(name)}, r.here(), -1, -1}
	r.indexOf[added.Name], r.names = len(r.names), append(r.names, added)
	return len(r.names) - 1, limit.CheckSize(0, len(r.names), 0)
}

func (r *jsonReader) readVertex() error {
	name, err := r.Text()
	if err != nil {
		return err
	}
	index, err := r.lookUp(name)
	if err != nil {
		return err
	} else if r.names[index].position >= 0 {
		return fmt.Errorf("vertex %.40q is repeated", name)
	}
	r.names[index].position, r.in.Offline = len(r.in.Offline), append(r.in.Offline, Vertex{})
	return nil
}

func (r *jsonReader) readWeight(name []byte) error {
	index, err := r.lookUp(name)
	if err != nil {
		return err
	}
	vertex := &r.names[index]
	if vertex.Weight != 0 {
		return fmt.Errorf("vertex %.40q is repeated", vertex.Name)
	}
	vertex.Weight, err = r.Number()
	if err = cmp.Or(err, limit.CheckValue("weight", vertex.Weight)); err != nil {
		return fmt.Errorf("vertex %.40q: %w", vertex.Name, err)
	}
	return nil
}

// keepFirst records a fault that counts under one regime only.
func (r *jsonReader) keepFirst(first *error, fault string) {
	if *first == nil {
		*first = r.here().wrap(errors.New(fault))
	}
}

func (r *jsonReader) readBatch() error {
	r.batch, r.edges = len(r.in.Batches), r.edges[:0]
	size, hasMass := 1.0, false
	err := r.Fields([]string{"edges", "count", "mass"}, 1, func(field string) (err error) {
		if field == "edges" {
			return r.Object(r.readEdge)
		}
		if size, err = r.Number(); field == "count" {
			r.keepFirst(&r.ifVanishing, `a vanishing batch has a "mass", not a "count"`)
			return cmp.Or(err, limit.CheckCount(size))
		}
		hasMass = true
		r.keepFirst(&r.ifFinite, `a finite batch has a "count", not a "mass"`)
		return cmp.Or(err, limit.CheckValue("mass", size))
	})
	if err = cmp.Or(err, limit.CheckSize(r.batch+1, 0, r.numEdges)); err != nil {
		return err
	} else if !hasMass {
		r.keepFirst(&r.ifVanishing, `a vanishing batch needs a "mass"`)
	}
	r.batch, r.in.Batches = -1, append(r.in.Batches, Batch{size, append([]Edge(nil), r.edges...)})
	return nil
}

func (r *jsonReader) readEdge(name []byte) error {
	index, err := r.lookUp(name)
	if err != nil {
		return err
	}
	vertex := &r.names[index]
	if vertex.lastBatch == r.batch {
		return fmt.Errorf("the edge to %.40q is repeated", vertex.Name)
	}
	vertex.lastBatch = r.batch
	p, err := r.Number()
	if err == nil {
		p, err = r.options.EdgeValue(p)
	}
	if err != nil {
		return fmt.Errorf("edge to %.40q: %w", vertex.Name, err)
	}
	if p > 1 && r.ifFinite == nil {
		r.keepFirst(&r.ifFinite, fmt.Sprintf("edge to %.40q: %v", vertex.Name, builder.NoProbability(p)))
	}
	if p != 0 {
		r.numEdges, r.edges = r.numEdges+1, append(r.edges, Edge{index, p})
	}
	return nil
}

// finish applies the regime, and numbers the vertices as "offline" lists them.
func (r *jsonReader) finish() error {
	switch {
	case r.in.Regime == Finite && r.ifFinite != nil:
		return r.ifFinite
	case r.in.Regime == Vanishing && r.options.P > 0:
		return errors.New("--p does not apply: the instance is vanishing, and has rates for probabilities")
	case r.in.Regime == Vanishing && r.ifVanishing != nil:
		return r.ifVanishing
	}
	for _, vertex := range r.names {
		if vertex.position < 0 {
			return vertex.first.wrap(fmt.Errorf(`unknown vertex %.40q: "offline" does not list it`, vertex.Name))
		}
		r.in.Offline[vertex.position] = Vertex{vertex.Name, cmp.Or(vertex.Weight, 1)}
	}
	for _, batch := range r.in.Batches {
		for i, edge := range batch.Edges {
			batch.Edges[i].To = r.names[edge.To].position
		}
		slices.SortFunc(batch.Edges, func(a, b Edge) int { return cmp.Compare(a.To, b.To) })
	}
	return nil
}
