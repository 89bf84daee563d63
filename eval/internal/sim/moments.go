package sim

import "math"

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

func (m *moments) variance() float64 { return m.squares / (m.count - 1) }

// standardError is that of a mean of trials, in units of a model's scale. Outcomes rarer than one in all the trials
// leave no trace in the variance, so it allows for one that changes the fate of the most valuable vertex.
func standardError(variance, trials float64) float64 {
	return math.Hypot(math.Sqrt(variance/trials), 1/trials)
}
