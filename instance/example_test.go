package instance_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/stochmatch/stochmatch/instance"
)

func ExampleRead() {
	const edges = `online,offline,p
q1,shoes,0.5
q1,hats,0.5
q2,hats,0.5
`
	in, err := instance.Read(strings.NewReader(edges), "ads.csv", instance.ReadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	p, equal := in.CommonP()
	fmt.Println(len(in.Offline), "offline vertices,", len(in.Batches), "arrivals,", in.NumEdges(), "edges")
	fmt.Println(in.Regime, p, equal)
	// Output:
	// 2 offline vertices, 2 arrivals, 3 edges
	// finite 0.5 true
}
