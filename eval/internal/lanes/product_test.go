package lanes

import (
	"math"
	"slices"
	"testing"

	"github.com/stochmatch/stochmatch/internal/rng"
)

// playProducts plays a random graph with ties, near ties, both signs and poles, and lists all that a kernel reports.
func playProducts(kernel Kernel, seed uint64) (record []uint64) {
	random, mode := rng.New(seed), Mode(seed%3)
	pick := func(values ...float64) float64 { return values[random.IntN(len(values))] }
	vertices, degrees := int(pick(1, 5, 60, 1200)), make([]int, 40)
	sign, bound := pick(1, 1, -1), pick(2, math.Inf(1))
	graph := NewGraph(vertices, 60*len(degrees), len(degrees))
	for i := range degrees {
		degrees[i] = 1 + random.IntN(min(vertices, 60))
		for u := range degrees[i] {
			factor := pick(1, 1+6e-10, 1+12e-10, 2, 0.5, 0.1, 0.1, 0, sign)
			graph.Add(u*(vertices/degrees[i]), factor, pick(0.01, 0.3, 1))
		}
		graph.EndBatch(bound)
	}
	t := graph.NewProducts(mode)
	t.Table = Table{Density: 3, Shift: pick(0, 0.5),
		Cells: []Cell{{2, -1, 0.3, -0.1}, {1}, {math.NaN()}, {0.3, -0.7}, {math.Inf(-1)}, {math.NaN()}}}
	note := func(rows ...Floats) {
		for _, row := range rows {
			for _, x := range row {
				if math.IsNaN(x) && !IsGone(x) {
					x = math.NaN()
				}
				record = append(record, math.Float64bits(x))
			}
		}
	}
	for lane := range Width {
		t.Start(lane, random.Uint64(), random.Uint64())
		t.Rigging[lane] = pick(Fair, Fair, MustFail, MustSucceed)
	}
	for u := 0; u < vertices && mode != Uniform; u++ {
		var ranks Floats
		record = append(record, uint64(kernel.DrawRanks(t, &ranks, &t.Factor[u])))
		note(ranks)
	}
	first := 0
	for _, degree := range degrees {
		record = append(record, uint64(kernel.Serve(t, first, degree)))
		for lane := range Width {
			u, _ := t.Chosen(first, lane)
			record = append(record, uint64(u))
		}
		first += degree + 1
	}
	note(t.Factor...)
	note(t.Load...)
	kernel.Collect(t, slices.Repeat([]float64{0.3}, vertices), slices.Repeat([]float64{0.7}, vertices))
	note(t.Total, t.Load[0])
	return record
}

func TestEveryProductKernelGivesTheSameBits(t *testing.T) {
	kernels := Kernels()
	for seed := range uint64(150) {
		want := playProducts(kernels[len(kernels)-1], seed)
		for _, kernel := range kernels {
			if !slices.Equal(playProducts(kernel, seed), want) {
				t.Fatalf("seed %d: %s differs from the plain kernel", seed, kernel.Name)
			}
		}
	}
}
