// Package algos defines the online algorithms.
//
// An [Algorithm] is a score, unless [Stateful] has made it of a [Policy]. Each arrival goes to the live neighbour with
// the highest score, even if that is zero or negative. Scores within a relative 1e-9 of the highest are tied with it,
// and the tie goes to the vertex listed first. In the vanishing regime mass is poured so that the highest scores stay
// level.
//
// Sections are those of Huang, Jiang, Shen, Song, Wu and Zhang, "Online Matching with Stochastic Rewards: Advanced
// Analyses Using Configuration Linear Programs".
package algos

// A Candidate is what an algorithm knows of one live neighbour of an arrival.
type Candidate struct {
	// Weight is what the vertex pays on success.
	Weight float64
	// P is the edge's probability, or its rate in the vanishing regime.
	P float64
	// Load is the sum of P over all that the vertex was sent so far.
	Load float64
	// Rank is uniform on [0,1), drawn once per vertex and trial.
	Rank float64
}

// An Algorithm scores the live neighbours of each arrival.
type Algorithm interface {
	// Name labels the algorithm in results.
	Name() string
	// Score must depend on the candidate alone, and is called concurrently.
	// In the vanishing regime it must not rise with the load.
	Score(Candidate) float64
}
