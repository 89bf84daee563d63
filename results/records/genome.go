package records

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/graph"
)

// A Genome is an instance as the book keeps it: either a Blueprint with the
// arguments of its Expand, or an Instance.
type Genome struct {
	Blueprint *generators.Blueprint `json:"blueprint,omitempty"`
	// N is the number of offline vertices, in both cases.
	N        int                `json:"n"`
	P        float64            `json:"p,omitempty"`
	Instance *instance.Instance `json:"instance,omitempty"`
}

// expand returns the instance in the order of the record's class, and does not compare it with a checksum.
func (r Record) expand() (in *instance.Instance, err error) {
	switch g := r.Genome; {
	case (g.Blueprint == nil) == (g.Instance == nil):
		return nil, errors.New("want either a blueprint or an instance")
	case g.Blueprint != nil:
		in, err = g.Blueprint.Expand(g.N, g.P)
	case g.N != len(g.Instance.Offline):
		return nil, fmt.Errorf("n is %d, but the instance has %d offline vertices", g.N, len(g.Instance.Offline))
	default:
		in = g.Instance
	}
	return graph.WithOrder(in, r.Class.RandomOrder), err
}

// checksum covers all of an instance but its names. It rounds numbers to 32
// bits of mantissa, as last digits can differ between processors.
func checksum(in *instance.Instance) string {
	const droppedBits = 20
	number := func(data []byte, x float64) []byte {
		return binary.AppendUvarint(data, (math.Float64bits(x)+1<<(droppedBits-1))>>droppedBits)
	}
	sum := sha256.New()
	if in.RandomOrder {
		sum.Write([]byte("random order "))
	}
	data := binary.AppendUvarint([]byte(in.Regime), uint64(len(in.Offline)))
	for _, vertex := range in.Offline {
		data = number(data, vertex.Weight)
	}
	sum.Write(data)
	for _, batch := range in.Batches {
		data = binary.AppendUvarint(number(data[:0], batch.Size), uint64(len(batch.Edges)))
		for _, edge := range batch.Edges {
			data = number(binary.AppendUvarint(data, uint64(edge.To)), edge.P)
		}
		sum.Write(data)
	}
	return fmt.Sprintf("%x", sum.Sum(nil)[:16])
}
