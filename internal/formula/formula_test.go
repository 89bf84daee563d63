package formula

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/gain"
	"github.com/stochmatch/stochmatch/internal/shape"
)

var (
	plain   = shape.Domain{Weight: shape.Point(1), P: shape.Point(0.5)}
	general = shape.Domain{Weight: shape.Range{Low: 0.5, High: 3}, P: shape.Range{Low: 0.1, High: 1}}
)

func parse(t *testing.T, text string) *Formula {
	t.Helper()
	f, err := Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestScores(t *testing.T) {
	for text, want := range map[string]float64{
		"1/2": 0.5, "-w^2": -4, "2^3^2": 512, "w**-1": 0.5, "pow(w, 3) - sqrt(4)": 6, "ln(e) + log(exp(load))": 4,
		"min(w, 7, p) + max(w, load, 1)": 3.5, "abs(-rank)": 0.25, "floor(0.3/0.1) + ceil(p)": 4,
		"0.1+0.7 < 0.8 ? 1 : 2": 2, "not (w > 1) or p == 0.5 and 0 < rank <= 1 ? w : 0": 2,
		"if load != 3 { 1 } else { 5 }": 5,
	} {
		f := parse(t, text)
		if got := f.Score(2, 0.5, 3, 0.25); !(math.Abs(got-want) < 1e-12) {
			t.Errorf("%s: got %v, want %v", text, got, want)
		}
		if testing.AllocsPerRun(1, func() { f.Score(2, 0.5, 3, 0.25) }) > 0 {
			t.Errorf("%s allocates", text)
		}
	}
	if got := parse(t, "log(-1) < 0 ? w : p").Score(1, 1, 1, 1); !math.IsNaN(got) {
		t.Errorf("a condition hid NaN: got %v", got)
	}
}

func TestMistakesArePointedAt(t *testing.T) {
	for text, want := range map[string]string{
		" ":                  "empty",
		"w*lod":              `"w*▸lod", column 3: unknown variable "lod"; choose from w, p, load, rank`,
		"w*epx(1)":           `column 3: unknown function "epx"; choose from abs`,
		"exp(-load":          "column 10: the formula ends too early",
		"w*":                 "column 3: the formula ends too early",
		"w p":                "column 3: unexpected token",
		"w % 2":              "column 3: unknown operator",
		"1+exp(1,2)":         "column 3: exp takes one",
		"min(w)":             "two or more",
		"w*(load<1)":         "want a number",
		"w ? 1 : 2":          "column 1: want a condition",
		"w*p // 2":           "column 5: there is no operator //",
		"w /* é */ // 2":     "column 11: there is no operator //",
		"if(load<1, w, 0)":   "write (CONDITION ? A : B)",
		"w*IF(load<1; 1; 0)": "write (CONDITION ? A : B)",
		"w if load<1 else 0": "write (CONDITION ? A : B)",
		"not load<1 ? 0 : w": "write not (load < 1)",
		"!load<1 ? 0 : w":    "write ! (load < 1)",
		"1+'a'":              "column 3: a score is made of",
	} {
		if _, err := Parse(text); !badinput.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestAStoredFormulaKeepsItsComment(t *testing.T) {
	if f, err := ParseStored("w*p // 2"); err != nil || f.Score(3, 1, 0, 0) != 3 {
		t.Errorf("got %v", err)
	}
}

func TestShapes(t *testing.T) {
	for text, want := range map[string][2]shape.Kind{
		"-p":                      {shape.Fixed, shape.Fixed},
		"rank^2":                  {shape.LowestRank, shape.LowestRank},
		"w*(1-rank)":              {shape.LowestRank, shape.Ranked},
		"w*p*(1-e^(rank-1))":      {shape.LowestRank, shape.Perturbed},
		"w*p*(1.01-e^(rank-1))":   {shape.LowestRank, shape.Ranked},
		"abs(rank-0.999)":         {shape.Ranked, shape.Ranked},
		"1e12-rank":               {shape.Ranked, shape.Ranked},
		"1/load":                  {shape.LowestLoad, shape.LowestLoad},
		"-load^2":                 {shape.LowestLoad, shape.LowestLoad},
		"w*p/(1+load)":            {shape.LowestLoad, shape.Discounted},
		"p*exp(-load)":            {shape.LowestLoad, shape.Opaque},
		"w*p*(1-load)":            {shape.LowestLoad, shape.Opaque},
		"log(w*p)-load":           {shape.LowestLoad, shape.Opaque},
		"w*p/(1+load+ceil(load))": {shape.LowestLoad, shape.Opaque},
		"1-load^2":                {shape.LowestLoad, shape.Opaque},
		"-min(load, 7)":           {shape.Opaque, shape.Opaque},
		"exp(-1000*load)":         {shape.Opaque, shape.Opaque},
		"load == 1 ? 0 : -load":   {shape.Opaque, shape.Opaque},
	} {
		f := parse(t, text)
		if got := [2]shape.Kind{f.ShapeOn(plain).Kind, f.ShapeOn(general).Kind}; got != want {
			t.Errorf("%s: got kinds %v, want %v", text, got, want)
		}
	}
	for text, want := range map[string]bool{"2*w/e^load*p": true, "w*p*exp(1-load/2)^2": true,
		"w*p*exp(-1.0001*load)": false} {
		if got := parse(t, text).ShapeOn(general).Curve == (gain.Exp{}); got != want {
			t.Errorf("%s: exponential is %v", text, got)
		}
	}
}

func TestCurvesInvert(t *testing.T) {
	for _, text := range []string{"w*p/(1+load)", "w*p*exp(-3*load)", "w*p*(8-sqrt(load))"} {
		curve := parse(t, text).ShapeOn(general).Curve
		for _, load := range []float64{0, 1e-6, 0.5, 3, 40} {
			if got := curve.Inverse(curve.At(load)); math.Abs(got-load) > 1e-11 {
				t.Errorf("%s: got load %v, want %v", text, got, load)
			}
		}
	}
}

func TestInverseEndsAtAJump(t *testing.T) {
	for _, text := range []string{"1/(1+load+ceil(load))", "1/(1+load^0.01)"} {
		c := curve{parse(t, text).root.compile()}
		if got := c.Inverse(0.9999); !(0 < got && got < 1e-300) {
			t.Errorf("%s: got load %v, want one just above 0", text, got)
		}
	}
}

func TestTiesBetweenSmallLoadsVetoBalance(t *testing.T) {
	one, weights := shape.Point(1), shape.Range{Low: 1, High: 100}
	for _, c := range []struct {
		text      string
		weight, p shape.Range
		want      shape.Kind
	}{
		{"1-load^2", one, shape.Range{Low: 1e-5, High: 0.9}, shape.Opaque},
		{"1-load^3", one, shape.Range{Low: 5e-4, High: 0.9}, shape.Opaque},
		{"1-load^3", one, shape.Point(5e-4), shape.Opaque},
		{"1-load", weights, shape.Point(1e-9), shape.Opaque},
		{"1-load^2", weights, shape.Point(1e-3), shape.LowestLoad},
		{"1-load", one, shape.Point(1e-9), shape.LowestLoad},
		{"1/load", weights, shape.Range{Low: 1e-5, High: 0.9}, shape.LowestLoad},
		{"-load", weights, shape.Range{Low: 1e-12, High: 0.9}, shape.LowestLoad},
	} {
		got := parse(t, c.text).ShapeOn(shape.Domain{Weight: c.weight, P: c.p, Finite: true})
		if got.Kind != c.want || got.Falling {
			t.Errorf("%+v: got %+v", c, got)
		}
	}
}

func randomText(random *rand.Rand, depth int) string {
	if depth == 0 || random.IntN(5) == 0 {
		leaves := []string{"load", "load", "load", "rank", "w", "p", "(w*p)", "0", "1", "2", "0.5", "(-1)"}
		return leaves[random.IntN(len(leaves))]
	}
	patterns := []string{
		"(A+B)", "(A-B)", "(A*B)", "(A/B)", "(A^B)", "(-A)", "exp(-A)", "log(A)", "sqrt(A)", "abs(A)", "floor(A)",
		"min(A,B)", "max(A,B)", "(w*p*A)", "(A<1 ? B : -load)", "(A==1 or p>0.3 ? -load : B)",
	}
	return strings.NewReplacer("A", randomText(random, depth-1), "B",
		randomText(random, depth-1)).Replace(patterns[random.IntN(len(patterns))])
}

// contradiction returns how the scores at two random inputs break a shape's promise.
func contradiction(f *Formula, s shape.Shape, d shape.Domain, random *rand.Rand) string {
	within := func(r shape.Range) float64 { return r.Low + random.Float64()*(r.High-r.Low) }
	w, p, load, rank := within(d.Weight), within(d.P), 5*random.Float64(), random.Float64()
	w2, p2, load2 := within(d.Weight), within(d.P), load+0.01+random.Float64()
	score, later := f.Score(w, p, load, rank), f.Score(w, p, load2, rank)
	broken := f.NeverRises(d, shape.Range{High: shape.MaxLoad}) && later > score || s.Falling && !(later < score)
	switch s.Kind {
	case shape.LowestLoad:
		broken = broken || !(f.Score(w2, p2, load2, 1-rank) < score)
	case shape.LowestRank:
		broken = broken || !((f.Score(w2, p2, load2, rank/2)-score)*(score-f.Score(w2, p2, load2, (1+rank)/2)) > 0)
	case shape.Discounted:
		ratio := f.Score(w2, p2, load2, 1-rank) / score * (w * p * s.Curve.At(load)) / (w2 * p2 * s.Curve.At(load2))
		broken = broken || !(math.Abs(ratio-1) < 1e-9 && later < score && score > 0)
	}
	if broken {
		return fmt.Sprintf("%+v fails at w=%v, p=%v, loads %v and %v, rank=%v", s, w, p, load, load2, rank)
	}
	return ""
}

func TestShapesOfRandomFormulasHold(t *testing.T) {
	random, seen := rand.New(rand.NewPCG(1, 2)), map[shape.Kind]int{}
	for range 20_000 {
		text := randomText(random, 3)
		f := parse(t, text)
		for _, d := range []shape.Domain{plain, general} {
			s := f.ShapeOn(d)
			seen[s.Kind]++
			for range 4 {
				if why := contradiction(f, s, d, random); why != "" {
					t.Errorf("%s: %s", text, why)
					break
				}
			}
		}
	}
	if seen[shape.LowestLoad] < 100 || seen[shape.LowestRank] < 100 || seen[shape.Discounted] < 10 {
		t.Errorf("too few shapes were tested: %v", seen)
	}
}
