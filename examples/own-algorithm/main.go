// Own-algorithm defines an online algorithm outside stochmatch, and searches
// for an instance that is hard for it.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/search"
)

// noisyBalance prefers a low load, and lets the rank sway it by up to noise.
type noisyBalance struct{ noise float64 }

func (n noisyBalance) Name() string { return fmt.Sprintf("noisy-balance-%g", n.noise) }

func (n noisyBalance) Score(c algos.Candidate) float64 { return -c.Load - n.noise*c.Rank }

func main() {
	generations := flag.Int("generations", 50, "generations to search")
	maxOffline := flag.Int("max-offline", 12, "most offline vertices")
	flag.Parse()

	result, err := search.Run(context.Background(), search.Settings{
		Algorithm:   noisyBalance{noise: 0.5},
		Benchmark:   lpbound.Matching,
		MaxOffline:  *maxOffline,
		Generations: *generations,
		Seed:        1,
	})
	if err != nil {
		log.Fatal(err)
	}
	r := result.Ratio
	fmt.Printf("%s: ratio %.4f ± %.4f on %d offline vertices\n", r.Algo, *r.Ratio, r.RatioStdErr,
		len(result.Instance.Offline))
}
