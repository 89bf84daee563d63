package ga

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/bits"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/internal/rng"
)

// bitCount costs the number of set bits, plus noise. Genomes with the top bit are not viable.
type bitCount struct{}

func (bitCount) Random(r *rand.Rand) uint32             { return r.Uint32() }
func (bitCount) Mutate(g uint32, r *rand.Rand) uint32   { return g ^ 1<<r.IntN(32) }
func (bitCount) Cross(a, b uint32, _ *rand.Rand) uint32 { return a&0xffff | b&^0xffff }
func (bitCount) Traits(g uint32) Traits                 { return Traits{Identity: uint64(g), Niche: uint64(g >> 4)} }

func (bitCount) Evaluate(_ context.Context, g uint32) (Sampler, error) {
	if g>>31 == 1 {
		return nil, nil
	}
	return func(_ context.Context, effort int, seed uint64) (Score, error) {
		stream, spread := rng.New(seed, uint64(g)), 0.5/math.Sqrt(float64(effort))
		return Score{float64(bits.OnesCount32(g)) + spread*rand.New(&stream).NormFloat64(), spread}, nil
	}, nil
}

func testModel(workers int) *Model[uint32] {
	return &Model[uint32]{Seed: 1, Workers: workers, Tolerance: 0.5, Islands: []Island[uint32]{
		{Species: bitCount{}, Elites: 4, Children: 20, Period: 1, Patience: 5, SendsTo: []int{1}},
		{Species: bitCount{}, Elites: 3, Period: 2},
	}}
}

func advance(t *testing.T, w *Model[uint32], state State[uint32], generations int) State[uint32] {
	t.Helper()
	for range generations {
		var err error
		if state, err = w.Step(t.Context(), state); err != nil {
			t.Fatal(err)
		}
	}
	return state
}

func TestOptimumMigratesAndOutlivesRestarts(t *testing.T) {
	w := testModel(0)
	state := advance(t, w, start(w), 100)
	if state.Restarts == 0 {
		t.Error("the stale island never restarted")
	}
	// The second island has no children, so it can only have been sent this.
	if got := state.Populations[1].Elites[0].Genome; got != 0 {
		t.Errorf("leader is %b, want 0", got)
	}
}

func TestStepIsAFunctionOfTheState(t *testing.T) {
	w := testModel(1)
	halfway := advance(t, w, start(w), 17)
	saved, err := json.Marshal(halfway)
	if err != nil {
		t.Fatal(err)
	}
	want := advance(t, w, halfway, 20)
	var restored State[uint32]
	if err := json.Unmarshal(saved, &restored); err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(restored, halfway) {
		t.Error("later steps changed an earlier state")
	}
	if got := advance(t, testModel(5), restored, 20); !reflect.DeepEqual(got, want) {
		t.Errorf("restored on five workers: got %+v, want %+v", got, want)
	}
}

func TestCancelledStepKeepsTheState(t *testing.T) {
	w := testModel(0)
	before := advance(t, w, start(w), 3)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if after, err := w.Step(ctx, before); !errors.Is(err, context.Canceled) || !reflect.DeepEqual(after, before) {
		t.Errorf("got generation %d, %v", after.Generation, err)
	}
}

func TestRaceDropsTheUnviableAndKeepsTheSeeded(t *testing.T) {
	var group Group[uint32]
	for _, g := range []uint32{1 << 31, 0xffffff, 0xfffff, 0xffff, 0xfff, 0xff, 0xf, 0} {
		group.Entrants = append(group.Entrants, Entrant[uint32]{Genome: g, Species: bitCount{}, Seeded: g == 0xffffff})
	}
	standings, err := Race(t.Context(), []Group[uint32]{group}, 2)
	if err != nil {
		t.Fatal(err)
	}
	var got []uint32
	for _, s := range standings[0] {
		got = append(got, s.Genome)
	}
	if want := []uint32{0, 0xf, 0xffffff, 0xff, 0xfff, 0xffff, 0xfffff}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %x, want %x", got, want)
	}
}

// tiring finds the genome 0 unviable, but only after its first sample.
type tiring struct{ bitCount }

func (tiring) Evaluate(_ context.Context, g uint32) (Sampler, error) {
	return func(_ context.Context, effort int, _ uint64) (Score, error) {
		if g == 0 && effort > 1 {
			return Score{}, Unviable(errors.New("tired"))
		}
		return Score{float64(g), 0.1}, nil
	}, nil
}

func TestRaceDropsAGenomeInAnyRound(t *testing.T) {
	var group Group[uint32]
	for g := range uint32(4) {
		group.Entrants = append(group.Entrants, Entrant[uint32]{Genome: g, Species: tiring{}})
	}
	standings, err := Race(t.Context(), []Group[uint32]{group}, 2)
	if err != nil || len(standings[0]) != 3 || standings[0][0].Genome != 1 || standings[0][2].Genome != 3 {
		t.Errorf("got %+v, %v", standings, err)
	}
}

type panicking struct{ bitCount }

func (panicking) Evaluate(context.Context, uint32) (Sampler, error) { panic("out of order") }

func TestWorkersPanicIsAnError(t *testing.T) {
	w := testModel(2)
	w.Islands[0].Species = panicking{}
	if _, err := w.Step(t.Context(), start(w)); err == nil || !strings.Contains(err.Error(), "out of order") {
		t.Errorf("got %v", err)
	}
}

func TestImmigrantsAreBounded(t *testing.T) {
	var p Population[int]
	for g := range 100 {
		p.Admit(g)
	}
	if len(p.Immigrants) != maxImmigrants || p.Immigrants[maxImmigrants-1] != 99 {
		t.Errorf("got %v", p.Immigrants)
	}
}

func start(m *Model[uint32]) State[uint32] {
	return State[uint32]{Populations: make([]Population[uint32], len(m.Islands))}
}
