package cli

import (
	"cmp"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/cli/internal/output"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/display"
	"github.com/stochmatch/stochmatch/internal/interrupt"
	"github.com/stochmatch/stochmatch/internal/series"
	"github.com/stochmatch/stochmatch/lpbound"
	"github.com/stochmatch/stochmatch/proofs"
)

type proveFlags struct {
	input          inputFlags
	algorithms     algorithmFlags
	book           bookFlag
	bound          lpbound.Benchmark
	output, verify string
}

func newProveCommand(known catalog) *cobra.Command {
	f := proveFlags{algorithms: algorithmFlags{known: known}, bound: lpbound.Matching}
	cmd := &cobra.Command{
		Use:   "prove (FILE | RUN | RECORD | --verify PROOF)",
		Short: "Prove an upper bound on a ratio, or check such a proof",
		Long: `Prove writes a proof that an algorithm's ratio against matching is at most a claim,
which is within 1e-9 of the true ratio. It trusts no floating point and no simulation.
On a tree, --algo any bounds every online algorithm, once the offline side is
relabelled at random. Other instances must be small.
With --verify, the exit status is 0 if the claim holds, 1 if the file does not show
it, and 2 if the file is damaged. proofs/check.py is a second checker.`,
		Example: `  stochmatch gen nested --n 1000 --k 341 | stochmatch prove - --algo any -o proof.json
  stochmatch prove runs/small --algo ranking -o proof.json
  stochmatch prove --verify proof.json`,
		Args: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("verify") {
				return arguments(0, 0, "no argument beside --verify, since a proof holds its instance")(cmd, args)
			}
			return oneArgument("an instance file, a run folder or a record's name")(cmd, args)
		},
		RunE: runs(f.run),
	}
	f.algorithms.add(cmd, nil, "the algorithm, or any (default: that of the run or the record)")
	addChoiceFlag(cmd, &f.bound, "bound", "benchmark", []lpbound.Benchmark{lpbound.Matching})
	cmd.Flags().StringVarP(&f.output, "output", "o", "-", "file to write the proof to")
	cmd.Flags().StringVar(&f.verify, "verify", "", "check this proof; - is standard input")
	f.book.add(cmd)
	f.input.add(cmd)
	addJSONFlag(cmd)
	for _, flag := range []string{"algo", "score", "output", "book", "p", "shuffle", "as", "columns"} {
		cmd.MarkFlagsMutuallyExclusive("verify", flag)
	}
	return cmd
}

// A provedRatio is what prove prints.
type provedRatio struct {
	Algo  string            `json:"algo"`
	Bound lpbound.Benchmark `json:"bound"`
	Claim string            `json:"claim"`
}

func proofRows(proof *proofs.Proof, status string) ([]provedRatio, [][]string) {
	if proof.Algo() == proofs.Any {
		status += ", once the offline side is relabelled at random"
	}
	return []provedRatio{{proof.Algo(), lpbound.Matching, proof.Claim()}}, [][]string{
		{"algorithm", "benchmark", "ratio at most", "status"},
		{proof.Algo(), string(lpbound.Matching), proof.Claim(), status},
	}
}

// proofOptions shows the work as a status, since a proof may end long before its limit.
func proofOptions(c *call) proofs.Options {
	return proofs.Options{Warn: c.meter.Warn, Progress: func(spent float64) {
		c.meter.Update(-1, fmt.Sprintf("bounding the value, %.0f%% of the limit on work", 100*spent))
	}}
}

func (f *proveFlags) run(c *call) error {
	if f.bound != lpbound.Matching {
		return badinput.Errorf("a proof is against %s only", lpbound.Matching)
	}
	if c.given("verify") {
		return f.check(c)
	}
	if !isStdout(f.output) {
		if err := cmp.Or(checkOutputs(c.args[0], f.output), f.book.protect(c.args[0], f.output)); err != nil {
			return err
		}
	}
	in, own, err := f.read(c)
	if err != nil {
		return err
	}
	algorithm, err := f.algorithm(c, own)
	if err != nil {
		return err
	}
	proof, err := proofs.Prove(c.ctx, in, algorithm, proofOptions(c))
	if err != nil {
		return err
	}
	if algorithm != nil && algorithm.Name() != proof.Algo() {
		fmt.Fprintf(c.stderr(), "note: on this instance %s runs as %s, which the proof is for\n",
			algorithm.Name(), proof.Algo())
	}
	entries, rows := proofRows(proof, display.ByComputer)
	if isStdout(f.output) {
		fmt.Fprint(c.stderr(), output.Table(rows))
		return interrupt.Run(c.ctx, func() error { return proof.Write(c.stdout()) })
	}
	if err := writeFile(c.ctx, f.output, proof.Write); err != nil {
		return err
	}
	return show(c, entries, rows)
}

// read returns the instance and, if it is a champion, the name of its algorithm.
func (f *proveFlags) read(c *call) (in *instance.Instance, algorithm string, err error) {
	name := c.args[0]
	if info, err := os.Stat(name); name == "-" || err == nil && !info.IsDir() {
		in, err = f.input.read(c, name)
		return in, "", err
	}
	if c.given("as") || c.given("columns") || c.given("shuffle") {
		return nil, "", badinput.Errorf("--as, --columns and --shuffle need an instance file, and %s is none", name)
	}
	source, err := f.book.champion(name)
	if err == nil {
		in, err = source.At(series.Point{P: f.input.options.P})
	}
	return in, source.Algo, err
}

// algorithm returns the one that is asked for or else the champion's own, and nil for any.
func (f *proveFlags) algorithm(c *call, own string) (algos.Algorithm, error) {
	switch asked := &f.algorithms; {
	case len(asked.names)+len(asked.formulas) == 0 && own != "":
		return asked.known.byName(own)
	case len(asked.names)+len(asked.formulas) != 1:
		return nil, badinput.Errorf("name one algorithm with --algo or --score, or give --algo %s", proofs.Any)
	case len(asked.names) == 1 && asked.names[0] == proofs.Any:
		return nil, nil
	}
	chosen, err := f.algorithms.chosen(c)
	if err != nil {
		return nil, err
	}
	return chosen[0], nil
}

func (f *proveFlags) check(c *call) error {
	proof, err := interrupt.Await(c.ctx, func() (*proofs.Proof, error) {
		if f.verify == "-" {
			return proofs.Read(c.cmd.InOrStdin(), "standard input")
		}
		return readWith(f.verify, proofs.Read)
	})
	if err != nil {
		return err
	}
	if err := proof.Verify(c.ctx, proofOptions(c)); err != nil {
		return fmt.Errorf("%s: %w", f.verify, err)
	}
	entries, rows := proofRows(proof, "the proof holds")
	return show(c, entries, rows)
}
