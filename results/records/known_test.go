package records

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
)

func TestNoRecordIsHarderThanTheBestKnown(t *testing.T) {
	for _, r := range must(Embedded()) {
		best := r.Known(must(algos.ByName(r.Algo))).Computed
		if best == nil || best.Ratio > *r.Measured.Ratio.Ratio+1e-6 {
			t.Errorf("%s has %v, and the best known is %v", r.Name(), *r.Measured.Ratio.Ratio, best)
		}
	}
}

func TestRecordCountsOnlyWhereItsInstanceBelongs(t *testing.T) {
	book := must(Embedded())
	recorded := func(name string) float64 { return *must(book.Find(name)).Measured.Ratio.Ratio }
	smallRanking := recorded("ranking-matching-vanishing-equal-unweighted-max7")
	general := instance.Class{Regime: instance.Vanishing, Weighted: true}
	for _, c := range []struct {
		Category
		want float64
	}{
		{Category{Algo: "perturbed-greedy", Class: general}, recorded("perturbed-greedy-matching")},
		{Category{Algo: "score:w*p*(1-exp(rank-1))", Class: general}, recorded("perturbed-greedy-matching")},
		{Category{Algo: "perturbed-greedy", Class: plain}, 0.572767},
		{Category{Algo: "ranking", Class: general}, 0.572767},
		{Category{Algo: "balance-exp", Class: general}, 0.583845},
		{Category{Algo: "perturbed-greedy", Class: general, MaxOffline: 8}, smallRanking},
		{Category{Algo: "ranking", Class: plain, MaxOffline: 6}, 0.599096},
	} {
		c.Bound = "matching"
		if got := c.Known(must(algos.ByName(c.Algo))).Computed; got == nil || math.Abs(got.Ratio-c.want) > 1e-12 {
			t.Errorf("%s: got %v, want %v", c.Name(), got, c.want)
		}
	}
}

func TestInterruptedVerifyKeepsItsChecks(t *testing.T) {
	small := must(must(Embedded()).Find("balance-matching-vanishing-equal-unweighted-max7"))
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	large := must(must(Embedded()).Find("random"))
	checks, err := Book{small, large}.Verify(ctx, Options{Progress: func(_ float64, name string) {
		if name == large.Name() {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || len(checks) != 1 || checks[0].Fresh == nil {
		t.Errorf("got %+v, %v", checks, err)
	}
}
