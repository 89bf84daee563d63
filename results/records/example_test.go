package records_test

import (
	"fmt"
	"log"

	"github.com/stochmatch/stochmatch/results/records"
)

func ExampleEmbedded() {
	book, err := records.Embedded()
	if err != nil {
		log.Fatal(err)
	}
	record, err := book.Find("ranking-matching-vanishing-equal-unweighted-max7")
	if err != nil {
		log.Fatal(err)
	}
	in, err := record.Expand()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f on %d offline vertices\n", *record.Measured.Ratio.Ratio, len(in.Offline))
	// Output: 0.594655 on 7 offline vertices
}
