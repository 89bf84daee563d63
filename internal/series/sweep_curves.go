package series

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/cost"
)

// An Axis is n, k, p or a parameter, with the values that a sweep gives it.
type Axis struct {
	Name   string
	Values []float64
	// ofPoint is nil for a parameter, which may itself be called n or k.
	ofPoint func(Point) float64
}

// IsParam reports whether the axis is a parameter of a formula.
func (a Axis) IsParam() bool { return a.ofPoint == nil }

// Of returns a row's place on the axis. A row whose algorithm does not use a parameter has none on that.
func (a Axis) Of(row Row) (value float64, ok bool) {
	if a.IsParam() {
		value, ok = row.Params[a.Name]
		return value, ok
	}
	return a.ofPoint(row.at), true
}

func (a Axis) setting(value float64) string {
	if !a.IsParam() && value >= 1 {
		return a.Name + " = " + strconv.Itoa(int(value))
	}
	return fmt.Sprintf("%s = %v", a.Name, value)
}

// instanceAxes returns those of n, k and p that were given.
func (s *Sweep) instanceAxes() []Axis {
	return slices.DeleteFunc([]Axis{
		{"n", asFloats(s.N), func(at Point) float64 { return float64(at.N) }},
		{"k", asFloats(s.K), func(at Point) float64 { return float64(at.K) }},
		{"p", s.P, func(at Point) float64 { return at.P }},
	}, func(a Axis) bool { return len(a.Values) == 0 })
}

func asFloats(counts []int) (values []float64) {
	for _, count := range counts {
		values = append(values, float64(count))
	}
	return values
}

// sweptAxes returns the axes that have several values, the longest first.
func (s *Sweep) sweptAxes() []Axis {
	axes := slices.DeleteFunc(append(s.instanceAxes(), s.Params...), func(a Axis) bool { return len(a.Values) < 2 })
	slices.SortStableFunc(axes, func(a, b Axis) int { return len(b.Values) - len(a.Values) })
	return axes
}

// mostCurves is as many as a figure can tell apart.
const mostCurves = 24

// CheckChart refuses, before the work, a sweep that makes no figure.
func (s *Sweep) CheckChart() error {
	axes := s.sweptAxes()
	if len(axes) == 0 {
		return badinput.Errorf("a figure needs several values of --n, --k, --p or a --param")
	}
	curves := 0.0
	for _, template := range s.Algorithms {
		count := float64(len(s.Benchmarks))
		for _, axis := range axes[1:] {
			if _, ok := axis.Of(Row{Params: template.Variants[0].Params}); ok {
				count *= float64(len(axis.Values))
			}
		}
		curves += count
	}
	if curves > mostCurves {
		return badinput.Errorf("the figure would have %.0f curves against %s, and has room for %d; "+
			"sweep fewer values, or write a table", curves, axes[0].Name, mostCurves)
	}
	return nil
}

// A Curve is the rows of a sweep that differ only along one axis, ascending.
type Curve struct {
	Label string
	Rows  []Row
	// Limit is nil unless the axis is n and the values settle.
	Limit *Limit
}

// A Chart is the curves of a sweep along the axis that has the most values.
type Chart struct {
	Along  Axis
	Curves []Curve
}

// Chart arranges the rows of a sweep that passes CheckChart, and looks for the limits of curves along n. It fails only
// when ctx ends.
func (s *Sweep) Chart(ctx context.Context, rows []Row) (Chart, error) {
	axes := s.sweptAxes()
	var curves []Curve
	for _, row := range rows {
		label := s.label(row, axes[1:])
		i := slices.IndexFunc(curves, func(c Curve) bool { return c.Label == label })
		if i < 0 {
			i, curves = len(curves), append(curves, Curve{Label: label})
		}
		curves[i].Rows = append(curves[i].Rows, row)
	}
	for _, curve := range curves {
		slices.SortStableFunc(curve.Rows, func(a, b Row) int {
			x, _ := axes[0].Of(a)
			y, _ := axes[0].Of(b)
			return cmp.Compare(x, y)
		})
	}
	if along := axes[0]; along.IsParam() || along.Name != "n" {
		return Chart{along, curves}, nil
	}
	return Chart{axes[0], curves}, s.findLimits(ctx, curves)
}

// label names a row's curve. A parameter that has one value is named too, since the formula does not show it.
func (s *Sweep) label(row Row, others []Axis) string {
	label := row.Template
	if len(s.Benchmarks) > 1 {
		label += " / " + string(row.Bound)
	}
	fixed := slices.DeleteFunc(slices.Clone(s.Params), func(a Axis) bool { return len(a.Values) > 1 })
	for _, axis := range slices.Concat(others, fixed) {
		if value, ok := axis.Of(row); ok {
			label += ", " + axis.setting(value)
		}
	}
	return label
}

// findLimits gives each curve its limit, where a few seconds settle that. A curve without one is still worth drawing.
func (s *Sweep) findLimits(ctx context.Context, curves []Curve) error {
	// An error of finestLine is as thin as the line that shows it.
	const eachWork, allWork, finestLine = 4 * cost.Second, 24 * cost.Second, 2e-4
	for i, curve := range curves {
		row := curve.Rows[0]
		options := LimitOptions{
			StdErr: finestLine, Work: min(eachWork, allWork/cost.Work(len(curves))), At: row.at,
			Seed: s.Options.Eval.Seed, Workers: s.Options.Eval.Workers,
		}
		if report := s.Options.Progress; report != nil {
			options.Progress = func(done float64, status string) {
				report((float64(i)+done)/float64(len(curves)), "limit of "+status)
			}
		}
		limit, err := s.Source.Limit(ctx, row.algorithm, row.Bound, options)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err == nil && limit.Settled {
			curves[i].Limit = &limit
		}
	}
	return nil
}
