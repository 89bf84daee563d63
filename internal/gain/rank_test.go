package gain

import (
	"math"
	"testing"
)

func TestRankSplit(t *testing.T) {
	for name, pair := range map[string][2]float64{
		"c":      {RankConstant(), 1.1613401497},
		"knee":   {RankKnee(), 0.5127614972},
		"g(0)":   {RankSplit(0), 1 - 0.5727668347},
		"g(0.9)": {RankSplit(0.9), 1 - 1/math.E},
		"g(1)":   {RankSplit(1), 1},
	} {
		if math.Abs(pair[0]-pair[1]) > 1e-10 {
			t.Errorf("%s = %.11f, want %.10f", name, pair[0], pair[1])
		}
	}
}
