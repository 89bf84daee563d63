package results

import (
	"fmt"
	"math"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/primaldual"
)

const (
	// A simulated ratio raises an alarm if it is alarmErrors standard errors below its floor. falseAlarm is the
	// chance that a normal variable falls so far.
	alarmErrors = 5
	falseAlarm  = 3e-7
	// floorRounding is well above the relative error of an exact method.
	floorRounding = 1e-7
)

// WithFloor returns the ratio with RandomOrder, Floor and BelowFloor set as [Measure] sets them, given the instance
// and the algorithm that it was measured on. Value/Lower is the most that the ratio can be, so a wide bracket raises
// no alarm.
func (r Ratio) WithFloor(in *instance.Instance, algorithm algos.Algorithm) Ratio {
	r.RandomOrder = in.RandomOrder
	r.Floor = primaldual.Lookup(primaldual.SettingOf(in, algorithm, r.Bound)).Floor
	r.BelowFloor = r.Floor != nil && r.Value+r.allowance(in) < r.Floor.Ratio*r.Lower*(1-floorRounding)
	return r
}

// allowance is how far chance could have put Value below the truth.
func (r Ratio) allowance(in *instance.Instance) float64 {
	if r.Trials < 2 {
		return 0
	}
	// Few trials give a poor standard error. This is Wallace's (1959) bound on
	// the quantile of Student's t, which falls to alarmErrors as trials grow.
	freedom := float64(r.Trials - 1)
	spread := r.StdErr * math.Sqrt(freedom*math.Expm1(alarmErrors*alarmErrors/(freedom-0.5)))
	return spread + unseenValue(in, -math.Log(falseAlarm)/float64(r.Trials))
}

// unseenValue allows for successes so rare that no trial met them, which leave no trace in the standard error. An
// event with the given chance may have been missed, and it is worth at most the heaviest weight. A vertex that is
// less likely than that to succeed at all counts only with its own chance, which its greatest possible load bounds.
func unseenValue(in *instance.Instance, chance float64) float64 {
	mostLoad := make([]float64, len(in.Offline))
	for _, batch := range in.Batches {
		for _, edge := range batch.Edges {
			mostLoad[edge.To] += batch.Size * edge.P
		}
	}
	var heaviestCommon, heaviestRare, rareValue float64
	for u, vertex := range in.Offline {
		if mostLoad[u] >= chance {
			heaviestCommon = max(heaviestCommon, vertex.Weight)
		} else if mostLoad[u] > 0 {
			heaviestRare, rareValue = max(heaviestRare, vertex.Weight), rareValue+vertex.Weight*mostLoad[u]
		}
	}
	return min(chance*max(heaviestCommon, heaviestRare), chance*heaviestCommon+rareValue)
}

// CheckFloors returns an error that describes the first ratio that is
// BelowFloor, and counts the others. It returns nil if there is none.
func CheckFloors(ratios []Ratio) error {
	var broken []Ratio
	for _, r := range ratios {
		if r.BelowFloor && r.Floor != nil {
			broken = append(broken, r)
		}
	}
	if len(broken) == 0 {
		return nil
	}
	r, others := broken[0], ""
	if len(broken) > 1 {
		others = fmt.Sprintf(", and %d more below theirs", len(broken)-1)
	}
	return fmt.Errorf("%s against %s is %.6g, below the proved floor %v (%s)%s; please report this with the instance",
		r.Algo, r.Bound, r.Value/r.Lower, r.Floor.RoundedDown(), r.Floor.Source, others)
}
