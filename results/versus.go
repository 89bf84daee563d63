package results

import (
	"slices"

	"github.com/stochmatch/stochmatch/algos"
)

// A Difference is by how much an algorithm beats another on one instance and benchmark.
type Difference struct {
	// Algo is the other algorithm.
	Algo string `json:"algo"`
	// Value is the difference of the values, and StdErr its paired standard error. That is 0 if both values are
	// exact, and for an algorithm against itself.
	Value  float64 `json:"value"`
	StdErr float64 `json:"stderr"`
	// Ratio and RatioStdErr are those two over the benchmark's lower end, or nil and 0 where that is 0.
	Ratio       *float64 `json:"ratio"`
	RatioStdErr float64  `json:"ratio_stderr"`
}

// addVersus puts Versus among the algorithms, unless one has its name, and notes its place.
func (m *measurement) addVersus() {
	if m.Versus == nil {
		return
	}
	m.Eval.Paired = true
	if m.versus = slices.IndexFunc(m.algorithms, m.isVersus); m.versus < 0 {
		m.versus, m.algorithms = len(m.algorithms), append(slices.Clip(m.algorithms), m.Versus)
	}
}

func (m *measurement) isVersus(algorithm algos.Algorithm) bool {
	return algorithm != nil && algorithm.Name() == m.Versus.Name()
}

// pending returns the algorithms that have no value yet. Versus comes first, since every difference waits for it.
func (m *measurement) pending() (pending []int) {
	for i, estimate := range m.estimates {
		if estimate == nil && i == m.versus {
			pending = slices.Insert(pending, 0, i)
		} else if estimate == nil {
			pending = append(pending, i)
		}
	}
	return pending
}

// subtract finds the difference of each algorithm whose value and that of Versus are both known by now.
func (m *measurement) subtract() error {
	if m.Versus == nil || m.estimates[m.versus] == nil {
		return nil
	}
	for i, estimate := range m.estimates {
		if estimate == nil || m.differences[i] != nil {
			continue
		}
		difference, err := estimate.Minus(*m.estimates[m.versus])
		if err != nil {
			return err
		}
		// Ratios that were made without the difference are made again.
		m.differences[i], m.ratios[i] = &difference, nil
	}
	return nil
}
