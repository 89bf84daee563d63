package solver

// A PackingColumn is a variable of a program in which every limit and every entry is 1.
type PackingColumn interface {
	Gain() float64
	Rows() []int
}

// Pack makes non-negative amounts feasible, by dividing each by the most that one of its rows is overfilled. It
// returns them with their value.
func Pack[Column PackingColumn](columns []Column, rows int, x []float64) (amounts []float64, value float64) {
	filled := make([]Sum, rows)
	for j, column := range columns {
		for _, row := range column.Rows() {
			filled[row].Add(x[j])
		}
	}
	amounts = make([]float64, len(x))
	var total Sum
	for j, column := range columns {
		worst := 1.0
		for _, row := range column.Rows() {
			worst = max(worst, filled[row].Total)
		}
		amounts[j] = x[j] / worst
		total.Add(column.Gain() * amounts[j])
	}
	return amounts, total.Total
}
