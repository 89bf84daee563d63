package cli

import (
	"errors"
	"fmt"
	"math/big"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/display"
	"github.com/stochmatch/stochmatch/internal/series"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/proofs"
	"github.com/stochmatch/stochmatch/results/records"
)

// derive works out the limit and the proof of the named records, or of all, and saves each record as it is finished.
func (f *recordsFlags) derive(c *call) error {
	if err := f.needFolder(); err != nil {
		return err
	}
	book, err := f.chosen(c)
	if err != nil {
		return err
	}
	var entries []records.Entry
	for _, record := range book {
		if record, err = f.deriveOne(c, record, true); err != nil {
			break
		}
		entries = append(entries, record.Entry())
	}
	if err != nil && len(entries) == 0 {
		return err
	}
	return errors.Join(err, showRecords(c, entries, display.Records(entries).Lines()))
}

// deriveNew is derive for a record that was just added. A champion that stayed small gained nothing by growing, so
// its limit is not worth the wait.
func (f *recordsFlags) deriveNew(c *call, name string) error {
	const small = 50
	book, err := f.book.open()
	if err != nil {
		return err
	}
	record, err := book.Find(name)
	if err == nil {
		c.restartMeter()
		_, err = f.deriveOne(c, record, record.Genome.N > small)
	}
	return err
}

func (f *recordsFlags) deriveOne(c *call, record records.Record, withLimit bool) (_ records.Record, err error) {
	algorithm, err := algos.ByName(record.Algo)
	if err != nil {
		return record, err
	}
	if record.Proved, err = proveRecord(c, record, record.Entry().CapsAll); err != nil {
		return record, fmt.Errorf("%s: %w", record.Name(), err)
	}
	// The limit lies outside a class of bounded size.
	if record.Limit = nil; withLimit && record.MaxOffline == 0 {
		limit, err := series.OfRecord(record).Limit(c.ctx, algorithm, record.Bound, series.LimitOptions{
			Seed: f.options.Seed, Workers: f.options.Workers, Progress: c.meter.Update,
		})
		if err != nil && !badinput.Is(err) {
			return record, fmt.Errorf("%s: %w", record.Name(), err)
		}
		if err == nil && limit.Settled {
			record.Limit = &records.Limit{Ratio: limit.Ratio, StdErr: limit.RatioStdErr}
		}
	}
	return record, record.SaveDerived(c.ctx, string(f.book), c.meter.Warn)
}

// proveRecord proves a bound for the record's algorithm, or for any. It returns nil if no proof covers the record.
func proveRecord(c *call, record records.Record, forAny bool) (*records.Proved, error) {
	if record.Bound != lpbound.Matching {
		return nil, nil
	}
	in, err := record.Expand()
	var algorithm algos.Algorithm
	if err == nil && !forAny {
		algorithm, err = algos.ByName(record.Algo)
	}
	if err != nil {
		return nil, err
	}
	proof, err := proofs.Prove(c.ctx, in, algorithm, proofOptions(c))
	switch {
	case badinput.Is(err):
		return nil, nil
	case err != nil:
		return nil, err
	}
	return &records.Proved{Algo: proof.Algo(), Claim: proof.Claim()}, nil
}

// proofFault proves a record's claim again, and says why it does not hold. It returns "" if it does, or there is none.
func proofFault(c *call, record records.Record) (string, error) {
	if record.Proved == nil {
		return "", nil
	}
	fresh, err := proveRecord(c, record, record.Proved.Algo == proofs.Any)
	if err != nil || fresh == nil || fresh.Algo != record.Proved.Algo {
		return "no proof covers its claim", err
	}
	shown, _ := new(big.Rat).SetString(fresh.Claim)
	if claimed, ok := new(big.Rat).SetString(record.Proved.Claim); !ok || shown.Cmp(claimed) > 0 {
		return fmt.Sprintf("the proof gives %s, not %s", fresh.Claim, record.Proved.Claim), nil
	}
	return "", nil
}
