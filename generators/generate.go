// Package generators builds instances: named families, random models and
// blueprints. Equal parameters, the seed among them, give equal instances.
//
// A family or a random model is one row of a table, which says what parameters apply and lists each batch's
// neighbours. Generate checks the parameters, fills in their defaults, and draws the probabilities and the weights
// apart from the graph. A Blueprint is a family given as data, which is the form that a search evolves.
package generators

import (
	"fmt"
	"iter"
	"slices"
	"strconv"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/rng"
	"github.com/stochmatch/stochmatch/internal/suggest"
)

// A Family is a kind of instance that Generate builds.
type Family struct {
	Name    string
	Summary string
	// ShareK is the default K as a share of N, or 0 if K cannot be chosen.
	ShareK float64
	// Random reports that the seed draws the graph. Such a model takes a Degree, and its finite batches are single
	// arrivals.
	Random bool
	// Drifting reports that the shares of the degrees keep changing with log N, so that no size is near the limit.
	Drifting bool
}

// A graph yields each batch's neighbours in ascending order. It may reuse the slice.
type graph = iter.Seq[[]int]

// A recipe is a family with the means to build it.
type recipe struct {
	Family
	// takesArrivals is false if there are always N batches.
	takesArrivals bool
	// edges is the number of edges, or its mean.
	edges func(Params) float64
	graph func(Params) graph
}

// recipes is the table of families. The default K of nested is near the hardest, and that of pool near the hardest for
// Ranking.
var recipes = []recipe{
	{Family: Family{Name: "triangular", Summary: "batch i reaches vertex i and all after it"},
		edges: nestedEdges, graph: nestedGraph},
	{Family: Family{Name: "nested", ShareK: 0.3417,
		Summary: "the first k batches are triangular, the others reach their own vertex alone"},
		edges: nestedEdges, graph: nestedGraph},
	{Family: Family{Name: "pool", ShareK: 0.3826,
		Summary: "the first k batches also reach the last n-k vertices, the others their own alone"},
		edges: poolEdges, graph: poolGraph},
	{Family: Family{Name: "complete", Summary: "every batch reaches every vertex"},
		takesArrivals: true, edges: completeEdges, graph: completeGraph},
	{Family: Family{Name: "thick-z", ShareK: 0.5,
		Summary: "pool with the shared vertices listed first, so that ties go to them"},
		edges: poolEdges, graph: thickZGraph},
	randomModel("erdos-renyi", "each edge is present independently", erdosRenyiGraph),
	randomModel("regular", "arrivals of one degree, spread evenly over the offline vertices", regularGraph),
	randomModel("power-law", "arrivals of one degree that favour vertex i in proportion to 1/(i+1)", powerLawGraph).
		drifting(),
	randomModel("geometric", "random points on a torus, joined when they are near", geometricGraph),
}

func randomModel(name, summary string, build func(Params) graph) recipe {
	edges := func(p Params) float64 { return float64(p.Arrivals) * float64(p.Degree) }
	family := Family{Name: name, Summary: summary, Random: true}
	return recipe{Family: family, takesArrivals: true, edges: edges, graph: build}
}

func (r recipe) drifting() recipe {
	r.Drifting = true
	return r
}

// Families lists what Generate builds.
func Families() []Family {
	families := make([]Family, len(recipes))
	for i, r := range recipes {
		families[i] = r.Family
	}
	return families
}

// Generate builds an instance of the family, with offline vertices u0, u1, ….
// Before it allocates, it refuses parameters that are out of range, that do
// not apply to the family, or that ask for more than instance.MaxOffline
// vertices or instance.MaxEdges edges. The cost is near linear in the output.
func Generate(family string, params Params) (*instance.Instance, error) {
	var names []string
	for _, r := range recipes {
		names = append(names, r.Name)
	}
	at := slices.Index(names, family)
	if at < 0 {
		return nil, suggest.Unknown("family", family, names)
	}
	in, err := recipes[at].build(params)
	if err != nil {
		return nil, badinput.Errorf("%s: %w", family, err)
	}
	return in, nil
}

func (r recipe) build(p Params) (*instance.Instance, error) {
	if err := r.resolve(&p); err != nil {
		return nil, err
	}
	in := &instance.Instance{
		Regime:  instance.Vanishing,
		Offline: make([]instance.Vertex, p.N),
		Batches: make([]instance.Batch, 0, p.Arrivals),
	}
	size := 1.0
	if p.P > 0 {
		in.Regime = instance.Finite
		if !r.Random {
			size = p.arrivalsFor(1)
		}
	}
	nextWeight := uniformDraws(rng.New(p.Seed, weightStream), 1, p.MaxWeight)
	for u := range in.Offline {
		in.Offline[u] = vertex(u, nextWeight())
	}
	edgesTo, total := edgeDraws(p), 0
	for neighbours := range r.graph(p) {
		if total += len(neighbours); total > instance.MaxEdges {
			return nil, fmt.Errorf("this seed draws more than the limit of %d edges", instance.MaxEdges)
		}
		in.Batches = append(in.Batches, instance.Batch{Size: size, Edges: edgesTo(neighbours)})
	}
	return in, in.Validate()
}

func vertex(u int, weight float64) instance.Vertex {
	return instance.Vertex{Name: "u" + strconv.Itoa(u), Weight: weight}
}
