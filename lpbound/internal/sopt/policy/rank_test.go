package policy

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestRankerSortsAndKeepsTies(t *testing.T) {
	const n = 40
	random, r := rand.New(rand.NewPCG(1, 1)), ranker{places: make([]int, n)}
	falling := func(a, b option) int { return cmp.Compare(b.score, a.score) }
	for range 500 {
		var options []option
		for _, u := range random.Perm(n)[:random.IntN(n)] {
			options = append(options, option{to: u, score: float64(random.IntN(9))})
		}
		want, ranked := slices.SortedStableFunc(slices.Values(options), falling), slices.Clone(options)
		if r.rank(ranked); !slices.Equal(ranked, want) {
			t.Fatalf("rank gives %v, want %v", ranked, want)
		}
		r.follow(options)
		lost := slices.ContainsFunc(want, func(o option) bool { return !slices.Contains(options, o) })
		if lost || !slices.IsSortedFunc(options, falling) {
			t.Fatalf("follow gives %v, want %v up to ties", options, want)
		}
	}
}
