package proofs

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/graph"
	"github.com/stochmatch/stochmatch/lpbound"
)

func generate(t *testing.T, family string, params generators.Params) *instance.Instance {
	t.Helper()
	in, err := generators.Generate(family, params)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

func prove(t *testing.T, in *instance.Instance, algorithm algos.Algorithm) *Proof {
	t.Helper()
	proof, err := Prove(t.Context(), in, algorithm, Options{Warn: func(message string) { t.Error(message) }})
	if err != nil {
		t.Fatalf("%v: %+v", err, in)
	}
	return proof
}

// checkClaim wants the claim at or just above a value's ratio. The value is a float, and has a rounding of its own.
func checkClaim(t *testing.T, in *instance.Instance, proof *Proof, value float64) {
	t.Helper()
	bracket, err := lpbound.Solve(t.Context(), in, lpbound.Matching, lpbound.Options{Gap: 1e-11})
	claim, malformed := strconv.ParseFloat(proof.Claim(), 64)
	if err != nil || malformed != nil || claim < value/bracket.Upper-1e-12 || claim > value/bracket.Upper+1e-9 {
		t.Errorf("%s: got %s and %v, want %.13f: %+v", proof.Algo(), proof.Claim(), err, value/bracket.Upper, in)
	}
}

// randomTree returns a tree of n vertices whose neighbourhoods are scattered over the offline side.
func randomTree(r *rand.Rand, regime instance.Regime, n, batches int) *instance.Instance {
	in := &instance.Instance{Regime: regime, Offline: slices.Repeat([]instance.Vertex{{Weight: 1}}, n)}
	p, latest := []float64{0.3, 0.5, 1}[r.IntN(3)], make([]int, n)
	for len(in.Batches) < batches {
		batch, one := instance.Batch{Size: float64(1 + r.IntN(2))}, r.IntN(n)
		parent := latest[one]
		for u := range n {
			if u == one || latest[u] == parent && r.IntN(4) > 0 {
				batch.Edges, latest[u] = append(batch.Edges, instance.Edge{To: u, P: p}), len(in.Batches)+1
			}
		}
		in.Batches = append(in.Batches, batch)
	}
	return in
}

func TestClaimsAreTheExactRatios(t *testing.T) {
	r := rand.New(rand.NewPCG(16, 1))
	for i := range 60 {
		regime := []instance.Regime{instance.Finite, instance.Vanishing}[i%2]
		in, algorithms := randomTree(r, regime, 2+r.IntN(6), 5), []algos.Algorithm{algos.Greedy, algos.Random}
		switch i / 2 % 3 {
		case 0:
			algorithms = append(algorithms, algos.Ranking, algos.PerturbedGreedy, algos.Balance)
			if regime == instance.Vanishing {
				algorithms = append(algorithms, algos.NonAdaptive)
			}
		default:
			params := generators.Params{N: 4, Arrivals: 4, Degree: 3, Seed: uint64(i), Weighted: i%4 < 2}
			if algorithms = append(algorithms, algos.Ranking); regime == instance.Finite {
				params.P, algorithms = 0.7, append(algorithms, algos.Balance)
			}
			if i/2%3 == 1 {
				params.Probabilities = generators.Independent
			}
			in = generate(t, "regular", params)
			in.Batches[1].Size = 3
		}
		for _, algorithm := range algorithms {
			want, err := eval.Evaluate(t.Context(), in, algorithm, eval.Options{Method: eval.Exact})
			if err != nil {
				t.Fatal(err)
			}
			checkClaim(t, in, prove(t, in, algorithm), want.Value)
		}
	}
}

func TestExtremeNumbersKeepTheClaimTight(t *testing.T) {
	one := func(regime instance.Regime, weight, size, p float64) *instance.Instance {
		return &instance.Instance{Regime: regime, Offline: []instance.Vertex{{Weight: weight}, {Weight: 1}},
			Batches: []instance.Batch{{Size: 1}, {Size: size, Edges: []instance.Edge{{To: 0, P: p}}}}}
	}
	for in, value := range map[*instance.Instance]float64{
		one(instance.Vanishing, 1, 1, 1e-100):     1e-100,
		one(instance.Vanishing, 1e-100, 3, 1.0/3): 1e-100 * (1 - 1/math.E),
		one(instance.Vanishing, 1e100, 700, 1):    1e100,
		one(instance.Finite, 1, 1e15, 1e-15):      1 - 1/math.E,
	} {
		checkClaim(t, in, prove(t, in, algos.Ranking), value)
	}
}

// bestOnline returns the value of the best online policy on a finite instance that is relabelled at random. It is
// given the relabellings that agree with all it has seen, and the arrivals to come, each as its set of neighbours.
func bestOnline(relabellings [][]uint, live uint, p float64) (value float64) {
	if len(relabellings[0]) == 0 {
		return 0
	}
	byNeighbours := map[uint][][]uint{}
	for _, arrivals := range relabellings {
		byNeighbours[arrivals[0]] = append(byNeighbours[arrivals[0]], arrivals[1:])
	}
	for neighbours, later := range byNeighbours {
		declined := bestOnline(later, live, p)
		best := declined
		for offers := neighbours & live; offers != 0; offers &= offers - 1 {
			best = max(best, p*(1+bestOnline(later, live&^(offers&-offers), p))+(1-p)*declined)
		}
		value += best * float64(len(later)) / float64(len(relabellings))
	}
	return value
}

func TestAnyIsTheBestOnlinePolicy(t *testing.T) {
	r := rand.New(rand.NewPCG(16, 2))
	for range 40 {
		in := randomTree(r, instance.Finite, 2+r.IntN(3), 2+r.IntN(3))
		var relabellings [][]uint
		for _, label := range combin.Permutations(len(in.Offline), len(in.Offline)) {
			var arrivals []uint
			for _, batch := range in.Batches {
				var neighbours uint
				for _, edge := range batch.Edges {
					neighbours |= 1 << label[edge.To]
				}
				arrivals = append(arrivals, slices.Repeat([]uint{neighbours}, int(batch.Size))...)
			}
			relabellings = append(relabellings, arrivals)
		}
		checkClaim(t, in, prove(t, in, nil), bestOnline(relabellings, 1<<len(in.Offline)-1, in.Batches[0].Edges[0].P))
	}
}

func TestAVanishingTreeIsTheLimitOfFiniteOnes(t *testing.T) {
	limit, finite := generators.Params{N: 7, K: 2}, generators.Params{N: 7, K: 2, P: 1e-10}
	claim, err := strconv.ParseFloat(prove(t, generate(t, "nested", finite), nil).Claim(), 64)
	if in := generate(t, "nested", limit); err == nil {
		checkClaim(t, in, prove(t, in, nil), 7*(claim-1e-10))
	} else {
		t.Fatal(err)
	}
}

func TestRefusalsSayWhatCanBeProved(t *testing.T) {
	small, large := generate(t, "pool", generators.Params{N: 6}), generate(t, "pool", generators.Params{N: 17})
	for _, c := range []struct {
		in        *instance.Instance
		algorithm algos.Algorithm
		want      string
	}{
		{&instance.Instance{Regime: instance.Finite, Offline: small.Offline, Batches: []instance.Batch{
			{Size: 1, Edges: []instance.Edge{{To: 0, P: 0.80999999919}, {To: 1, P: 0.81}}},
			{Size: 1, Edges: []instance.Edge{{To: 0, P: 1}}},
		}}, algos.Greedy, "edge of a tie"},
		{small, nil, "tried for ranking, greedy, random."},
		{small, algos.Balance, "no method covers balance"},
		{small, algos.SemiAdaptive, "no method covers semi-adaptive"},
		{large, algos.Greedy, "17 offline vertices are beyond"},
		{generate(t, "pool", generators.Params{N: 9}), algos.Ranking, "tried for greedy, random."},
		{generate(t, "nested", generators.Params{N: 3, Weighted: true}), nil, "no method covers any"},
		{generate(t, "nested", generators.Params{N: 2, P: 1e-9}), algos.Balance, "units of work"},
		{graph.WithOrder(generate(t, "nested", generators.Params{N: 2, P: 1}), true), nil, "random one"},
	} {
		if _, err := Prove(t.Context(), c.in, c.algorithm, Options{}); !badinput.Is(err) ||
			!strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q in it", err, c.want)
		}
	}
}

func TestProvingStops(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	in := generate(t, "nested", generators.Params{N: 200})
	if _, err := Prove(ctx, in, nil, Options{Progress: func(float64) { cancel() }}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want it cancelled", err)
	}
}

func TestTheCheckerImportsOnlyTheStandardLibrary(t *testing.T) {
	list := exec.CommandContext(t.Context(), "go", "list", "-f", `{{join .Imports " "}}`, "./internal/check")
	output, err := list.Output()
	if err != nil || !strings.Contains(string(output), "math/big") || strings.Contains(string(output), ".") {
		t.Errorf("got %s and %v", output, err)
	}
}

func TestTheShippedProofHolds(t *testing.T) {
	file, err := os.Open("nested-1000.json")
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	proof, err := Read(file, file.Name())
	if err != nil {
		t.Fatal(err)
	}
	claim, err := strconv.ParseFloat(proof.Claim(), 64)
	if err := errors.Join(err, proof.Verify(t.Context(), Options{})); err != nil || proof.Algo() != Any ||
		claim > 0.58396 {
		t.Errorf("got %s at most %s, and %v", proof.Algo(), proof.Claim(), err)
	}
}
