package sim

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval/internal/contract"
	"github.com/stochmatch/stochmatch/eval/internal/exact"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/column"
	"github.com/stochmatch/stochmatch/internal/rng"
)

func mustFormula(t testing.TB, text string) algos.Algorithm {
	t.Helper()
	rule, err := algos.Formula(text)
	if err != nil {
		t.Fatal(err)
	}
	return rule
}

// anyFormula writes a formula that may use every operation.
func anyFormula(random *rng.Stream, depth int) string {
	forms := []string{"w", "p", "load", "load", "rank", "1", "0.1", "2"}
	if depth > 0 && random.IntN(6) > 0 {
		forms = []string{
			"(#+#)", "(#-#)", "(#*#)", "(#/#)", "(#+#)", "(#-#)", "(#*#)", "(#/(1+#))", "(-#)", "exp(-#)", "log(#)",
			"sqrt(#)", "tanh(#)", "abs(#)", "floor(10*#)", "ceil(10*#)", "min(#,#)", "max(#,#)", "(#^#)", "(#^3)",
			"(#^-2)", "(#^0.5)", "(#<# ? # : #)", "(#>=# or #==# ? # : #)", "(#<=# and not (#!=#) ? # : #)",
			"(#># ? # : #)",
		}
	}
	text := forms[random.IntN(len(forms))]
	for strings.Contains(text, "#") {
		text = strings.Replace(text, "#", anyFormula(random, depth-1), 1)
	}
	return text
}

// playAsStated is one trial of the model, with the random numbers that a columnSampler uses.
func playAsStated(m *model, seed uint64, trial int) (value float64) {
	draw := func(stream *rng.Stream) float64 {
		var row column.Row
		drawRow(&row, stream)
		return row[trial]
	}
	ranks := rng.New(seed, 0)
	coinSeed := ranks.Uint64()
	p := plain{model: m, rank: make([]float64, len(m.Offline))}
	p.load, p.priority = make([]float64, len(m.Offline)), make([]float64, len(m.Offline))
	p.model = &model{Instance: m.Instance, algorithm: m.algorithm}
	for i, batch := range m.Batches {
		coins := rng.New(coinSeed + uint64(i))
		for _, edge := range batch.Edges {
			if p.rank[edge.To] == 0 && m.Kind.ReadsRank() && !m.IgnoresRank {
				p.rank[edge.To] = draw(&ranks)
			}
		}
		for range int(batch.Size) {
			if choice := p.choose(batch.Edges); choice >= 0 {
				edge := batch.Edges[choice]
				p.load[edge.To] += edge.P
				if value += m.onLoad[edge.To] * edge.P; draw(&coins) < edge.P {
					value, p.priority[edge.To] = value+m.onSuccess[edge.To], gone
				}
			}
		}
	}
	return value
}

// With the same coins each trial must be the same, which shows a wrong tie that an average would hide.
func TestColumnsPlayTheTrialsOfTheModel(t *testing.T) {
	texts := []string{
		"-load-rank/2", "w*p/(1+load+p*rank)", "max(0, 4-2^(load/p))", "max(0, (p+load)^w-p)", "load*p", "(-p)^w*load",
		"1+6e-10*floor(3*rank)-4e-10*load/p", "w*p/load", "log(load)-p", "load < 0.06 ? w : rank*p", "(1-p)^load*w*p",
	}
	random := rng.New(1)
	for range 400 {
		texts = append(texts, anyFormula(&random, 3))
	}
	played, refused := 0, 0
	for i, text := range texts {
		for class := range 4 {
			in := drifting(uint64(4*i+class), instance.Finite, 3+i%6, class&1 == 0, class&2 != 0)
			for k := range in.Batches {
				in.Batches[k].Size = min(in.Batches[k].Size, float64(1+i%3*4))
			}
			rule := mustFormula(t, text)
			if i%8 == 7 {
				rule = disguised{rule}
			}
			m, got, want := newModel(in, rule), make([]float64, 5), make([]float64, 5)
			if i < 20 {
				got, want = make([]float64, column.Width), make([]float64, column.Width)
			}
			try := func(play func()) (err error) {
				defer contract.Recover(&err)
				play()
				return nil
			}
			sampler := m.planColumns().newSampler()
			gotErr := try(func() { sampler.sample(2, 0, got); sampler.sample(1, 0, got) })
			wantErr := try(func() {
				for _, seed := range []uint64{2, 1} {
					for trial := range want {
						want[trial] = playAsStated(m, seed, trial)
					}
				}
			})
			if (gotErr == nil) != (wantErr == nil) {
				t.Fatalf("%s: got the error %v, want %v", text, gotErr, wantErr)
			} else if gotErr != nil {
				refused++
				continue
			}
			played++
			for trial := range want {
				if !(math.Abs(got[trial]-want[trial]) <= 1e-12*want[trial]) {
					t.Errorf("%s, %v: trial %d gives %v, want %v", text, in.Class(), trial, got[trial], want[trial])
					break
				}
			}
		}
	}
	if played < 1000 || refused < 20 {
		t.Errorf("only %d cases were played and %d refused", played, refused)
	}
}

