package lpbound

import (
	"context"
	"errors"
	"fmt"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/graph"
	"github.com/stochmatch/stochmatch/lpbound/internal/verify"
)

// A Certificate holds an instance and, for some benchmarks, a bracket with the
// primal and dual solutions that show it. It comes from [Certify] or [ReadCertificate].
type Certificate struct {
	in     *instance.Instance
	proofs []verify.Proof
}

// Certify is [SolveAll], and also returns the solutions behind the brackets,
// closed or not. Before any work it refuses Opt and SOpt, which are not linear programs.
func Certify(ctx context.Context, in *instance.Instance, benchmarks []Benchmark, options Options) ([]Answer, *Certificate, error) {
	if len(benchmarks) == 0 {
		return nil, nil, badinput.Errorf("a certificate needs at least one benchmark")
	}
	for _, benchmark := range benchmarks {
		if benchmark == Opt || benchmark == SOpt {
			return nil, nil, badinput.Errorf("%s is not a linear program and has no certificate; these have one: %s, %s, %s, %s",
				benchmark, Matching, Config, Reduced, Stochastic)
		}
	}
	solved, err := solveAll(ctx, in, benchmarks, options)
	if err != nil {
		return answersOf(benchmarks, solved), nil, err
	}
	answers, certificate := answersOf(benchmarks, solved), &Certificate{in: in}
	for _, answer := range answers {
		proof := verify.Proof{Bound: string(answer.Benchmark), Lower: answer.Lower, Upper: answer.Upper}
		best := solved[answer.Benchmark]
		for _, side := range []solution{best.primal, best.dual} {
			if side, ok := side.(certifiable); ok {
				side.certify(in, &proof)
			}
		}
		certificate.proofs = append(certificate.proofs, proof)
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
// it must equal the certificate's instance.
func (c *Certificate) Verify(in *instance.Instance) ([]Answer, error) {
	if err := c.in.Validate(); err != nil {
		return nil, err
	}
	if in != nil && !graph.Equal(in, c.in) {
		return nil, errors.New("the certificate is of another instance")
	}
	answers := make([]Answer, len(c.proofs))
	for i, proof := range c.proofs {
		m, err := methodOf(Benchmark(proof.Bound))
		if err != nil {
			return nil, err
		}
		lower, upper, err := proof.Check(c.in)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", m.benchmark, err)
		}
		answers[i] = Answer{m.benchmark, Bracket{Lower: lower, Upper: upper, Closed: lower >= upper*(1-m.defaultGap(c.in))}}
	}
	return answers, nil
}
