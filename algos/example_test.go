package algos_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/stochmatch/stochmatch/algos"
)

func ExampleByName() {
	_, err := algos.ByName("rankng")
	hint, _, _ := strings.Cut(err.Error(), " Choose")
	fmt.Println(hint)

	ranking, err := algos.ByName("ranking")
	if err != nil {
		log.Fatal(err)
	}
	early, late := algos.Candidate{Weight: 1, P: 0.5, Rank: 0.1}, algos.Candidate{Weight: 1, P: 0.5, Rank: 0.9}
	fmt.Println("the lower rank wins:", ranking.Score(early) > ranking.Score(late))
	// Output:
	// unknown algorithm "rankng"; did you mean ranking?
	// the lower rank wins: true
}

func ExampleFormula() {
	mine, err := algos.Formula("w*p*exp(-load)")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", mine.Score(algos.Candidate{Weight: 2, P: 0.5, Load: 1}))
	// Output: 0.3679
}
