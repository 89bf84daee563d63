package proofs

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/generators"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/testneeds"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/proofs/internal/check"
)

// These are the checkers' exit statuses.
const holds, notShown, damaged = 0, 1, 2

func textOf(t *testing.T, proof *Proof) string {
	var text strings.Builder
	if err := proof.Write(&text); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func statusInGo(t *testing.T, text string) int {
	proof, err := Read(strings.NewReader(text), "proof")
	if err == nil {
		err = proof.Verify(t.Context(), Options{})
	}
	switch {
	case err == nil:
		return holds
	case errors.Is(err, instance.ErrBadInput):
		return damaged
	}
	return notShown
}

// statuses returns the Go checker's status for each text, and wants the same of the Python checker.
func statuses(t *testing.T, texts []string) (inGo []int) {
	const script = "import sys, check; print(*[check.main([path]) for path in sys.argv[1:]])"
	arguments, dir := []string{"-B", "-c", script}, t.TempDir()
	for i, text := range texts {
		inGo, arguments = append(inGo, statusInGo(t, text)), append(arguments, filepath.Join(dir, strconv.Itoa(i)))
		if err := os.WriteFile(arguments[3+i], []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	t.Run("python", func(t *testing.T) {
		python := testneeds.Program(t, "python3", "python3")
		output, err := exec.CommandContext(t.Context(), python, arguments...).Output()
		lines := bytes.Split(bytes.TrimSpace(output), []byte("\n"))
		inPython := strings.Fields(string(lines[len(lines)-1]))
		if err != nil || len(inPython) != len(texts) {
			t.Fatalf("got %s and %v", output, err)
		}
		for i, status := range inPython {
			if status != strconv.Itoa(inGo[i]) {
				t.Errorf("Python gives %s and Go %d for %s", status, inGo[i], texts[i])
			}
		}
	})
	return inGo
}

// isTrue judges a readable proof's claim by eval and lpbound.
func isTrue(t *testing.T, text string) bool {
	file, err := check.Decode([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	number := func(d check.Decimal) float64 {
		x, _ := strconv.ParseFloat(string(d), 64)
		return x
	}
	in := &instance.Instance{Regime: instance.Regime(file.Instance.Regime)}
	for _, weight := range file.Instance.Weights {
		in.Offline = append(in.Offline, instance.Vertex{Weight: number(weight)})
	}
	for _, stored := range file.Instance.Batches {
		batch := instance.Batch{Size: number(stored.Size)}
		for _, run := range stored.Edges {
			for u := run.First; u <= run.Last; u++ {
				batch.Edges = append(batch.Edges, instance.Edge{To: u, P: number(run.P)})
			}
		}
		in.Batches = append(in.Batches, batch)
	}
	// Random has the best online value on a tree.
	algorithm, unknown := algos.ByName(strings.Replace(string(file.Algo), Any, "random", 1))
	value, err := eval.Evaluate(t.Context(), in, algorithm, eval.Options{Method: eval.Exact})
	bracket, unsolved := lpbound.Solve(t.Context(), in, lpbound.Matching, lpbound.Options{Gap: 1e-11})
	if err := errors.Join(unknown, err, unsolved); err != nil {
		t.Fatal(err)
	}
	return value.Value/bracket.Upper <= number(file.Claim)+1e-12 && (file.Algo != check.Any || in.IsTree())
}

// mutants returns the text with each of its numbers changed in several ways, one at a time.
func mutants(text string) (all []string) {
	for _, at := range regexp.MustCompile(`\d[\d.e+-]*`).FindAllStringIndex(text, -1) {
		x, _ := strconv.ParseFloat(text[at[0]:at[1]], 64)
		changes := []float64{x - 1, x + 1}
		if text[at[0]-1] == '"' {
			changes = append(changes, x/2, x*(1-1e-8), x*(1+1e-8))
		}
		for _, changed := range changes {
			all = append(all, text[:at[0]]+fmt.Sprint(changed)+text[at[1]:])
		}
	}
	return all
}

func TestNoMutantWithAFalseClaimPasses(t *testing.T) {
	uneven := generators.Params{N: 3, Probabilities: generators.Independent, Weighted: true, Seed: 2}
	finite := uneven
	finite.P = 0.5
	var texts []string
	for _, c := range []struct {
		family    string
		params    generators.Params
		algorithm algos.Algorithm
	}{
		{"nested", generators.Params{N: 4, K: 2}, nil},
		{"triangular", generators.Params{N: 2}, algos.NonAdaptive},
		{"triangular", generators.Params{N: 3, P: 0.25}, algos.Greedy},
		{"pool", generators.Params{N: 3, K: 2}, algos.Ranking},
		{"thick-z", uneven, algos.Greedy},
		{"pool", finite, algos.Random},
		{"triangular", finite, algos.Balance},
	} {
		text := textOf(t, prove(t, generate(t, c.family, c.params), c.algorithm))
		texts = append(append(texts, text), mutants(text)...)
		if statusInGo(t, text) != holds {
			t.Errorf("this does not hold: %s", text)
		}
	}
	var counts [3]int
	for i, status := range statuses(t, texts) {
		if counts[status]++; status == holds && !isTrue(t, texts[i]) {
			t.Errorf("a false claim passes: %s", texts[i])
		}
	}
	if slices.Min(counts[:]) < 30 {
		t.Errorf("got %v of each status, want many of all", counts)
	}
}

func TestDamagedProofsAreToldFromFalseOnes(t *testing.T) {
	text := textOf(t, prove(t, generate(t, "triangular", generators.Params{N: 2, P: 1}), nil))
	cases := []struct {
		old, changed string
		want         int
	}{
		{"{", "\ufeff{", holds},
		{`"0.75"`, `"0.75e0"`, holds},
		{`"0.75"`, `"0.74` + strings.Repeat("9", 100) + `"`, notShown},
		{`"0.75"`, `"-1"`, notShown},
		{`"any"`, `"non-adaptive"`, notShown},
		{`"amount":"1"`, `"amount":"1.000000000000000000000001"`, notShown},
		{text, "", damaged},
		{text, "[]", damaged},
		{text, strings.Repeat("[", 100_000), damaged},
		{text, text[:len(text)/2], damaged},
		{text, text + text, damaged},
		{`"0.75"`, `0.75`, damaged},
		{`"0.75"`, `"3/4"`, damaged},
		{`"0.75"`, `"nan"`, damaged},
		{`"0.75"`, `"1e9999999"`, damaged},
		{`"0.75"`, `null`, damaged},
		{`"claim"`, `"Claim"`, damaged},
		{`"claim":"0.75",`, ``, damaged},
		{`"claim"`, `"note":1,"claim"`, damaged},
		{`"claim"`, `"claim":"0.1","claim"`, damaged},
		{`"solution":[`, `"solution":[null,`, damaged},
		{`"format":1`, `"format":2`, damaged},
		{`"format":1`, `"format":true`, damaged},
		{`"any"`, `"anything"`, damaged},
		{`"first":0`, `"first":0.0`, damaged},
		{`"first":0,`, ``, damaged},
		{`"last":1`, fmt.Sprintf(`"last":%d`, math.MaxInt), damaged},
		{`"size":"1"`, `"size":"1e15"`, damaged},
	}
	var texts []string
	for _, c := range cases {
		if texts = append(texts, strings.Replace(text, c.old, c.changed, 1)); !strings.Contains(text, c.old) {
			t.Fatalf("no %s in %s", c.old, text)
		}
	}
	for i, status := range statuses(t, texts) {
		if status != cases[i].want {
			t.Errorf("%.40s as %.40s: got status %d, want %d", cases[i].old, cases[i].changed, status, cases[i].want)
		}
	}
}
