package records

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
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

func (g Genome) expand() (*instance.Instance, error) {
	switch {
	case (g.Blueprint == nil) == (g.Instance == nil):
		return nil, errors.New("want either a blueprint or an instance")
	case g.Blueprint != nil:
		return g.Blueprint.Expand(g.N, g.P)
	case g.N != len(g.Instance.Offline):
		return nil, fmt.Errorf("n is %d, but the instance has %d offline vertices", g.N, len(g.Instance.Offline))
	}
	return g.Instance, nil
}

// Genomes returns the book's distinct genomes that lie in a category's class,
// to start a search from. Those of the same algorithm come first, and then
// those of the same benchmark. A blueprint is first cut down to MaxOffline and
// given the category's fixed p; it is a copy, which the caller may change.
func (b Book) Genomes(search Category) []Genome {
	distance := func(r Record) (d int) {
		if r.Algo != search.Algo {
			d += 2
		}
		if r.Bound != search.Bound {
			d++
		}
		return d
	}
	nearestFirst := slices.SortedStableFunc(slices.Values(b), func(x, y Record) int { return distance(x) - distance(y) })
	var genomes []Genome
	seen := map[string]bool{}
	for _, record := range nearestFirst {
		g := record.Genome
		if g.Blueprint != nil {
			g.Blueprint, g.N, g.P = g.Blueprint.Clone(), min(g.N, cmp.Or(search.MaxOffline, g.N)), cmp.Or(search.P, g.P)
			if search.Class.Regime == instance.Vanishing {
				g.P = 0
			}
		}
		in, err := g.expand()
		if err != nil || in.NumEdges() == 0 || search.admits(in) != nil {
			continue
		}
		if sum := checksum(in); !seen[sum] {
			seen[sum] = true
			genomes = append(genomes, g)
		}
	}
	return genomes
}

// checksum covers all of an instance but its names. It rounds numbers to 32
// bits of mantissa, as last digits can differ between processors.
func checksum(in *instance.Instance) string {
	const droppedBits = 20
	number := func(data []byte, x float64) []byte {
		return binary.AppendUvarint(data, (math.Float64bits(x)+1<<(droppedBits-1))>>droppedBits)
	}
	sum := sha256.New()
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
