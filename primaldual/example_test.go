package primaldual_test

import (
	"fmt"
	"log"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/primaldual"
)

func ExampleLookup() {
	in, err := generators.Generate("pool", generators.Params{N: 7})
	if err != nil {
		log.Fatal(err)
	}
	known := primaldual.Lookup(primaldual.SettingOf(in, algos.Ranking, lpbound.Matching))
	fmt.Printf("proved floor %.5f, hardest published %.3f\n", known.Floor.Ratio, known.Published.Ratio)
	// Output: proved floor 0.57276, hardest published 0.594
}
