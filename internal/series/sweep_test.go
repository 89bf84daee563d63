package series

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/results"
)

// noisySweep has Balance, and a formula with a parameter that has no exact value.
func noisySweep(t *testing.T) *Sweep {
	t.Helper()
	b := Axis{Name: "b", Values: []float64{2, 0, 8}}
	noisy := Template{Name: "noisy"}
	for _, value := range b.Values {
		algorithm, err := algos.Formula(fmt.Sprintf("-rank-%v*load", value))
		if err != nil {
			t.Fatal(err)
		}
		noisy.Variants = append(noisy.Variants, Variant{algorithm, map[string]float64{"b": value}})
	}
	return &Sweep{
		Source: Source{Family: "pool"}, N: []int{3, 5}, P: []float64{0.5}, Params: []Axis{b},
		Algorithms: []Template{{"balance", []Variant{{Algorithm: algos.Balance}}}, noisy},
		Benchmarks: []lpbound.Benchmark{lpbound.Matching},
		Options:    results.Options{StdErr: 0.005, Eval: eval.Options{Seed: 7}},
	}
}

func rowsOf(ctx context.Context, s *Sweep) (rows []Row, err error) {
	err = s.Run(ctx, func(row Row) { rows = append(rows, row) })
	return rows, err
}

func TestSweepRowsAreThoseOfMeasure(t *testing.T) {
	s := noisySweep(t)
	rows, err := rowsOf(t.Context(), s)
	if err != nil || len(rows) != 8 {
		t.Fatalf("%d rows, %v", len(rows), err)
	}
	for _, row := range rows {
		in, err := s.Source.At(Point{N: row.N, K: *row.K, P: *row.P})
		if err != nil {
			t.Fatal(err)
		}
		options := results.Options{Eval: eval.Options{Seed: 7, Trials: row.Trials}}
		want, err := results.Measure(t.Context(), in, []algos.Algorithm{row.algorithm}, s.Benchmarks, options)
		if err != nil || !reflect.DeepEqual(row.Ratio, want[0]) || row.RatioStdErr > s.Options.StdErr {
			t.Errorf("got %+v, want %+v (%v)", row.Ratio, want, err)
		}
	}
	if rows[1].Trials == 0 || rows[1].Trials != rows[3].Trials {
		t.Errorf("the trials along the parameter are %d and %d", rows[1].Trials, rows[3].Trials)
	}
}

func TestSweepRefusesALatePointBeforeTheFirstRow(t *testing.T) {
	s := noisySweep(t)
	s.K = []int{1, 4}
	rows, err := rowsOf(t.Context(), s)
	if len(rows) > 0 || !badinput.Is(err) || !strings.HasPrefix(err.Error(), "n = 3, k = 4, p = 0.5: ") {
		t.Errorf("%d rows, %v", len(rows), err)
	}
}

func TestSweepStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	rows := 0
	err := noisySweep(t).Run(ctx, func(Row) { rows++; cancel() })
	if !errors.Is(err, context.Canceled) || rows != 1 {
		t.Errorf("%d rows, %v", rows, err)
	}
}

func TestChartRunsAlongTheLongestAxis(t *testing.T) {
	s := noisySweep(t)
	rows, err := rowsOf(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	chart, err := s.Chart(t.Context(), rows)
	var got []string
	for _, curve := range chart.Curves {
		text := curve.Label + ":"
		for _, row := range curve.Rows {
			text += fmt.Sprint(" ", row.Params["b"])
		}
		got = append(got, text)
	}
	want := []string{"balance, n = 3: 0", "noisy, n = 3: 0 2 8", "balance, n = 5: 0", "noisy, n = 5: 0 2 8"}
	if err != nil || chart.Along.Name != "b" || !slices.Equal(got, want) {
		t.Errorf("along %s: %q, %v", chart.Along.Name, got, err)
	}
}
