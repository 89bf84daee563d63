package records

import (
	"context"
	"errors"
	"path/filepath"
	"strconv"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/safefile"
	"github.com/stochmatch/stochmatch/internal/stored"
	"github.com/stochmatch/stochmatch/lpbound"
)

// A Limit is an estimate of a blueprint's ratio as n → ∞. StdErr covers both sampling and extrapolation.
type Limit struct {
	Ratio  float64 `json:"ratio"`
	StdErr float64 `json:"ratio_stderr"`
}

// Proved is the statement of a proof by computer, which package proofs can make again from the record's instance.
type Proved struct {
	// Algo is "any" if the bound holds for every online algorithm.
	Algo string `json:"algo"`
	// Claim is an upper bound on the ratio against the Matching LP, as an exact decimal.
	Claim string `json:"claim"`
}

// validateDerived checks that Limit and Proved could belong to the record.
func (r Record) validateDerived() error {
	if r.Limit != nil && (r.Genome.Blueprint == nil || r.Limit.Ratio < 0 || r.Limit.StdErr <= 0) {
		return errors.New("a limit needs a blueprint, a ratio and an error")
	}
	if r.Proved == nil {
		return nil
	}
	const farSigmas = 7
	claim, err := strconv.ParseFloat(r.Proved.Claim, 64)
	m := r.Measured
	if err != nil || r.Bound != lpbound.Matching || !(claim >= (m.Value-farSigmas*m.StdErr)/m.Upper-rounding) {
		return errors.New("the proved claim is no bound on the measured ratio against matching")
	}
	return nil
}

// SaveDerived writes the record's Limit and Proved into its file in the book in dir. It fails, changing nothing, if
// another instance holds the record by now. warn, if set, is told of a wait for the book's lock.
func (r Record) SaveDerived(ctx context.Context, dir string, warn func(string)) error {
	unlock, err := safefile.Lock(ctx, filepath.Join(dir, lockFile), warn)
	if err != nil {
		return err
	}
	defer unlock()
	path := filepath.Join(dir, r.Name()+extension)
	holder, err := readHolder(path)
	if err != nil {
		return err
	}
	if holder == nil || holder.Checksum != r.Checksum {
		return badinput.Errorf("%s no longer holds this instance", path)
	}
	holder.Format, holder.Limit, holder.Proved = stored.Record.Newest, r.Limit, r.Proved
	if err := holder.validateDerived(); err != nil {
		return err
	}
	return safefile.Write(path, holder.encode)
}
