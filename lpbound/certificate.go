package lpbound

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/benchmark"
	"github.com/stochmatch/stochmatch/internal/graph"
	"github.com/stochmatch/stochmatch/lpbound/internal/solver"
	"github.com/stochmatch/stochmatch/lpbound/internal/verify"
)

// A Certificate holds an instance and, for some benchmarks, a bracket with the
// primal and dual solutions that show it. It comes from [Certify] or [ReadCertificate].
type Certificate struct {
	in     *instance.Instance
	proofs []storedProof
}

// Certify is [SolveAll], and also returns the solutions behind the brackets,
// closed or not. Before any work it refuses Opt and SOpt, which are not linear programs.
func Certify(ctx context.Context, in *instance.Instance, benchmarks []Benchmark,
	options Options) ([]Answer, *Certificate, error) {
	if len(benchmarks) == 0 {
		return nil, nil, badinput.Errorf("a certificate needs at least one benchmark")
	}
	for _, benchmark := range benchmarks {
		if r, err := rowOf(benchmark); err == nil && !r.certifiable() {
			return nil, nil, badinput.Errorf("%s is not a linear program and has no certificate; these have one: %s",
				benchmark, strings.Join(namesWhere(row.certifiable), ", "))
		}
	}
	solved, err := solveAll(ctx, in, benchmarks, options)
	if err != nil {
		return answersOf(benchmarks, solved), nil, err
	}
	answers, certificate := answersOf(benchmarks, solved), &Certificate{in: graph.WithOrder(in, false)}
	for _, answer := range answers {
		proof := verify.Proof{Bound: string(answer.Benchmark), Lower: answer.Lower, Upper: answer.Upper}
		best := solved[answer.Benchmark]
		for _, side := range []solver.Solution{best.Primal, best.Dual} {
			if side, ok := side.(solver.Certifiable); ok {
				side.Certify(&proof)
			}
		}
		certificate.proofs = append(certificate.proofs, storedProof{proof})
	}
	if _, err := certificate.Verify(nil); err != nil {
		return nil, nil, fmt.Errorf("internal error: the certificate does not verify: %w", err)
	}
	return answers, certificate, nil
}

// Verify checks every proof with code that shares nothing with the solvers, and
// returns the brackets that the solutions establish, Closed if they meet the
// benchmark's default gap. It fails if a solution is infeasible, belongs to
// another benchmark, or does not support the stated bracket. If in is not nil,
// it must equal the certificate's instance, and may be in random order if the benchmarks ignore the order.
func (c *Certificate) Verify(in *instance.Instance) ([]Answer, error) {
	if err := c.in.Validate(); err != nil {
		return nil, err
	}
	if in != nil && !graph.Equal(graph.WithOrder(in, false), c.in) {
		return nil, errors.New("the certificate is of another instance")
	}
	answers := make([]Answer, len(c.proofs))
	for i, proof := range c.proofs {
		r, err := rowOf(Benchmark(proof.Bound))
		if err != nil {
			return nil, err
		}
		if err := benchmark.CheckOrder(r.name, in != nil && in.RandomOrder); err != nil {
			return nil, err
		}
		lower, upper, err := proof.Check(c.in, r.certifiable() && r.traits.EqualsIfDivisible == string(Matching))
		if err != nil {
			return nil, fmt.Errorf("%s: %w", r.name, err)
		}
		closed := lower >= upper*(1-r.defaultGap(c.in))
		answers[i] = Answer{r.name, Bracket{Lower: lower, Upper: upper, Closed: closed}}
	}
	return answers, nil
}

// A Share is the amount of a batch that a solution of the Matching LP gives to an offline vertex.
type Share struct {
	Batch, Vertex int
	Amount        float64
}

// Shares returns the solution behind the lower end of [Matching], or nil if the certificate has none. It is feasible
// up to rounding.
func (c *Certificate) Shares() (shares []Share) {
	for _, proof := range c.proofs {
		if part, ok := proof.Parts[string(Matching)].(*verify.MatchingProof); ok && proof.Bound == string(Matching) {
			shares = shares[:0]
			for _, share := range part.Shares {
				shares = append(shares, Share(share))
			}
		}
	}
	return shares
}
