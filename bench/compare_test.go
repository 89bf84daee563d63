package bench

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/stochmatch/stochmatch/internal/badinput"
)

func simulatedRow(ratio float64) Row {
	return Row{Name: "a", Ratio: ratio, StdErr: 0.001, Trials: 10_000}
}

func exactRow(ratio, width float64) Row { return Row{Name: "a", Ratio: ratio, Width: width} }

func TestCompareVerdicts(t *testing.T) {
	// One simulated row may move by 3.29 standard errors of the difference.
	exact := []Row{exactRow(0.6, 0)}
	for name, c := range map[string]struct {
		before, after []Row
		want          Verdict
	}{
		"rounding":                {exact, []Row{exactRow(0.6-1e-12, 0)}, Unchanged},
		"exact fall":              {exact, []Row{exactRow(0.599999, 0)}, Worse},
		"exact rise":              {exact, []Row{exactRow(0.600001, 0)}, Better},
		"one error, within":       {exact, []Row{simulatedRow(0.5968)}, Unchanged},
		"one error, beyond":       {exact, []Row{simulatedRow(0.5966)}, Worse},
		"two errors, within":      {[]Row{simulatedRow(0.6)}, []Row{simulatedRow(0.5954)}, Unchanged},
		"two errors, beyond":      {[]Row{simulatedRow(0.6)}, []Row{simulatedRow(0.5953)}, Worse},
		"repeats add evidence":    {exact, []Row{simulatedRow(0.5971), simulatedRow(0.5969)}, Worse},
		"copies add none":         {exact, slices.Repeat([]Row{simulatedRow(0.597)}, 9), Unchanged},
		"an exact repeat decides": {exact, []Row{simulatedRow(0.6), exactRow(0.5999, 0)}, Worse},
		"a bracket closed":        {[]Row{exactRow(0.61, 0.02)}, exact, Unchanged},
		"a bracket opened":        {exact, []Row{exactRow(0.61, 0.02)}, Unchanged},
		"a bracket wholly below":  {exact, []Row{exactRow(0.59, 0.02)}, Worse},
	} {
		changes, err := Compare(c.before, c.after)
		if err != nil || len(changes) != 1 || changes[0].Verdict != c.want {
			t.Errorf("%s: got %+v, %v; want %s", name, changes, err, c.want)
		}
	}
}

func TestCompareCorrectsForTheNumberOfRows(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	noise := func() []Row {
		rows := make([]Row, 200)
		for i := range rows {
			rows[i] = simulatedRow(0.6 + 0.001*random.NormFloat64())
			rows[i].Name = strconv.Itoa(i)
		}
		return rows
	}
	alarms := 0
	for range 300 {
		alarms += len(movedRows(t, noise(), noise()))
	}
	// 0.3 are expected, and 60 without the correction.
	if alarms > 3 {
		t.Errorf("%d false alarms in 300 comparisons", alarms)
	}
}

func TestCompareRefusesWhatItCannotJudge(t *testing.T) {
	for want, after := range map[string][]Row{
		"no row in common": {{Name: "b"}},
		"contradict":       {simulatedRow(0.6), simulatedRow(0.7)},
	} {
		if _, err := Compare([]Row{simulatedRow(0.6)}, after); !badinput.Is(err) ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSuiteFormat1(t *testing.T) {
	want := []Row{
		{Name: "algo=balance/n=2", Ratio: 0.625, Seconds: 0.5},
		{Name: "algo=ranking/n=2", Ratio: 0.6, StdErr: 0.001, Trials: 4000, Width: 0.01, Seconds: 0.25},
	}
	if got := readSuiteSample(t, "testdata/format1.txt"); !slices.Equal(got, want) {
		t.Errorf("the sample gives %+v, want %+v", got, want)
	}
	want[0].Ratio = 1 - 1/math.E
	var text strings.Builder
	if err := WriteSuite(&text, want); err != nil {
		t.Fatal(err)
	}
	windows := "\uFEFF" + strings.ReplaceAll(text.String(), "\n", "\r\n")
	// PowerShell's > writes UTF-16.
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewEncoder().String(windows)
	if err != nil {
		t.Fatal(err)
	}
	for _, saved := range []string{text.String(), windows, wide, "BenchmarkOther 1 2 ns/op\n" + text.String()} {
		if got, err := ReadSuite(strings.NewReader(saved), "x"); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q gives %+v, %v", saved, got, err)
		}
	}
}

func TestReadSuiteRefusesDamage(t *testing.T) {
	const head = "stochmatch-suite: 1\nBenchmarkRatio/a "
	for _, c := range [][2]string{
		{"", "no ratios"},
		{"BenchmarkOther 1 2 ns/op\n", "no ratios"},
		{"BenchmarkRatio/a 1 0.5 exact-ratio\n", "x:1: want a line"},
		{"stochmatch-suite: 2\nBenchmarkRenamed 1 2 things\n", "format 2 is newer"},
		{head + "1 0.5 exact-ratio", "cut off"},
		{head + "1 0.5\n", "x:2:"},
		{head + "1 NaN exact-ratio\n", "out of range"},
		{head + "9 0.5 ratio -1 ratio-stderr\n", "out of range"},
		{head + "9 0.5 ratio\n", "needs its ratio-stderr"},
		{head + "9 0.5 rat\n", "has no ratio"},
	} {
		if _, err := ReadSuite(strings.NewReader(c[0]), "x"); !badinput.Is(err) ||
			!strings.Contains(err.Error(), c[1]) {
			t.Errorf("%q: got %v, want %q", c[0], err, c[1])
		}
	}
}
