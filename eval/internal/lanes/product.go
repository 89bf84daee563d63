package lanes

import (
	"math"
	"math/bits"

	"github.com/stochmatch/stochmatch/internal/shape"
)

// The product kernels serve one arrival in every trial. A score is an edge's factor times a vertex's, in float64,
// and ties are those of the model. Every kernel rounds each operation alike, so all give the same bits.

// Floats holds one number for each trial.
type Floats = [Width]float64

// A Mode says how an arrival chooses, and what a failed match changes.
type Mode uint64

const (
	// Steady takes the best score, and leaves the vertex's factor as it is.
	Steady Mode = iota
	// Tabled takes the best score, and looks up the vertex's factor at its new load.
	Tabled
	// Uniform takes any live neighbour. The factor of every live vertex must be +0.
	Uniform
)

// goneBits is the factor of a vertex that has succeeded. As a float it is NaN, and as an integer −1.
const goneBits = math.MaxUint64

// IsGone reports whether a factor is that of a vertex that has succeeded.
func IsGone(factor float64) bool { return math.Float64bits(factor) == goneBits }

// A Cell is a cubic's coefficients, from the constant up.
type Cell = [4]float64

// A Table is a function of x ≥ 0. Its cell ⌊y⌋ is a cubic in y − ⌊y⌋, where y = x·Density + Shift.
// The last cell also stands for all later ones. A cell of NaN leaves the value to the caller.
type Table struct {
	Density, Shift float64
	Cells          []Cell
}

// Position returns the y of x.
func (t *Table) Position(x float64) float64 { return float64(x*t.Density) + t.Shift }

// At returns the table's value.
func (t *Table) At(x float64) float64 {
	y := t.Position(x)
	if last := float64(len(t.Cells) - 1); y > last {
		y = last
	}
	return Cubic(&t.Cells[int(y)], y-float64(int(y)))
}

// Cubic evaluates a cell. Its conversions forbid fused operations, which round differently.
func Cubic(c *Cell, t float64) float64 {
	return (c[0] + float64(t*c[1])) + float64(float64(t*t)*(c[2]+float64(t*c[3])))
}

// These are the riggings of a coin.
const Fair, MustFail, MustSucceed = 0, 2, -2

// Products is the state of Width trials for the product kernels, which asm/product.go mirrors.
type Products struct {
	// A block with pointers begins with a header of 8 bytes.
	_ [56]byte
	// words are the two of each trial's xoroshiro128+ (Blackman and Vigna, 2018).
	words [2][Width]uint64
	// choice has, in its low half, the position of the edge that each trial took last.
	choice [Width]uint64
	coin   Floats
	// Rigging is added to each trial's coin.
	Rigging Floats
	// Total is set by Collect.
	Total Floats
	// Factor and Load have a row for each vertex, and a spare one beyond their length.
	Factor, Load []Floats
	// Table needs at least one cell if Mode is Tabled.
	Table Table
	Mode  Mode
	// ahead is the number of links after a batch whose rows are fetched into the cache.
	ahead int
	graph *Graph
	// The allocator aligns a block of 2 KiB to a cache line.
	_ [328]byte
}

// NewProducts returns a state for the graph.
func (g *Graph) NewProducts(mode Mode) *Products {
	rows := func() []Floats { return alignedRows[Floats](g.vertices + 1)[:g.vertices] }
	return &Products{Factor: rows(), Load: rows(), Mode: mode, ahead: g.ahead(), graph: g}
}

// Start readies one trial's coins, from 128 random bits. Factors and loads are the caller's to set.
func (t *Products) Start(lane int, a, b uint64) { t.words[0][lane], t.words[1][lane] = a, b|1 }

// Serve plays one arrival of the batch whose edges begin at first, where each earlier batch counts for its
// degree plus one. It returns a bit for each trial that left a live vertex with a NaN from the table.
func (k *Kernel) Serve(t *Products, first, degree int) (missing uint32) {
	if degree < 1 {
		return 0
	}
	return k.serve(t, t.graph.links[first:first+degree+1])
}

// Chosen returns the vertex that a trial took in the last call of Serve, and the edge's probability.
// The vertex is the spare one if none was live.
func (t *Products) Chosen(first, lane int) (vertex int, p float64) {
	edge := &t.graph.links[first+int(uint32(t.choice[lane]))]
	return int(edge.row / floatsBytes), edge.p
}

