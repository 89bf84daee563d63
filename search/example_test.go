package search_test

import (
	"context"
	"fmt"
	"log"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/search"
)

// With Generations in place of Time, the seed fixes the result.
func ExampleRun() {
	result, err := search.Run(context.Background(), search.Settings{
		Algorithm:   algos.Balance,
		Benchmark:   lpbound.Matching,
		MaxOffline:  4,
		Generations: 30,
		Seed:        1,
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f (%s) on %d offline vertices\n", *result.Ratio.Ratio, result.Ratio.Method,
		len(result.Instance.Offline))
	// Output: 0.6050 (exact) on 4 offline vertices
}
