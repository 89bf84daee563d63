package lpbound

import (
	"bytes"
	"go/build"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/vectors"
	"github.com/stochmatch/stochmatch/lpbound/internal/verify"
)

var certifiedBenchmarks = []Benchmark{Matching, Config, Reduced, Stochastic, Path}

func vectorNamed(t *testing.T, name string) *instance.Instance {
	t.Helper()
	in, err := instance.ReadFile(filepath.Join("..", "testdata", "vectors", name+".json"), instance.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return in
}

func sampleCertificate(t *testing.T, benchmark Benchmark) *Certificate {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", "certificates", string(benchmark)+".json"))
	if err != nil {
		t.Fatal(err)
	}
	certificate, err := ReadCertificate(bytes.NewReader(data), "sample")
	if err != nil {
		t.Fatal(err)
	}
	return certificate
}

func TestCertificatesSurviveAFile(t *testing.T) {
	for _, c := range vectors.Load(t) {
		benchmarks := slices.DeleteFunc(slices.Clone(certifiedBenchmarks), func(b Benchmark) bool {
			return c.Bounds[string(b)].Tol == 0
		})
		if len(benchmarks) == 0 || c.Instance.NumEdges() > 200 {
			continue
		}
		for _, limit := range []time.Duration{0, time.Nanosecond} {
			stated, certificate, err := Certify(t.Context(), c.Instance, benchmarks, Options{Time: limit})
			if err != nil {
				t.Errorf("%s in %v: %v", c.Name, limit, err)
				continue
			}
			for i, got := range verifiedFromFile(t, certificate, c.Instance) {
				if want := stated[i]; got.Benchmark != want.Benchmark ||
					math.Abs(got.Lower-want.Lower)+math.Abs(got.Upper-want.Upper) > 1e-10*want.Upper {
					t.Errorf("%s in %v: stated %+v, verified %+v", c.Name, limit, want, got)
				}
			}
		}
	}
}

func verifiedFromFile(t *testing.T, certificate *Certificate, in *instance.Instance) []Answer {
	t.Helper()
	var file bytes.Buffer
	if err := certificate.Write(&file); err != nil {
		t.Fatal(err)
	}
	read, err := ReadCertificate(&file, "file")
	if err != nil {
		t.Fatal(err)
	}
	answers, err := read.Verify(in)
	if err != nil {
		t.Fatal(err)
	}
	return answers
}

func TestMatchingCertifiesOnRandomInstances(t *testing.T) {
	r := rand.New(rand.NewPCG(8, 8))
	for i := range 200 {
		if _, _, err := Certify(t.Context(), randomInstance(r, i%2 == 0), []Benchmark{Matching},
			Options{}); err != nil {
			t.Errorf("instance %d: %v", i, err)
		}
	}
}

func TestSampleCertificatesProveTheirClaimAndNoOther(t *testing.T) {
	for benchmark, want := range map[Benchmark]float64{
		Matching: 2, Config: 1.9, Reduced: 1.98, Stochastic: 1.971, Path: 1.991412,
	} {
		answers, err := sampleCertificate(t, benchmark).Verify(vectorNamed(t, "two-by-three"))
		if err != nil || !answers[0].Closed || math.Abs(answers[0].Lower-want) > 1e-7 {
			t.Errorf("%s: got %+v, %v", benchmark, answers, err)
		}
		wantRejected(t, benchmark, "lower bound", func(p *verify.Proof) { p.Lower *= 1 + 1e-9 })
		wantRejected(t, benchmark, "upper bound", func(p *verify.Proof) { p.Upper *= 1 - 1e-9 })
		wantRejected(t, benchmark, "no solution", func(p *verify.Proof) { *p = verify.Proof{Bound: p.Bound} })
		for _, other := range All() {
			if other != benchmark {
				wantRejected(t, benchmark, "another benchmark", func(p *verify.Proof) { p.Bound = string(other) })
			}
		}
	}
}

func wantRejected(t *testing.T, benchmark Benchmark, cause string, change func(*verify.Proof)) {
	t.Helper()
	certificate := sampleCertificate(t, benchmark)
	change(&certificate.proofs[0].Proof)
	if _, err := certificate.Verify(nil); err == nil || badinput.Is(err) || !strings.Contains(err.Error(), cause) {
		t.Errorf("%s: got %v, want %q", benchmark, err, cause)
	}
}

func TestWrongMatchingSolutionsAreRejected(t *testing.T) {
	for cause, change := range map[string]func(*verify.MatchingProof){
		"takes 4":        func(p *verify.MatchingProof) { p.Shares = []verify.MatchingShare{{Amount: 4}} },
		"load of 1.8":    func(p *verify.MatchingProof) { p.Shares = []verify.MatchingShare{{Amount: 2}} },
		"negative":       func(p *verify.MatchingProof) { p.Shares[0].Amount = -1 },
		"no edge":        func(p *verify.MatchingProof) { p.Shares[0].Vertex = 2 },
		"does not exist": func(p *verify.MatchingProof) { p.Shares[0].Batch = -1 },
		"does not cover": func(p *verify.MatchingProof) { p.VertexPrices[0] = 0.5 },
		"is -1":          func(p *verify.MatchingProof) { p.BatchPrices[0] = -1 },
		"needs 2":        func(p *verify.MatchingProof) { p.VertexPrices = p.VertexPrices[:1] },
		"upper bound":    func(p *verify.MatchingProof) { p.VertexPrices, p.BatchPrices = nil, nil },
	} {
		wantRejected(t, Matching, cause, func(p *verify.Proof) { change(verify.PartOf[verify.MatchingProof](p)) })
	}
	// An infeasibility small enough to pass for rounding earns nothing.
	wantRejected(t, Matching, "upper bound", func(p *verify.Proof) {
		verify.PartOf[verify.MatchingProof](p).VertexPrices[0] -= 5e-10
		p.Upper -= 5e-10
	})
}

func TestWrongStochasticSolutionsAreRejected(t *testing.T) {
	first := func(vertex int, chance float64) verify.StochasticSet {
		return verify.StochasticSet{Vertex: vertex, Arrivals: []int{0}, Chance: chance}
	}
	for cause, change := range map[string]func(*verify.StochasticProof){
		"chance above 1": func(p *verify.StochasticProof) {
			p.Sets = []verify.StochasticSet{first(0, 0.6), first(0, 0.6)}
		},
		"matched 2 times": func(p *verify.StochasticProof) {
			p.Sets = []verify.StochasticSet{first(0, 1), first(1, 1)}
		},
		"negative":       func(p *verify.StochasticProof) { p.Sets[0].Chance = -1 },
		"in their order": func(p *verify.StochasticProof) { p.Sets[0].Arrivals = []int{1, 1} },
		"no such vertex": func(p *verify.StochasticProof) { p.Sets[0].Cell = 1 },
		"lack":           func(p *verify.StochasticProof) { p.Cuts[0][2] = 0.2 },
		"do not ascend":  func(p *verify.StochasticProof) { p.Cuts[1] = nil },
		"needs 27":       func(p *verify.StochasticProof) { p.Prices = nil },
		"upper bound":    func(p *verify.StochasticProof) { clear(p.Prices) },
	} {
		wantRejected(t, Stochastic, cause, func(p *verify.Proof) { change(verify.PartOf[verify.StochasticProof](p)) })
	}
}

func TestDamagedCertificatesAreBadInput(t *testing.T) {
	var file strings.Builder
	if err := sampleCertificate(t, Matching).Write(&file); err != nil {
		t.Fatal(err)
	}
	good := file.String()
	damaged := []string{
		good + "x", "[]", "null", `{"format": 1, "proofs": []}`,
		strings.Replace(good, `"format":1`, `"format":2`, 1),
		strings.Replace(good, `"shares"`, `"parts"`, 1),
		strings.Replace(good, `"bound":"matching"`, `"bound":"unknown"`, 1),
		strings.Replace(good, `"matching":`, `"opt":`, 1),
		strings.Replace(good, `"lower":`, `"lower":"2","upper":`, 1),
		strings.Replace(good, `"proofs":[`, `"proofs":[null,`, 1),
		strings.Replace(good, "0.9", "1.9", 1),
	}
	for end := range len(good) - 1 {
		damaged = append(damaged, good[:end])
	}
	for _, text := range damaged {
		if _, err := ReadCertificate(strings.NewReader(text), "name"); !badinput.Is(err) ||
			!strings.HasPrefix(err.Error(), "name: ") {
			t.Errorf("%s: got %v", text, err)
		}
	}
}

func TestVerifiersShareNothingWithTheSolvers(t *testing.T) {
	verifiers, err := build.ImportDir(filepath.Join("internal", "verify"), 0)
	if err != nil || len(verifiers.Imports) == 0 {
		t.Fatalf("got %v, %v", verifiers, err)
	}
	for _, path := range verifiers.Imports {
		if host, _, _ := strings.Cut(path, "/"); strings.Contains(host, ".") &&
			path != "github.com/stochmatch/stochmatch/instance" {
			t.Errorf("the verifiers import %s", path)
		}
	}
}

func TestConfigAndReducedCertifyOnRandomInstances(t *testing.T) {
	r := rand.New(rand.NewPCG(9, 9))
	for i := range 60 {
		m := model{
			[]instance.Regime{instance.Finite, instance.Vanishing}[i%2],
			func() float64 { return 1 + 3*r.Float64() }, func() float64 { return float64(1 + r.IntN(4)) },
			func(_, _ int) float64 { return []float64{1, 0.5, 0.3, 0.01 + 0.99*r.Float64()}[i/2%4] },
		}
		in := m.draw(r, 1+r.IntN(4), 1+r.IntN(5), 0.6)
		options := Options{Effort: []Effort{Full, Quick, Full}[i%3], Time: []time.Duration{0, 0, time.Nanosecond}[i%3]}
		if _, _, err := Certify(t.Context(), in, []Benchmark{Config, Reduced}, options); err != nil {
			t.Errorf("instance %d: %v", i, err)
		}
	}
}
