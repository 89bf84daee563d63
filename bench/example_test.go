package bench_test

import (
	"fmt"
	"log"

	"github.com/stochmatch/stochmatch/bench"
)

func ExampleCompare() {
	before := []bench.Row{
		{Name: "noisy", Ratio: 0.600, StdErr: 0.001, Trials: 10_000},
		{Name: "weakened", Ratio: 0.600, StdErr: 0.001, Trials: 10_000},
	}
	after := []bench.Row{
		{Name: "noisy", Ratio: 0.599, StdErr: 0.001, Trials: 10_000},
		{Name: "weakened", Ratio: 0.580, StdErr: 0.001, Trials: 10_000},
	}
	changes, err := bench.Compare(before, after)
	if err != nil {
		log.Fatal(err)
	}
	for _, change := range changes {
		fmt.Println(change.Name, change.Verdict)
	}
	// Unordered output:
	// noisy unchanged
	// weakened worse
}
