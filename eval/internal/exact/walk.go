package exact

import (
	"slices"

	"github.com/stochmatch/stochmatch/instance"
)

// A walk serves the order chain. It gives the chance that the first few neighbours on a list all
// succeed within a batch. That is the chance that their waiting times sum to at most the batch's size,
// so it depends on their rates and not on their order. Each multiset of rates is numbered in mixed
// radix, and solved once.
type walk struct {
	process process
	size    float64
	// stride is what a symbol adds to a multiset's number; 0 if it is no neighbour.
	stride []int
	// rates holds the batch's distinct rates, and radix one more than their counts.
	rates []float64
	radix []int
	// known holds each multiset's chance, or −1 until it is needed.
	known []float64
	path  []float64
}

// begin prepares for a batch. symbol maps vertices to numbers below symbols.
func (w *walk) begin(batch instance.Batch, symbol []int, symbols int) error {
	w.size, w.rates, w.radix = batch.Size, w.rates[:0], w.radix[:0]
	for _, edge := range batch.Edges {
		if i := slices.Index(w.rates, edge.P); i >= 0 {
			w.radix[i]++
		} else {
			w.rates, w.radix = append(w.rates, edge.P), append(w.radix, 2)
		}
	}
	w.stride = make([]int, symbols)
	multisets := 1
	for i, rate := range w.rates {
		for _, edge := range batch.Edges {
			if edge.P == rate {
				w.stride[symbol[edge.To]] = multisets
			}
		}
		multisets *= w.radix[i]
	}
	w.known = slices.Repeat([]float64{-1}, multisets)
	return w.process.meter.spend(float64(300 + multisets))
}

// reach returns the chance of a multiset.
func (w *walk) reach(multiset int) (chance float64, err error) {
	if chance = w.known[multiset]; chance < 0 {
		chance, err = w.solve(multiset)
	}
	return chance, err
}

// solve runs a process that is a single path, with one move for each rate of the multiset, and records
// the chance that it reaches the end.
func (w *walk) solve(multiset int) (float64, error) {
	moves, digits := w.process.moves[:0], multiset
	for i, rate := range w.rates {
		for range digits % w.radix[i] {
			moves = append(moves, move{from: int32(len(moves)), to: int32(len(moves) + 1), rate: rate})
		}
		digits /= w.radix[i]
	}
	w.process.moves = moves
	w.path = zeroed(w.path, len(moves)+1)
	w.path[0] = 1
	_, err := w.process.advance(w.path, w.size, len(moves))
	w.known[multiset] = w.path[len(moves)]
	return w.known[multiset], err
}
