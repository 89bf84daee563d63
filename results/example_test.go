package results_test

import (
	"context"
	"fmt"
	"log"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results"
)

func ExampleMeasure() {
	in, err := generators.Generate("nested", generators.Params{N: 7, K: 2})
	if err != nil {
		log.Fatal(err)
	}
	ratios, err := results.Measure(context.Background(), in, []algos.Algorithm{algos.Balance},
		[]lpbound.Benchmark{lpbound.Matching}, results.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range ratios {
		fmt.Printf("%s against %s: %.6f (%s)\n", r.Algo, r.Bound, *r.Ratio, r.Method)
	}
	// Output: balance against matching: 0.597234 (exact)
}
