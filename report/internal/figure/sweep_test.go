package figure

import (
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/internal/series"
	"github.com/stochmatch/stochmatch/primaldual"
	"github.com/stochmatch/stochmatch/results"
)

func TestSweepNamesItsFloorAndLimit(t *testing.T) {
	curve := series.Curve{Label: "mine", Limit: &series.Limit{Ratio: 0.58, RatioStdErr: 0.002}}
	along := series.Axis{Name: "b", Values: []float64{1, 30, 900}}
	for _, b := range along.Values {
		curve.Rows = append(curve.Rows, series.Row{Params: map[string]float64{"b": b}, Ratio: results.Ratio{
			Bound: "matching", Ratio: new(0.6), RatioStdErr: 0.01, Closed: true, Floor: &primaldual.Figure{Ratio: 0.5},
		}})
	}
	var svg strings.Builder
	if err := Sweep(series.Chart{Along: along, Curves: []series.Curve{curve}}).Write(&svg, "svg"); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{">mine<", ">proved floor 0.5<", "∞: 0.5800 ± 0.0020<", "standard error<", ">30<"} {
		if !strings.Contains(svg.String(), want) {
			t.Errorf("the figure lacks %q", want)
		}
	}
}

func TestOnlyGeometricValuesGetALogAxis(t *testing.T) {
	for want, cases := range map[bool][][]float64{
		true:  {{10, 100, 1000}, {0.01, 0.02, 0.05, 0.1, 0.5, 1}},
		false: {{10, 20, 30, 40, 50, 60, 70, 80, 90}, {0, 1, 10, 100}, {1, 2, 4}, {-100, -10, -1}},
	} {
		for _, xs := range cases {
			if isGeometric(xs) != want {
				t.Errorf("%v: want %v", xs, want)
			}
		}
	}
}