// DrawRanks draws a vertex's rank in each trial, and looks up its factors in the table.
// It returns a bit for each trial in which the table has NaN.
func (k *Kernel) DrawRanks(t *Products, ranks, factors *Floats) (missing uint32) {
	return k.drawRanks(t, ranks, factors)
}

// Collect sets each trial's total: onLoad for each unit of a vertex's load, and onSuccess if it is gone.
// It clears the loads.
func (k *Kernel) Collect(t *Products, onLoad, onSuccess []float64) {
	t.Total = Floats{}
	k.collect(t, onLoad[:len(t.Load)], onSuccess[:len(t.Load)])
}

// serveGo is the plain twin of the vector kernels.
func serveGo(t *Products, links []link) (missing uint32) {
	if t.Mode == Uniform {
		t.chooseAny(links[:len(links)-1])
	} else {
		t.chooseBest(links)
	}
	factors, loads := t.Factor[:len(t.Factor)+1], t.Load[:len(t.Load)+1]
	for lane := range Width {
		edge := &links[uint32(t.choice[lane])]
		factor, load := &factors[edge.row/floatsBytes][lane], &loads[edge.row/floatsBytes][lane]
		*load += edge.p
		switch {
		case t.uniform(lane)+t.Rigging[lane] < edge.p:
			*factor = math.Float64frombits(goneBits)
		case t.Mode == Tabled:
			if *factor = t.Table.At(*load); math.IsNaN(*factor) {
				missing |= 1 << lane
			}
		}
	}
	return missing
}

func (t *Products) chooseBest(links []link) {
	edges := links[:len(links)-1]
	for lane := range Width {
		choice, best, second, read := len(edges), math.Inf(-1), math.Inf(-1), 0
		for ; read < len(edges) && edges[read].ceiling >= best; read++ {
			if score := edges[read].factor * t.Factor[edges[read].row/floatsBytes][lane]; score > best {
				choice, best, second = read, score, best
			} else if score > second {
				second = score
			}
		}
		floor := best
		if !math.IsInf(best, 0) {
			floor = shape.TieFloor(best)
		}
		for i := 0; i < read && second >= floor; i++ {
			if edges[i].row < links[choice].row && edges[i].factor*t.Factor[edges[i].row/floatsBytes][lane] >= floor {
				choice = i
			}
		}
		t.choice[lane] = uint64(choice)
	}
}

// chooseAny draws how many live neighbours to pass, and counts the edges up to the next.
func (t *Products) chooseAny(edges []link) {
	for lane := range Width {
		live := uint64(len(edges))
		for _, edge := range edges {
			live += math.Float64bits(t.Factor[edge.row/floatsBytes][lane])
		}
		pass, choice := t.draw(lane)>>32*live>>32, uint64(len(edges))
		for _, edge := range edges {
			pass -= math.Float64bits(t.Factor[edge.row/floatsBytes][lane]) + 1
			choice -= pass >> 63
		}
		t.choice[lane] = choice
	}
}

func (t *Products) draw(lane int) uint64 {
	a, b := t.words[0][lane], t.words[1][lane]
	mixed := a ^ b
	t.words[0][lane], t.words[1][lane] = bits.RotateLeft64(a, 24)^mixed^mixed<<16, bits.RotateLeft64(mixed, 37)
	return a + b
}

// uniform draws a multiple of 2^−52 in [0,1).
func (t *Products) uniform(lane int) float64 {
	return math.Float64frombits(t.draw(lane)>>12|math.Float64bits(1)) - 1
}

func drawRanksGo(t *Products, ranks, factors *Floats) (missing uint32) {
	for lane := range Width {
		ranks[lane] = t.uniform(lane)
		if factors[lane] = t.Table.At(ranks[lane]); math.IsNaN(factors[lane]) {
			missing |= 1 << lane
		}
	}
	return missing
}

func collectGo(t *Products, onLoad, onSuccess []float64) {
	for u := range t.Load {
		for lane, load := range &t.Load[u] {
			worth := onSuccess[u]
			if !IsGone(t.Factor[u][lane]) {
				worth = 0
			}
			t.Total[lane] += float64(onLoad[u]*load) + worth
		}
	}
	clear(t.Load)
}
