package eval_test

import (
	"context"
	"fmt"
	"log"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/generators"
)

// One vertex is offered two arrivals, each of which succeeds half the time.
func ExampleEvaluate() {
	in, err := generators.Generate("triangular", generators.Params{N: 1, P: 0.5})
	if err != nil {
		log.Fatal(err)
	}
	for _, method := range []eval.Method{eval.Exact, eval.Simulate} {
		estimate, err := eval.Evaluate(context.Background(), in, algos.Greedy,
			eval.Options{Method: method, Trials: 100_000, Seed: 1})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: %.2f ± %.4f\n", method, estimate.Value, estimate.StdErr)
	}
	// Output:
	// exact: 0.75 ± 0.0000
	// simulate: 0.75 ± 0.0006
}
