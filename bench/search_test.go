package bench

import (
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/search"
)

// BenchmarkGeneration times the generations of a search after its first, and
// leaves out the final measurement.
func BenchmarkGeneration(b *testing.B) {
	for _, algorithm := range []algos.Algorithm{algos.Ranking, algos.Balance} {
		b.Run("algo="+algorithm.Name(), func(b *testing.B) {
			settings := search.Settings{
				Algorithm: algorithm, Benchmark: lpbound.Matching, Class: algos.IntendedClass(algorithm),
				Generations: b.N + 1, Seed: 1, Workers: 1,
				Progress: func(p search.Progress) {
					if p.Generation == 1 {
						b.ResetTimer()
					}
					if p.Generation == b.N+1 {
						b.StopTimer()
					}
				},
			}
			b.ReportAllocs()
			if _, err := search.Run(b.Context(), settings); err != nil {
				b.Fatal(err)
			}
		})
	}
}
