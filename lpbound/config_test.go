package lpbound

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"
	simplex "gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/cost"
	"github.com/stochmatch/stochmatch/internal/vectors"
	"github.com/stochmatch/stochmatch/lpbound/internal/solver"
	"github.com/stochmatch/stochmatch/lpbound/internal/verify"
)

// configTiny draws a finite instance of at most eight arrivals.
func configTiny(r *rand.Rand) *instance.Instance {
	common := []float64{0.3, 1.0 / 3, 0.45, 0.7, 1}[r.IntN(5)]
	m := model{instance.Finite, one, func() float64 { return float64(1 + r.IntN(2)) }, []func(u, b int) float64{
		func(_, _ int) float64 { return common },
		func(u, _ int) float64 { return common / (1 + 0.2*float64(u)) },
		func(_, _ int) float64 { return float64(1+r.IntN(10)) / 10 },
		func(_, _ int) float64 { return 0.3 + 0.6*r.Float64() },
		func(_, _ int) float64 { return 0.4 + 0.3*r.Float64() },
	}[r.IntN(5)]}
	if r.IntN(2) == 0 {
		m.weight = func() float64 { return 1 + r.Float64() }
	}
	return m.draw(r, 2+r.IntN(3), 3+r.IntN(2), 0.7)
}

// configArrivals lists the edges of each single arrival.
func configArrivals(in *instance.Instance) (arrivals [][]instance.Edge) {
	for _, batch := range in.Batches {
		for range int(batch.Size) {
			arrivals = append(arrivals, batch.Edges)
		}
	}
	return arrivals
}

// configBySubsets solves the LP that has a variable for each vertex and set of single arrivals.
func configBySubsets(t *testing.T, in *instance.Instance) float64 {
	t.Helper()
	arrivals := configArrivals(in)
	rows := len(in.Offline) + len(arrivals)
	var costs, columns []float64
	var basis []int
	ones := make([]float64, rows)
	for row := range rows {
		column := make([]float64, rows)
		column[row] = 1
		// Distinct limits spare the simplex method its cycles.
		ones[row] = 1 + 1e-9*math.Sqrt(float64(row)/100)
		costs, columns, basis = append(costs, 0), append(columns, column...), append(basis, row)
	}
	for u, vertex := range in.Offline {
		for set := 1; set < 1<<len(arrivals); set++ {
			column, load := make([]float64, rows), 0.0
			column[u] = 1
			for v, edges := range arrivals {
				for _, edge := range edges {
					if edge.To == u && set>>v&1 == 1 {
						column[len(in.Offline)+v], load = 1, load+edge.P
					}
				}
			}
			costs, columns = append(costs, -vertex.Weight*min(1, load)), append(columns, column...)
		}
	}
	value, _, err := simplex.Simplex(costs, mat.NewDense(len(costs), rows, columns).T(), ones, 1e-11, basis)
	if err != nil {
		t.Fatal(err)
	}
	return -value
}

// configProved returns the bracket, once the verifier has accepted its proof.
func configProved(ctx context.Context, t *testing.T, in *instance.Instance, options Options) Bracket {
	t.Helper()
	best, err := solve(ctx, in, Config, options)
	if err != nil {
		t.Fatal(err)
	}
	got := Bracket(best.Bracket())
	proof := &verify.Proof{Bound: string(Config), Lower: got.Lower, Upper: got.Upper}
	best.Primal.(solver.Certifiable).Certify(proof)
	best.Dual.(solver.Certifiable).Certify(proof)
	if _, _, err := proof.Check(in, false); err != nil {
		t.Fatalf("%+v on %+v: %v", got, in, err)
	}
	return got
}

func TestConfigAgreesWithTheSubsetLP(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 1))
	for range 200 {
		in := configTiny(r)
		got := configProved(t.Context(), t, in, Options{})
		if want := configBySubsets(t, in); !got.Closed || math.Abs(got.Lower-want) > 2e-8*want {
			t.Fatalf("got %+v, want %v on %+v", got, want, in)
		}
	}
}

func TestConfigProofsHoldAtAllScales(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 2))
	for i := range 200 {
		in := randomInstance(r, i%3 == 0)
		if in.Regime != instance.Finite {
			continue
		}
		got := configProved(t.Context(), t, in, Options{Effort: cost.Quick})
		whole, err := Solve(t.Context(), in, Opt, Options{Effort: cost.Quick})
		if matching := certified(t, in, 1e-8); err != nil || max(got.Lower, whole.Lower) > matching.Upper*(1+1e-12) ||
			whole.Lower > got.Upper*(1+1e-12) {
			t.Fatalf("opt %+v, %v; config %+v; matching %+v", whole, err, got, matching)
		}
	}
}

func TestConfigOnEqualInstancesClosesAtAnySize(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for _, p := range []float64{1, 0.7, 1.0 / 3, 0.1, 1.0 / 49, 0.013, 3e-9, 1e-15, 1e-17, 1e-100} {
		size := func() float64 { return min(1e15, math.Ceil(r.Float64()/p)) }
		weight := func() float64 { return 1 + r.Float64() }
		in := model{instance.Finite, weight, size, func(_, _ int) float64 { return p }}.draw(r, 200, 350, 0.02)
		got := configProved(t.Context(), t, in, Options{Gap: 1e-13})
		if whole, err := Solve(t.Context(), in, Opt, Options{Gap: 1e-13}); err != nil || !got.Closed || whole != got {
			t.Errorf("p = %v: config %+v; opt %+v, %v", p, got, whole, err)
		}
	}
}

