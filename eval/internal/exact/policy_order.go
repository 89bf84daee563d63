package exact

import (
	"maps"
	"math"
	"slices"

	"github.com/stochmatch/stochmatch/instance"
)

// passesInRandomOrder averages the one-pass value of a built-in policy over all orders. It serves one arrival after
// another, and merges the passes that have the same arrivals left and the same chances.
func passesInRandomOrder(p problem) (float64, error) {
	const mostArrivals, mostOffline = 64, 16
	kinds, arrivals, err := p.arrivalKinds()
	if err != nil {
		return 0, err
	}
	n := len(p.Offline)
	if arrivals > mostArrivals || n > mostOffline {
		return 0, errMemory
	}
	passes := []*pass{newPass(p)}
	key := passes[0].appendState([]uint64{0})
	for _, kind := range kinds {
		kind.left.set(key, uint64(kind.Size))
	}
	layer, value := newStates(len(key), 1), 0.0
	layer.add(key, 1)
	for left := arrivals; left > 0; left-- {
		moveWork := 400 + 20*float64(len(key))
		if err := p.meter.expect(float64(len(passes)*len(kinds)*left) * moveWork / 2); err != nil {
			return 0, err
		}
		next, nextPasses := newStates(len(key), len(passes)), []*pass(nil)
		for i, before := range passes {
			for _, kind := range kinds {
				prob := layer.prob[i] * float64(kind.left.get(layer.key(i))) / float64(left)
				if prob == 0 {
					continue
				}
				after := before.afresh()
				if err := after.serve(instance.Batch{Size: 1, Edges: kind.Edges}); err != nil {
					return 0, err
				}
				value += prob * after.value()
				key = after.appendState(append(key[:0], layer.key(i)[0]-1<<kind.left.shift))
				if next.add(key, prob) == len(nextPasses) {
					nextPasses = append(nextPasses, after)
				}
				if err := p.meter.spend(moveWork); err != nil {
					return 0, err
				}
				// A pass takes about as much memory as its key, and some more.
				if 2*next.bytes()+512*float64(next.len()) > maxBytes {
					return 0, errMemory
				}
			}
		}
		layer, passes = next, nextPasses
	}
	return value, nil
}

// afresh returns a copy that counts only further successes.
func (s *pass) afresh() *pass {
	return &pass{
		problem: s.problem, chance: make([]float64, len(s.chance)), live: slices.Clone(s.live),
		flagged: slices.Clone(s.flagged), passedOn: maps.Clone(s.passedOn), scores: s.scores,
	}
}

// appendState appends all that later arrivals depend on. It drops the last bits, which differ with the order of the
// factors of a product.
func (s *pass) appendState(key []uint64) []uint64 {
	add := func(chance float64) { key = append(key, (math.Float64bits(chance)+1<<7)>>8) }
	for _, chance := range s.live {
		add(chance)
	}
	for a, chance := range s.flagged {
		add(chance)
		for b := range s.flagged {
			add(s.passedOn[[2]int{a, b}])
		}
	}
	return key
}
