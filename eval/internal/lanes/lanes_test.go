package lanes

import (
	"math"
	"slices"
	"testing"

	"github.com/stochmatch/stochmatch/internal/rng"
)

// randomProgram has many ties, retirements, short and long batches, and degrees on both sides of 32.
func randomProgram(seed uint64, vertices, batches, maxDegree int, maxP float64) *Program {
	random := rng.New(seed)
	program := NewProgram(vertices, batches*maxDegree)
	for range batches {
		edges := make([]Edge, 1+random.IntN(maxDegree))
		first := random.IntN(vertices)
		for i := range edges {
			edges[i] = Edge{
				Vertex: (first + i) % vertices, Bonus: int32(random.IntN(3)) * (MaxBonus / 2),
				Cost: int32(random.IntN(3)),
				P:    maxP * (1 - random.Float64()), Gain: float32(random.Float64()),
			}
		}
		program.Add(int32(1+random.IntN(6)), edges)
	}
	return program
}

func started(program *Program, seed uint64) *Trials {
	random, trials := rng.New(seed), program.NewTrials()
	for lane := range Width {
		trials.Start(lane, random.Uint64(), random.Uint64())
		for u := range trials.Priority {
			trials.Priority[u][lane] = int32(random.IntN(5) - 2)
		}
	}
	return trials
}

func TestEveryKernelGivesTheSameBits(t *testing.T) {
	for seed := range uint64(200) {
		vertices := []int{1, 7, 32, 33, 90}[seed%5]
		program := randomProgram(seed, vertices, int(seed), vertices, []float64{1, 0.1, 0.01}[seed%3])
		want := started(program, seed)
		playGo(program, want)
		for _, kernel := range Kernels() {
			got := started(program, seed)
			kernel.Play(program, got)
			if got.Total != want.Total || got.coins != want.coins || !slices.Equal(got.Priority, want.Priority) {
				t.Fatalf("seed %d: %s differs from the plain kernel", seed, kernel.Name)
			}
		}
	}
}

func TestCoinsHaveTheirProbability(t *testing.T) {
	const vertices = 20_000
	for _, p := range []float64{1e-3, 0.3, 1} {
		program := NewProgram(vertices, vertices)
		for u := range vertices {
			program.Add(1, []Edge{{Vertex: u, P: p}})
		}
		trials, successes := started(program, 1), 0.0
		Kernels()[0].Play(program, trials)
		for _, row := range trials.Priority {
			for _, priority := range row {
				if priority == Retired {
					successes++
				}
			}
		}
		if want := p * vertices * Width; math.Abs(successes-want) > 4*math.Sqrt(want*(1-p)) {
			t.Errorf("p = %v: %v successes, want about %v", p, successes, want)
		}
	}
}
