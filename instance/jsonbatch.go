package instance

import (
	"cmp"
	"errors"
	"fmt"
)

var (
	errMassInFinite     = errors.New(`a finite batch has a "count", not a "mass"`)
	errCountInVanishing = errors.New(`a vanishing batch has a "mass", not a "count"`)
	errNoMass           = errors.New(`a vanishing batch needs a "mass"`)
)

// keepFirst records a fault that counts under one regime only.
func (r *jsonReader) keepFirst(first *error, fault error) {
	if *first == nil {
		*first = r.here().wrap(fault)
	}
}

func (r *jsonReader) readBatch() error {
	if r.batch = len(r.in.Batches); r.batch == maxArrivals {
		return errTooManyArrivals
	}
	r.edges = r.edges[:0]
	size := 1.0
	var hasCount, hasMass, hasEdges bool
	err := r.object(func(key []byte) (err error) {
		switch field := string(key); {
		case field == "count" && !hasCount:
			hasCount = true
			r.keepFirst(&r.ifVanishing, errCountInVanishing)
			size, err = r.number()
			return cmp.Or(err, checkCount(size))
		case field == "mass" && !hasMass:
			hasMass = true
			r.keepFirst(&r.ifFinite, errMassInFinite)
			size, err = r.number()
			return cmp.Or(err, checkMagnitude("mass", size))
		case field == "edges" && !hasEdges:
			hasEdges = true
			return r.object(r.readEdge)
		case field == "count" || field == "mass" || field == "edges":
			return fmt.Errorf("the field %q is repeated", string(key))
		}
		return fmt.Errorf("unknown field %.40q; a batch has edges, and count or mass", string(key))
	})
	switch {
	case err != nil:
		return err
	case !hasEdges:
		return errors.New(`the field "edges" is missing`)
	case !hasMass:
		r.keepFirst(&r.ifVanishing, errNoMass)
	}
	r.in.Batches = append(r.in.Batches, Batch{Size: size, Edges: append([]Edge(nil), r.edges...)})
	r.batch = -1
	return nil
}

func (r *jsonReader) readEdge(name []byte) error {
	index, err := r.lookUp(name)
	if err != nil {
		return err
	}
	vertex := &r.names[index]
	if vertex.lastBatch == r.batch {
		return fmt.Errorf("the edge to %.40q is repeated", vertex.name)
	}
	vertex.lastBatch = r.batch
	p, err := r.number()
	if err == nil {
		p, err = r.options.edgeValue(p)
	}
	switch {
	case err != nil:
		return fmt.Errorf("edge to %.40q: %w", vertex.name, err)
	case p == 0:
		return nil
	case r.numEdges == MaxEdges:
		return errTooManyEdges
	case p > 1 && r.ifFinite == nil:
		r.keepFirst(&r.ifFinite, fmt.Errorf("edge to %.40q: %w", vertex.name, errAboveOne(p)))
	}
	r.numEdges++
	r.edges = append(r.edges, Edge{To: index, P: p})
	return nil
}
