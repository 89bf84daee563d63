package lpbound_test

import (
	"context"
	"fmt"
	"log"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/lpbound"
)

// One vertex is sent a mass of 1. The LP counts it all; an offline policy succeeds with chance 1 - 1/e.
func ExampleSolve() {
	in, err := generators.Generate("triangular", generators.Params{N: 1})
	if err != nil {
		log.Fatal(err)
	}
	for _, benchmark := range []lpbound.Benchmark{lpbound.Matching, lpbound.SOpt} {
		bracket, err := lpbound.Solve(context.Background(), in, benchmark, lpbound.Options{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: [%.4f, %.4f]\n", benchmark, bracket.Lower, bracket.Upper)
	}
	// Output:
	// matching: [1.0000, 1.0000]
	// sopt: [0.6321, 0.6321]
}
