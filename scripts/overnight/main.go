// Overnight shares a time budget over searches for each algorithm against
// each benchmark. Run again, it goes on where it stopped. See "make overnight".
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/stochmatch/stochmatch/internal/badinput"
)

func main() {
	budget := flag.Duration("time", 8*time.Hour, "searching time of the whole table, earlier nights included")
	out := flag.String("out", "runs/overnight", "folder for the run folders")
	algorithms := flag.String("algos", "", "algorithms, with commas (default all)")
	benchmarks := flag.String("bounds", "", "benchmarks, with commas (default "+defaultBenchmarks+")")
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal ends the night after saving; a second one kills it.
	context.AfterFunc(ctx, stop)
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
