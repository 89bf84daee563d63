package sim

// moments summarises a sample. squares is the sum of squared distances from the mean.
type moments struct {
	count, mean, squares float64
}

func momentsOf(values []float64) moments {
	m := moments{count: float64(len(values))}
	for _, value := range values {
		m.mean += value
	}
	m.mean /= m.count
	for _, value := range values {
		m.squares += float64((value - m.mean) * (value - m.mean))
	}
	return m
}

// merge is the pairwise update of Chan, Golub and LeVeque (1979). The
// conversions forbid fused operations, which only some processors have.
func (m *moments) merge(other moments) {
	distance := other.mean - m.mean
	part := other.count / (m.count + other.count)
	m.squares += other.squares + float64(distance*distance*m.count*part)
	m.mean += float64(distance * part)
	m.count += other.count
}
