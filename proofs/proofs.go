// Package proofs proves upper bounds on an algorithm's ratio against the Matching LP, on one instance.
//
// A [Proof] holds the instance in exact decimals, a feasible solution of the LP, and the claim. Checking it recomputes
// the algorithm's value in integers that are rounded outwards, so it trusts no floating point, no solver and no
// simulation. [Proof.Verify] and the script check.py, which needs only Python, are two such checkers. docs/proofs.md
// has the mathematics and the limits.
package proofs

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"strings"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/eval"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/shape"
	"github.com/stochmatch/stochmatch/internal/stored"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/proofs/internal/check"
)

// Any is the [Proof.Algo] of a proof for every online algorithm, once the offline side is relabelled at random.
const Any = string(check.Any)

// ErrNotShown is wrapped by the error for a proof that is well formed, but does not show its claim.
var ErrNotShown = check.ErrNotShown

// A Proof comes from [Prove] or [Read].
type Proof struct{ file *check.File }

// Algo returns [Any], or the name of the built-in algorithm that the proof is for.
func (p *Proof) Algo() string { return string(p.file.Algo) }

// Claim returns the upper bound on the ratio, as an exact decimal.
func (p *Proof) Claim() string { return string(p.file.Claim) }

// Options adjusts proving and verifying. The zero value is ready to use.
type Options struct {
	// Progress, if set, is told how much of the limit on work is spent, from 0 to 1.
	Progress func(spent float64)
	// Warn, if set, is told if the claim may be more than 1e-9 above the true ratio.
	Warn func(message string)
}

// Verify returns nil if the proof shows its claim. Otherwise the error wraps [ErrNotShown], or is bad input for a
// proof that is malformed or beyond the limits, or is that of ctx.
func (p *Proof) Verify(ctx context.Context, options Options) error {
	err := p.file.Verify(ctx, options.Progress)
	if err == nil || errors.Is(err, ErrNotShown) || ctx.Err() != nil {
		return err
	}
	return badinput.Mark(err)
}

// tightness is how far a claim may be above the true ratio.
const tightness = 1e-9

// Prove returns a proof whose claim is within 1e-9 of the algorithm's ratio. A nil algorithm stands for every online
// algorithm. One that runs as another built-in on this instance, as Perturbed Greedy does as Ranking on a tree, gets
// the proof for that one. Each number of the instance is taken as the shortest decimal that rounds to it.
//
// It refuses as bad input what no method covers, and says what can be proved. It takes seconds at most.
func Prove(ctx context.Context, in *instance.Instance, algorithm algos.Algorithm, options Options) (*Proof, error) {
	if err := in.Validate(); err != nil {
		return nil, err
	}
	if in.RandomOrder {
		return nil, badinput.Errorf("a proof is for a given order of arrival, not for a random one")
	}
	if in.NumEdges() == 0 {
		return nil, badinput.Errorf("the instance has no edges, and so no ratio")
	}
	in = withoutEmptyBatches(in)
	file := &check.File{Format: stored.Proof.Newest, Algo: provedAs(algorithm, in), Instance: exactly(in)}
	if file.Algo == "" {
		return nil, refusal(file, "no method covers "+algorithm.Name()+" on this instance")
	}
	if err := file.Admit(); errors.Is(err, check.ErrNoMethod) {
		return nil, refusal(file, "no method covers "+string(file.Algo)+" on this instance")
	} else if err != nil {
		return nil, refusal(file, err.Error())
	}
	answers, certificate, err := lpbound.Certify(ctx, in, []lpbound.Benchmark{lpbound.Matching},
		lpbound.Options{Gap: tightness / 100})
	if err != nil {
		return nil, err
	}
	file.Solution = feasible(in, certificate.Shares())
	bound, benchmark, err := file.Bound(ctx, options.Progress)
	if errors.Is(err, check.ErrTooLarge) {
		return nil, badinput.Errorf("%w; try a smaller instance or a larger p", err)
	} else if err != nil {
		return nil, err
	}
	file.Claim = check.RoundUp(bound)
	if err := compareWithEval(ctx, in, algorithm, toFloat(bound), toFloat(benchmark)); err != nil {
		return nil, err
	}
	if excess := toFloat(bound) * (1 - toFloat(benchmark)/answers[0].Upper); excess > 0.99*tightness &&
		options.Warn != nil {
		options.Warn(fmt.Sprintf("the LP did not close: the claim holds, but may be %.1e above the ratio", excess))
	}
	return &Proof{file}, nil
}

// compareWithEval refuses a ratio that contradicts eval's exact one. Where two scores are just 1e-9 apart, exact
// arithmetic may tie what floating point does not, and the proof would be for another algorithm than the user runs.
func compareWithEval(
	ctx context.Context, in *instance.Instance, algorithm algos.Algorithm, ratio, benchmark float64,
) error {
	if algorithm == nil {
		return nil
	}
	estimate, err := eval.Evaluate(ctx, in, algorithm, eval.Options{Trials: 2})
	if err == nil && estimate.Method == eval.Exact && math.Abs(estimate.Value/benchmark-ratio) > tightness {
		return badinput.Errorf("the ratio is %.10g in exact arithmetic and %.10g in floating point, probably "+
			"because two scores are on the edge of a tie; move one of them", ratio, estimate.Value/benchmark)
	}
	return ctx.Err()
}

func toFloat(x *big.Rat) float64 {
	nearest, _ := x.Float64()
	return nearest
}

// provedAs returns the algorithm of the checkers that makes the same choices on the instance, or "".
func provedAs(algorithm algos.Algorithm, in *instance.Instance) check.Algorithm {
	if algorithm == nil {
		return check.Any
	}
	for _, name := range check.Named {
		known, err := algos.ByName(string(name))
		if err == nil && (known == algorithm || shape.Alike(known, algorithm, shape.DomainOf(in))) {
			return name
		}
	}
	return ""
}

// refusal gives the reason, what can be proved on this instance, and what in general.
func refusal(file *check.File, reason string) error {
	var covered []string
	for _, file.Algo = range append([]check.Algorithm{check.Any}, check.Named...) {
		if file.Admit() == nil {
			covered = append(covered, string(file.Algo))
		}
	}
	if len(covered) > 0 {
		reason += "; here a proof can be tried for " + strings.Join(covered, ", ")
	}
	return badinput.Errorf("%s. Proofs cover any algorithm on trees (equal, unweighted, each neighbourhood inside or "+
		"apart from the earlier ones), and else ranking to %d offline vertices, and greedy, random and finite balance "+
		"to %d", reason, check.MaxRanked, check.MaxSmall)
}
