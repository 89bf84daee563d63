package report_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/report"
)

func ExampleOfInstance() {
	in, err := generators.Generate("triangular", generators.Params{N: 2, P: 0.5})
	if err != nil {
		log.Fatal(err)
	}
	made, err := report.OfInstance(context.Background(), in, "triangular", report.Options{Trials: 1000})
	if err != nil {
		log.Fatal(err)
	}
	var page strings.Builder
	if err := made.WriteHTML(&page); err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.Count(page.String(), "<figure>"), "figures")
	// Output: 2 figures
}
