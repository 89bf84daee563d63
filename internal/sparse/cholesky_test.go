package sparse

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSolveSatisfiesTheEquations(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	random := func(n int) []float64 {
		values := make([]float64, n)
		for i := range values {
			values[i] = 0.1 + r.Float64()
		}
		return values
	}
	for trial := range 150 {
		a := &Matrix{Rows: 1 + r.IntN(300)}
		height := 1 + r.IntN(min(8, a.Rows))
		for range r.IntN(3 * a.Rows) {
			var entries []Entry
			for _, i := range r.Perm(a.Rows)[:1+r.IntN(height)] {
				entries = append(entries, Entry{i, r.NormFloat64()})
			}
			a.AppendColumn(entries...)
		}
		normal, err := NewNormal(t.Context(), a)
		if err != nil {
			t.Fatal(err)
		}
		for range 2 {
			d, e, b := random(a.Columns()), random(a.Rows), random(a.Rows)
			if err := normal.Factor(t.Context(), d, e); err != nil {
				t.Fatal(err)
			}
			x, inner, outer := slices.Clone(b), make([]float64, len(d)), make([]float64, len(b))
			normal.Solve(x)
			a.MulTransposed(inner, x)
			for j := range inner {
				inner[j] *= d[j]
			}
			a.Mul(outer, inner)
			for i := range b {
				if got := outer[i] + e[i]*x[i]; !(math.Abs(got-b[i]) < 1e-10) {
					t.Fatalf("matrix %d, row %d: got %v, want %v", trial, i, got, b[i])
				}
			}
		}
	}
}

func TestTreesCauseLittleFill(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	a := &Matrix{Rows: 2000}
	for i := 1; i < a.Rows; i++ {
		// Row 0 is a parent often enough to be set aside as dense.
		a.AppendColumn(Entry{i, 1}, Entry{r.IntN(i) * r.IntN(2), 1})
	}
	normal, err := NewNormal(t.Context(), a)
	if err != nil {
		t.Fatal(err)
	}
	entries := 0
	for _, p := range normal.panels {
		entries += len(p.values) - p.width*(p.width-1)/2
	}
	// Setting a row aside hides its edges from the ordering, which costs a little.
	if least := 2*a.Rows - 1; entries > least*5/4 {
		t.Errorf("the factor has %d entries, and the matrix %d", entries, least)
	}
}

func TestHugeFactorIsRefused(t *testing.T) {
	a := &Matrix{Rows: 30_000}
	entries := make([]Entry, a.Rows)
	for i := range entries {
		entries[i] = Entry{i, 1}
	}
	a.AppendColumn(entries...)
	if _, err := NewNormal(t.Context(), a); !errors.Is(err, ErrTooLarge) {
		t.Errorf("got %v", err)
	}
}
