package lanes

import (
	"math"
	"math/bits"
	"slices"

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

// Added to a coin in [0,1), these leave its outcome to chance or force it.
const (
	Fair        = 0
	MustFail    = 2
	MustSucceed = -2
)

// Products is the state of Width trials for the product kernels, which asm/product.go mirrors.
type Products struct {
	// A block with pointers begins with a header of 8 bytes.
	_ [56]byte
	// words are the two of each trial's xoroshiro128+ (Blackman and Vigna, 2018).
	words [2][Width]uint64
	// choice has, in its low half, the position of the edge that each trial took last.
	choice [Width]uint64
	// The vector kernels keep their coins here.
	_ Floats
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

// chooseBest finds the best scores, and then the first vertex listed that ties with each. It keeps them as bits, since
// the compiler chooses between integers without a branch.
func (t *Products) chooseBest(links []link) {
	var best [Width]uint64
	edges := links[:len(links)-1]
	for lane := range Width {
		best[lane], t.choice[lane] = math.Float64bits(math.Inf(-1)), links[len(edges)].place()
	}
	for i := range edges {
		edge := &edges[i]
		if i%checkEvery == 0 && !slices.ContainsFunc(best[:], edge.mayReach) {
			edges = edges[:i]
			break
		}
		factor, row := edge.factor, &t.Factor[edge.row/floatsBytes]
		for lane := range row {
			high, score := best[lane], factor*row[lane]
			if bits := math.Float64bits(score); score > math.Float64frombits(high) {
				high = bits
			}
			best[lane] = high
		}
	}
	var floor Floats
	for lane := range floor {
		if floor[lane] = math.Float64frombits(best[lane]); !math.IsInf(floor[lane], 0) {
			floor[lane] = shape.TieFloor(floor[lane])
		}
	}
	for i := range edges {
		factor, place, row := edges[i].factor, edges[i].place(), &t.Factor[edges[i].row/floatsBytes]
		for lane := range row {
			choice := t.choice[lane]
			if earlier := min(choice, place); factor*row[lane] >= floor[lane] {
				choice = earlier
			}
			t.choice[lane] = choice
		}
	}
}

func (l *link) place() uint64 { return uint64(l.row)<<32 | uint64(l.position) }

func (l *link) mayReach(score uint64) bool { return l.ceiling >= math.Float64frombits(score) }

// chooseAny draws how many live neighbours to pass, and counts the edges up to the next.
func (t *Products) chooseAny(edges []link) {
	degree, factors := uint64(len(edges)), t.Factor
	for lane := 0; lane < Width; lane += 4 {
		// Four lanes fit the registers. Each number is 1 if the vertex is live, and otherwise 0.
		live := func(edge *link) (a, b, c, d uint64) {
			row := (*[4]float64)(factors[edge.row/floatsBytes][lane&(Width-4):])
			return math.Float64bits(row[0]) + 1, math.Float64bits(row[1]) + 1,
				math.Float64bits(row[2]) + 1, math.Float64bits(row[3]) + 1
		}
		var a, b, c, d uint64
		for i := range edges {
			w, x, y, z := live(&edges[i])
			a, b, c, d = a+w, b+x, c+y, d+z
		}
		pass := func(i int, live uint64) uint64 { return t.draw(lane+i) >> 32 * live >> 32 }
		a, b, c, d = pass(0, a), pass(1, b), pass(2, c), pass(3, d)
		e, f, g, h := degree, degree, degree, degree
		for i := range edges {
			w, x, y, z := live(&edges[i])
			a, b, c, d = a-w, b-x, c-y, d-z
			e, f, g, h = e-a>>63, f-b>>63, g-c>>63, h-d>>63
		}
		*(*[4]uint64)(t.choice[lane:]) = [4]uint64{e, f, g, h}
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
