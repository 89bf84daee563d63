package records

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/stochmatch/stochmatch/results"
)

const (
	// falseAlarmRate bounds the chance that any record of a sound book fails.
	falseAlarmRate = 1e-3
	// openSlack is how far, relatively, the lower end of a bracket that is not
	// closed may move with the processor or the solver's tuning.
	openSlack = 1e-4
)

// A Check is a record measured again.
type Check struct {
	Name     string      `json:"name"`
	Recorded Measurement `json:"recorded"`
	// Fresh is nil if the record's instance could not be built.
	Fresh *Measurement `json:"fresh"`
	// Fault says why the record does not hold, and is empty if it does.
	Fault string `json:"fault"`
}

// Verify measures every record again, by its own method and trials, on fresh
// seeds. A record holds if it expands to its checksum, breaks no floor, and both
// sides of its ratio agree with the fresh ones within both errors. The tests
// have Bonferroni's correction: a sound book fails at most about once in 1,000.
//
// A record that does not hold is no error. Verify fails on invalid options, if
// a measurement does, and when ctx ends. It then still returns the checks that
// it has finished. It takes seconds for each record.
func (b Book) Verify(ctx context.Context, options Options) ([]Check, error) {
	if err := options.validate(); err != nil {
		return nil, err
	}
	checks := make([]Check, len(b))
	for i, r := range b {
		own := options
		own.Progress = func(done float64, status string) { options.report((float64(i)+done)/float64(len(b)), status) }
		var err error
		if checks[i], err = r.verify(ctx, own, falseAlarmRate/float64(len(b))); err != nil {
			return checks[:i], fmt.Errorf("%s: %w", r.Name(), err)
		}
	}
	return checks, nil
}

// verify measures one record again. alarmRate is the chance that it may fail if it is sound.
func (r Record) verify(ctx context.Context, options Options, alarmRate float64) (Check, error) {
	options.report(0, r.Name())
	check := Check{Name: r.Name(), Recorded: r.Measured}
	setting, err := r.setting()
	if err != nil {
		return check, err
	}
	in, fault := r.Expand()
	if fault == nil {
		evaluation := options.evaluation(r, verifyStream)
		evaluation.Method, evaluation.Trials = r.Measured.Method, cmp.Or(options.Trials, r.Measured.Trials)
		fresh, err := measure(ctx, in, setting.Algorithm, r.Bound, evaluation)
		if err != nil {
			return check, err
		}
		check.Fresh, fault = &fresh, r.Measured.contradiction(fresh, alarmRate)
	}
	if fault != nil {
		check.Fault = fault.Error()
	}
	return check, nil
}

// contradiction returns how a fresh measurement refutes m, or nil. It tests the
// two sides of the ratio apart, so that a wide bracket hides no change of the value.
func (m Measurement) contradiction(fresh Measurement, alarmRate float64) error {
	if err := results.CheckFloors([]results.Ratio{fresh.Ratio}); err != nil {
		return err
	}
	// Chance can raise an alarm in three ways: a value too high, one too low, and a lower end too low.
	tail := alarmRate / 3
	valueAllowed := -distuv.UnitNormal.Quantile(tail)*math.Hypot(m.StdErr, fresh.StdErr) + rounding*m.Value
	// LowerSpread comes from a few samples only, so the difference of two lower ends follows Student's t.
	student := distuv.StudentsT{Sigma: math.Sqrt2 * m.LowerSpread, Nu: spreadSamples - 1}
	lowerAllowed := openSlack * m.Lower
	if m.LowerSpread > 0 {
		lowerAllowed -= student.Quantile(tail)
	}
	switch {
	case math.Abs(fresh.Value-m.Value) > valueAllowed:
		return fmt.Errorf("the algorithm's value is %.8g, not %.8g; the errors allow a difference of %.2g", fresh.Value,
			m.Value, valueAllowed)
	case fresh.Upper < m.Lower*(1-rounding) || m.Upper < fresh.Lower*(1-rounding) || fresh.Lower < m.Lower-lowerAllowed:
		return fmt.Errorf("the benchmark is in [%.8g, %.8g], which does not bear out [%.8g, %.8g]", fresh.Lower,
			fresh.Upper, m.Lower, m.Upper)
	case m.TreeValue != 0 && math.Abs(fresh.TreeValue-m.TreeValue) > rounding*m.TreeValue:
		return fmt.Errorf("the tree's value is %.8g, not %.8g", fresh.TreeValue, m.TreeValue)
	}
	return nil
}
