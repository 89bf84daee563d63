package results

import (
	"fmt"
	"math"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/primaldual"
)

const (
	// falseAlarm is the chance of falling alarmErrors standard errors short.
	alarmErrors = 5
	falseAlarm  = 3e-7
	// floorRounding is well above the relative error of an exact method.
	floorRounding = 1e-7
)

// setFloor records the floor that holds on the instance, and whether the ratio breaks it.
// Value/Lower is the most that the ratio can be, so a wide bracket raises no alarm.
func (r *Ratio) setFloor(in *instance.Instance, algorithm algos.Algorithm) {
	r.Floor = primaldual.Lookup(primaldual.SettingOf(in, algorithm, r.Bound)).Floor
	r.BelowFloor = r.Floor != nil && r.Value+r.allowance(in) < r.Floor.Ratio*r.Lower*(1-floorRounding)
}

// allowance is how far chance could have put Value below the truth.
func (r *Ratio) allowance(in *instance.Instance) float64 {
	if r.Trials < 2 {
		return 0
	}
	// Few trials give a poor standard error. This is Wallace's (1959) bound on
	// the quantile of Student's t, which falls to alarmErrors as trials grow.
	freedom := float64(r.Trials - 1)
	spread := r.StdErr * math.Sqrt(freedom*math.Expm1(alarmErrors*alarmErrors/(freedom-0.5)))
	// A success so rare that no trial met it leaves no trace in the standard error.
	heaviest := 0.0
	for _, vertex := range in.Offline {
		heaviest = max(heaviest, vertex.Weight)
	}
	return spread - math.Log(falseAlarm)*heaviest/float64(r.Trials)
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
	return fmt.Errorf("%s against %s is %.6g, below the proved floor %.6g (%s)%s; please report this with the instance",
		r.Algo, r.Bound, r.Value/r.Lower, r.Floor.Ratio, r.Floor.Source, others)
}
