// Package verify checks the solutions behind a bracket. It shares no code with
// the solvers: of this module it imports only the instance.
package verify

// A Proof is one benchmark's bracket and the solutions that show it. One of the
// pointers is set: that of the benchmark, or Matching where the two are equal.
type Proof struct {
	Bound string  `json:"bound"`
	Lower float64 `json:"lower"`
	Upper float64 `json:"upper"`

	Matching   *MatchingProof   `json:"matching,omitempty"`
	Config     *ConfigProof     `json:"config,omitempty"`
	Reduced    *ReducedProof    `json:"reduced,omitempty"`
	Stochastic *StochasticProof `json:"stochastic,omitempty"`
}