func configMedium(t *testing.T) (medium []*instance.Instance) {
	for _, c := range vectors.Load(t) {
		if strings.HasPrefix(c.Name, "medium-") {
			medium = append(medium, c.Instance)
		}
	}
	return medium
}

func TestConfigCutShortIsWiderAndStillProved(t *testing.T) {
	late, stop := context.WithDeadline(t.Context(), time.Time{})
	defer stop()
	for _, in := range configMedium(t) {
		want := configProved(t.Context(), t, in, Options{})
		hurried := configProved(late, t, in, Options{})
		quick := configProved(t.Context(), t, in, Options{Effort: cost.Quick})
		again := configProved(t.Context(), t, in, Options{Effort: cost.Quick})
		if !want.Closed || hurried.Closed || hurried.Lower < want.Lower/2 || quick.Lower < 0.98*want.Lower ||
			quick != again {
			t.Errorf("in full %+v; past the deadline %+v; quick %+v, then %+v", want, hurried, quick, again)
		}
	}
}

func TestConfigTamperingIsCaught(t *testing.T) {
	tamperings := map[string]func(*verify.ConfigProof){
		"larger share": func(p *verify.ConfigProof) { p.Sets[0].Share += 1e-6 },
		"repeated set": func(p *verify.ConfigProof) { p.Sets = append(p.Sets, p.Sets...) },
		"dropped sets": func(p *verify.ConfigProof) { p.Sets = p.Sets[:len(p.Sets)/2] },
		"NaN share":    func(p *verify.ConfigProof) { p.Sets[0].Share = math.NaN() },
		"minus share":  func(p *verify.ConfigProof) { p.Sets[0].Share = -1e-12 },
		"no vertex":    func(p *verify.ConfigProof) { p.Sets[0].Vertex = len(p.VertexPrices) },
		"no batch":     func(p *verify.ConfigProof) { p.Sets[0].Batches[0] = -1 },
		"half arrival": func(p *verify.ConfigProof) { p.Sets[0].Counts[0] -= 0.5 },
		"huge count":   func(p *verify.ConfigProof) { p.Sets[0].Counts[0] = 1e6 },
		"no counts":    func(p *verify.ConfigProof) { p.Sets[0].Counts = nil },
		"few prices":   func(p *verify.ConfigProof) { p.BatchPrices = p.BatchPrices[1:] },
		"free batches": func(p *verify.ConfigProof) { clear(p.BatchPrices) },
		"NaN price":    func(p *verify.ConfigProof) { p.VertexPrices[0] = math.NaN() },
		"minus price":  func(p *verify.ConfigProof) { p.BatchPrices[0] = -1 },
		"shifted price": func(p *verify.ConfigProof) {
			for u, price := range p.VertexPrices {
				if price > 1e-3 {
					p.VertexPrices[u] -= 1e-6
					p.VertexPrices[(u+1)%len(p.VertexPrices)] += 1e-6
					return
				}
			}
		},
	}
	for _, in := range configMedium(t) {
		best, err := solve(t.Context(), in, Config, Options{})
		if err != nil {
			t.Fatal(err)
		}
		for name, tamper := range tamperings {
			proof := &verify.Proof{Bound: string(Config), Lower: best.Lower, Upper: best.Upper}
			best.Primal.(solver.Certifiable).Certify(proof)
			best.Dual.(solver.Certifiable).Certify(proof)
			part := verify.PartOf[verify.ConfigProof](proof)
			part.VertexPrices, part.BatchPrices = slices.Clone(part.VertexPrices), slices.Clone(part.BatchPrices)
			tamper(part)
			if _, _, err := proof.Check(in, false); err == nil {
				t.Errorf("%s went unnoticed on a %s instance", name, in.Class())
			}
		}
	}
}

func TestConfigAndOptRefuseHugeUnequalInstances(t *testing.T) {
	in := staircase(1500, one, one, 0.5)
	in.Regime = instance.Finite
	in.Batches[0].Edges = []instance.Edge{{To: 1, P: 0.1}, {To: 700, P: 0.2}, {To: 1499, P: 0.3}}
	for _, benchmark := range []Benchmark{Config, Opt} {
		if _, err := Solve(t.Context(), in, benchmark, Options{}); !badinput.Is(err) ||
			!strings.Contains(err.Error(), "use matching") {
			t.Errorf("%s: got %v", benchmark, err)
		}
	}
}

func TestConfigRoundsManySmallArrivalsWell(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 5))
	rates := [][]float64{{1, 1.5, 2, 1, 3, 2}, {2, 1, 1, 3, 1, 2}, {1, 2, 3, 2, 2, 1}}
	in := model{instance.Finite, one, one, func(u, b int) float64 { return rates[b%3][u] / 1100 }}.draw(r, 6, 2600, 0.9)
	if got := configProved(t.Context(), t, in, Options{}); got.Lower < 0.998*got.Upper {
		t.Errorf("got %+v", got)
	}
}
