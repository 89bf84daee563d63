// Package lanes plays Width trials of a finite instance side by side.
//
// The product kernels, in product.go, play any score that is an edge's factor times a vertex's.
// The sum kernels are about twice as fast, and know one rule, on 32-bit integers: an arrival takes the first
// edge with the greatest priority + bonus, and a coin then either retires the
// vertex or lowers its priority. In fixed-point logarithms that is Ranking,
// Perturbed Greedy, Balance and more. Being integer arithmetic, it gives the
// same bits in every kernel.
package lanes

import "math"

//go:generate go run -C asm . -out ../kernels_amd64.s

// Width is the number of trials played at once.
const Width = 32

const (
	// Retired is the priority of a vertex that has succeeded.
	Retired = math.MinInt32
	// MaxBonus is the greatest bonus of an edge; the least is 0.
	MaxBonus = 1 << 29
	// MinPriority is the least priority of a live vertex. Below it, kernels may differ.
	MinPriority = Retired + MaxBonus + 1
)

// A Row holds one value for each trial.
type Row = [Width]int32

// rowBytes is the size of a Row.
const rowBytes = 4 * Width

// An Edge is an edge as the kernels see it.
type Edge struct {
	Vertex int
	// Bonus is added to the vertex's priority, and Cost taken from it by a failed match.
	Bonus, Cost int32
	// P is the chance of success, which is rounded to a multiple of 2^−32.
	P float64
	// Gain is added to the trial's total by every match.
	Gain float32
}

// A Program is an instance laid out for the kernels, which asm/main.go mirrors.
type Program struct {
	batches []batch
	// These have an element for each edge, and then padding. A match succeeds
	// if its coin is at most the threshold, and otherwise the vertex's priority
	// becomes its score less the drop.
	offset, bonus, drop, threshold []int32
	gain                           []float32
	vertices                       int
}

type batch struct{ degree, count int32 }

// padding lets a kernel load two whole vectors at any edge.
const padding = 32

// MaxVertices keeps a worker's priorities within 32 MiB.
const MaxVertices = 1 << 18

// NewProgram returns an empty program with room for the given number of edges,
// on at most MaxVertices vertices.
func NewProgram(vertices, edges int) *Program {
	column := func() []int32 { return make([]int32, 0, edges+padding) }
	return &Program{
		offset: column(), bonus: column(), drop: column(), threshold: column(),
		gain: make([]float32, 0, edges+padding), vertices: vertices,
	}
}

// Add appends count arrivals with the given edges.
func (p *Program) Add(count int32, edges []Edge) {
	if count <= 0 || len(edges) == 0 {
		return
	}
	// The kernels check no bounds.
	if len(p.offset)+len(edges)+padding > cap(p.offset) {
		panic("lanes: more edges than were announced")
	}
	p.batches = append(p.batches, batch{int32(len(edges)), count})
	for _, edge := range edges {
		if uint(edge.Vertex) >= uint(min(p.vertices, MaxVertices)) {
			panic("lanes: vertex out of range")
		}
		p.offset = append(p.offset, int32(edge.Vertex*rowBytes))
		p.bonus = append(p.bonus, edge.Bonus)
		p.drop = append(p.drop, edge.Bonus+edge.Cost)
		p.threshold = append(p.threshold, int32(max(1, math.Round(edge.P*0x1p32))-1+math.MinInt32))
		p.gain = append(p.gain, edge.Gain)
	}
}

// Trials is the state of Width trials.
type Trials struct {
	// Total is the sum of the gains of each trial's matches.
	Total [Width]float64
	// coins are the four words of each trial's xoshiro128+ (Blackman and Vigna, 2018).
	coins [4]Row
	// Priority has a row for each vertex.
	Priority []Row
	// Floor is the priority below which no failed match takes a vertex. It starts as Retired, which has no effect.
	Floor int32
	// tree is the plain kernel's scratch space.
	tree [][Width]int64
}

// NewTrials returns a state for the program.
func (p *Program) NewTrials() *Trials {
	return &Trials{Priority: alignedRows[Row](p.vertices), Floor: Retired}
}

// alignedRows returns n rows, each on its own cache lines.
func alignedRows[R Row | Floats](n int) []R {
	// The allocator aligns a power of two to its size, and large blocks to a page.
	size := 1
	for size < min(n, 512) {
		size *= 2
	}
	return make([]R, n, max(size, n))
}

// Start readies one trial's total and coins, from 128 random bits. Its priorities
// are the caller's to set.
func (t *Trials) Start(lane int, a, b uint64) {
	t.Total[lane] = 0
	t.coins[0][lane], t.coins[1][lane] = int32(a), int32(a>>32)
	t.coins[2][lane], t.coins[3][lane] = int32(b), int32(b>>32)|1
}

// A Kernel is the code for one kind of processor.
type Kernel struct {
	Name string
	// Play plays a program on trials that were made for it.
	Play      func(*Program, *Trials)
	serve     func(*Products, []link) uint32
	drawRanks func(t *Products, ranks, factors *Floats) uint32
	collect   func(t *Products, onLoad, onSuccess []float64)
}

// Kernels returns those that this processor can run, fastest first.
func Kernels() []Kernel {
	return append(vectorKernels(), Kernel{"go", playGo, serveGo, drawRanksGo, collectGo})
}
