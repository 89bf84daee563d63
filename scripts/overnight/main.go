// Overnight shares a time budget over searches for each algorithm against
// each benchmark. Run again, it goes on where it stopped. See "make overnight".
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"time"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/interrupt"
)

func main() {
	budget := flag.Duration("time", 8*time.Hour, "searching time of the whole table, earlier nights included")
	out := flag.String("out", "runs/overnight", "folder for the run folders")
	algorithms := flag.String("algos", "", "algorithms, with commas (default all)")
	benchmarks := flag.String("bounds", "", "benchmarks, with commas (default "+defaultBenchmarks+")")
	flag.Parse()

	ctx := interrupt.Context("overnight")
	table, err := newTable(*algorithms, *benchmarks, *budget)
	if err == nil {
		err = night{dir: *out, results: os.Stdout, log: os.Stderr}.run(ctx, table)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "overnight:", err)
		os.Exit(exitStatus(err))
	}
}

// exitStatus is that of stochmatch for the same error.
func exitStatus(err error) int {
	switch {
	case badinput.Is(err):
		return 2
	case errors.Is(err, errBrokenFloor):
		return 3
	default:
		return 1
	}
}
