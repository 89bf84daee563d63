package generators_test

import (
	"fmt"
	"log"

	"github.com/stochmatch/stochmatch/generators"
)

func ExampleGenerate() {
	in, err := generators.Generate("triangular", generators.Params{N: 4})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(in.Regime, "with", len(in.Batches), "batches and", in.NumEdges(), "edges")
	// Output: vanishing with 4 batches and 10 edges
}