func TestColumnsAgreeWithExactValues(t *testing.T) {
	eachClass(t, instance.Finite, []int{3}, func(t *testing.T, in *instance.Instance) {
		for _, shrink := range []float64{1, 1e-9} {
			for k, batch := range in.Batches {
				in.Batches[k].Size = []float64{1, 3, fewArrivals + 1}[k%3]
				for i := range batch.Edges {
					batch.Edges[i].P *= shrink
				}
			}
			for _, text := range []string{"w*p/(p+load)", "w*exp(-load/p)", "load < 2*p ? w : p", "p+exp(-load^2)^w"} {
				rule := mustFormula(t, text)
				want, err := exact.Value(t.Context(), in, rule, 5e7)
				if err != nil {
					t.Fatal(err)
				}
				m := newModel(in, rule)
				got := runPlan(t, m, *m.planColumns(), Options{Trials: 5000, Workers: 1, Seed: 3})
				agree(t, fmt.Sprint(text, " at ", shrink), in, 5000, got, Summary{Mean: want})
				shared := runPlan(t, m, *m.planColumns(), Options{Trials: 5000, Workers: 3, Seed: 3})
				if shared != got {
					t.Errorf("%s: three workers give %v, and one gives %v", text, shared, got)
				}
			}
		}
	})
}

func TestChancesOfAnyFormulaAddUpToItsValue(t *testing.T) {
	in, rule := drifting(1, instance.Finite, 6, false, false), mustFormula(t, "p*load-rank/50")
	options := Options{Trials: 4001, Workers: 2, Seed: 1}
	chances, err := Chances(t.Context(), in, rule, options)
	if err != nil {
		t.Fatal(err)
	}
	var sum Summary
	for _, chance := range chances {
		sum.Mean, sum.StdErr = sum.Mean+chance.Mean, math.Hypot(sum.StdErr, chance.StdErr)
	}
	want, err := RunPlain(t.Context(), in, rule, options)
	if err != nil {
		t.Fatal(err)
	}
	agree(t, "the sum of the chances", in, options.Trials, sum, want)
}

func TestColumnsStopWithinABatch(t *testing.T) {
	in := &instance.Instance{Regime: instance.Finite, Offline: []instance.Vertex{{Weight: 1}, {Weight: 1}}}
	in.Batches = []instance.Batch{{Size: 1e15, Edges: []instance.Edge{{To: 0, P: 1e-18}, {To: 1, P: 2e-18}}}}
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	m := newModel(in, mustFormula(t, "load*p+rank"))
	_, err := m.run(ctx, func() (plan, error) { return *m.planColumns(), nil }, Options{Trials: 64, Workers: 1})
	if !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got the error %v", err)
	}
}

func TestColumnsPredictTheirWorkAndAllocateNothing(t *testing.T) {
	values := make([]float64, column.Width)
	eachClass(t, instance.Finite, []int{5, 40}, func(t *testing.T, in *instance.Instance) {
		for _, rule := range []algos.Algorithm{
			mustFormula(t, "-load-rank/2"), mustFormula(t, "(1-p)^load*exp(-rank)"), disguised{algos.BalanceExp},
		} {
			p := newModel(in, rule).planColumns()
			s := p.newSampler().(*columnSampler)
			s.sample(1, 0, make([]float64, column.Width))
			if ratio := p.predict().work() * column.Width / s.counted.work(); !(1.0/3 <= ratio && ratio <= 3) {
				t.Errorf("%s: predicted %.0f each, and counted %.0f in all", rule.Name(), p.predict(), s.counted)
			}
		}
	})
	in := drifting(1, instance.Finite, 9, false, true)
	s := newModel(in, mustFormula(t, "(1-p)^load*exp(-rank-load)^w")).planColumns().newSampler()
	if allocs := testing.AllocsPerRun(2, func() { s.sample(1, 0, values) }); allocs != 0 {
		t.Errorf("%v allocations", allocs)
	}
}
