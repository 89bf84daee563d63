package check

import (
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strings"
)

// A File is a proof as it is stored.
type File struct {
	Format int       `json:"format"`
	Algo   Algorithm `json:"algo"`
	// Claim is an upper bound on the ratio against the Matching LP.
	Claim    Decimal  `json:"claim"`
	Instance Instance `json:"instance"`
	Solution []Share  `json:"solution"`
}

// An Instance has no names, and no batch without edges.
type Instance struct {
	Regime  string    `json:"regime"`
	Weights []Decimal `json:"weights"`
	Batches []Batch   `json:"batches"`
}

// A Batch has a count or a mass, and its edges in ascending runs.
type Batch struct {
	Size  Decimal `json:"size"`
	Edges []Run   `json:"edges"`
}

// A Run is the edges to the vertices from First to Last, which all have one probability or rate.
type Run struct {
	First int     `json:"first"`
	Last  int     `json:"last"`
	P     Decimal `json:"p"`
}

// A Share is the amount of a batch that the Matching LP's solution gives to a vertex.
type Share struct {
	Batch  int     `json:"batch"`
	Vertex int     `json:"vertex"`
	Amount Decimal `json:"amount"`
}

// A Decimal is an exact number, such as "0.1" or "2.5e-07".
type Decimal string

var decimalForm = regexp.MustCompile(`^-?\d{1,200}(\.\d{1,200})?([eE][-+]?\d{1,3})?$`)

// Rat returns the number.
func (d Decimal) Rat() (*big.Rat, error) {
	if !decimalForm.MatchString(string(d)) {
		return nil, fmt.Errorf("%.40q is no decimal number", d)
	}
	// A leading 0 does not make a number octal here, since it is not a fraction.
	x, _ := new(big.Rat).SetString(string(d))
	return x, nil
}

func (d Decimal) positive() (*big.Rat, error) {
	x, err := d.Rat()
	if err == nil && x.Sign() <= 0 {
		err = fmt.Errorf("%.40s is not positive", d)
	}
	return x, err
}

// RoundUp returns the least number of 12 decimals that is not below x.
func RoundUp(x *big.Rat) Decimal {
	scale := big.NewRat(1e12, 1)
	up := new(big.Rat).SetFrac(ceil(new(big.Rat).Mul(x, scale)), scale.Num())
	return Decimal(strings.TrimSuffix(strings.TrimRight(up.FloatString(12), "0"), "."))
}

var unit = big.NewRat(1, 1)

// floor and ceil take numbers that are not negative.
func floor(x *big.Rat) *big.Int { return new(big.Int).Quo(x.Num(), x.Denom()) }

func ceil(x *big.Rat) *big.Int {
	if x.IsInt() {
		return floor(x)
	}
	return new(big.Int).Add(floor(x), big.NewInt(1))
}

// A graph is a valid Instance, with its numbers read.
type graph struct {
	finite  bool
	weights []*big.Rat
	batches []batch
	// last has the last batch of each vertex that has an edge.
	last map[int]int
	// equal says that all edges have one value, and all vertices one weight.
	equal bool
}

type batch struct {
	size *big.Rat
	// members ascend, p has the edge to each, and top is the highest of those.
	members []int
	p       []*big.Rat
	top     *big.Rat
}

// edgeTo returns the edge's probability or rate, or nil if there is none.
func (b batch) edgeTo(u int) *big.Rat {
	if i, found := slices.BinarySearch(b.members, u); found {
		return b.p[i]
	}
	return nil
}

func (f *File) parse() (*graph, error) {
	in := f.Instance
	g := &graph{finite: in.Regime == "finite", last: map[int]int{}, equal: true}
	edges := 0
	for _, b := range in.Batches {
		for _, run := range b.Edges {
			edges += min(max(run.Last-run.First+1, 0), MaxOffline)
		}
	}
	switch {
	case f.Algo != Any && !slices.Contains(Named, f.Algo):
		return nil, fmt.Errorf("no proof is for the algorithm %.40q", f.Algo)
	case !g.finite && in.Regime != "vanishing" || len(in.Weights) == 0:
		return nil, errors.New("the regime is unknown, or there is no offline vertex")
	case len(in.Weights) > MaxOffline || edges > MaxEdges:
		return nil, fmt.Errorf("%d offline vertices with %d edges are %w", len(in.Weights), edges, ErrTooLarge)
	}
	if len(f.Solution) > MaxShares {
		return nil, fmt.Errorf("%d shares are %w", len(f.Solution), ErrTooLarge)
	}
	for u, text := range in.Weights {
		weight, err := text.positive()
		if err != nil {
			return nil, fmt.Errorf("weights[%d]: %w", u, err)
		}
		g.weights = append(g.weights, weight)
		g.equal = g.equal && weight.Cmp(g.weights[0]) == 0
	}
	for i, b := range in.Batches {
		if err := g.add(b); err != nil {
			return nil, fmt.Errorf("batches[%d]: %w", i, err)
		}
	}
	return g, nil
}

func (g *graph) add(stored Batch) (err error) {
	b, previous := batch{}, -1
	if b.size, err = stored.Size.positive(); err != nil {
		return err
	}
	if len(stored.Edges) == 0 || g.finite && !b.size.IsInt() {
		return errors.New("it has no edges, or a count that is not whole")
	}
	for _, run := range stored.Edges {
		p, err := run.P.positive()
		if err != nil {
			return err
		}
		if run.First <= previous || run.Last < run.First || run.Last >= len(g.weights) || g.finite && p.Cmp(unit) > 0 {
			return errors.New("its edges do not ascend through the offline vertices, or a probability is above 1")
		}
		for u := run.First; u <= run.Last; u++ {
			b.members, b.p, g.last[u] = append(b.members, u), append(b.p, p), len(g.batches)
		}
		g.equal = g.equal && p.Cmp(b.p[0]) == 0 && (len(g.batches) == 0 || p.Cmp(g.batches[0].top) == 0)
		if previous = run.Last; b.top == nil || p.Cmp(b.top) > 0 {
			b.top = p
		}
	}
	g.batches = append(g.batches, b)
	return nil
}
