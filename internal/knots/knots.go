// Package knots reads piecewise linear functions off their values at evenly spaced knots.
//
// A position is place i of count evenly spaced places, of which the first and the last lie on knots. Whole numbers keep
// a place that falls on a knot exactly there.
package knots

// between returns the two knots that a place lies between, and how near it is to the second.
func between(knots, i, count int) (first, second int, share float64) {
	if count == 1 || knots == 1 {
		return 0, 0, 0
	}
	steps := int64(i) * int64(knots-1)
	first = int(steps / int64(count-1))
	return first, min(first+1, knots-1), float64(steps%int64(count-1)) / float64(count-1)
}

// blend is exact where the two are equal, and rounding never takes it above both.
func blend(a, b, share float64) float64 { return min(max(a, b), a+float64(share*(b-a))) }

// At returns the value of a curve at place i of count. A nil curve is 1 everywhere.
func At[Curve ~[]float64](curve *Curve, i, count int) float64 {
	if curve == nil {
		return 1
	}
	first, second, share := between(len(*curve), i, count)
	return blend((*curve)[first], (*curve)[second], share)
}

// AppendRow appends the row that a table has at place i of count. A nil table has the row {1}.
func AppendRow[Curve ~[]float64, Table ~[]Curve](row Curve, table *Table, i, count int) Curve {
	if table == nil {
		return append(row, 1)
	}
	first, second, share := between(len(*table), i, count)
	for j, knot := range (*table)[first] {
		row = append(row, blend(knot, (*table)[second][j], share))
	}
	return row
}
