package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/display"
	"github.com/stochmatch/stochmatch/internal/safefile"
	"github.com/stochmatch/stochmatch/lpbound"
)

type boundFlags struct {
	input                       inputFlags
	benchmarks                  []string
	options                     lpbound.Options
	certificate, export, verify string
	asJSON                      bool
}

func newBoundCommand() *cobra.Command {
	var f boundFlags
	cmd := &cobra.Command{
		Use:   "bound FILE",
		Short: "Compute offline benchmarks of an instance",
		Long: `Bound brackets each benchmark between a lower and an upper value, and prints one
number where the two agree. FILE is an instance in any format; - is standard input.
When --time runs out, or on Ctrl-C, it prints the brackets so far.

With --verify it solves nothing, and prints the brackets that a certificate
establishes. FILE may then be left out; if given, it must be the certificate's instance.`,
		Example: `  stochmatch gen triangular --n 5 --p 0.3 | stochmatch bound -
  stochmatch bound clicks.csv --bound matching,reduced --time 30s --certificate proof.json
  stochmatch bound --verify proof.json
  stochmatch bound clicks.csv --bound reduced --export reduced.lp`,
		Args: func(cmd *cobra.Command, args []string) error {
			if f.verify != "" && len(args) == 0 {
				return nil
			}
			return oneArgument("an instance file or -")(cmd, args)
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			if f.verify != "" {
				return f.runVerify(cmd, args)
			}
			return f.run(cmd, args[0])
		},
	}
	addBoundFlags(cmd, &f.benchmarks, &f.options)
	cmd.Flags().Var(fileName{&f.certificate}, "certificate", "write the primal and dual solutions to this file; not for opt and sopt")
	cmd.Flags().Var(fileName{&f.verify}, "verify", "check this certificate")
	cmd.Flags().Var(fileName{&f.export}, "export", "write matching or reduced to this file, in CPLEX LP format")
	addSeedFlag(cmd, &f.options.Seed)
	addWorkersFlag(cmd, &f.options.Workers)
	addJSONFlag(cmd, &f.asJSON)
	f.input.add(cmd)
	for _, solving := range []string{"certificate", "export", "gap", "time"} {
		cmd.MarkFlagsMutuallyExclusive("verify", solving)
	}
	return cmd
}

func (f *boundFlags) run(cmd *cobra.Command, path string) error {
	benchmarks, err := lookUp("bound", f.benchmarks, lpbound.ByName)
	if err != nil {
		return err
	}
	if f.export != "" && len(benchmarks) > 1 {
		return badinput.Errorf("--export writes one benchmark, and --bound names %d", len(benchmarks))
	}
	if err := checkOutputs(path, f.certificate, f.export); err != nil {
		return err
	}
	in, err := f.input.read(cmd, path)
	if err != nil {
		return err
	}
	answers, certificate, err := f.solve(cmd, in, benchmarks)
	if len(answers) == 0 {
		return err
	}
	if err == nil && f.certificate != "" {
		err = safefile.Write(f.certificate, certificate.Write)
	}
	return errors.Join(err, f.print(cmd.OutOrStdout(), answers, "value"))
}

// solve writes the export first, if there is one. An error may come with the answers finished before it.
func (f *boundFlags) solve(cmd *cobra.Command, in *instance.Instance, benchmarks []lpbound.Benchmark) (answers []lpbound.Answer, certificate *lpbound.Certificate, err error) {
	meter := newProgress(cmd.ErrOrStderr())
	defer meter.clear()
	options, finished, name := f.options, -1, ""
	options.KeepOnCancel = true
	options.Starting = func(next lpbound.Benchmark) { finished, name = finished+1, string(next) }
	options.Progress = func(b lpbound.Bracket) {
		meter.update(float64(finished)/float64(len(benchmarks)), name+" "+display.Bracket(b.Lower, b.Upper, true))
	}
	if f.export != "" {
		err = safefile.Write(f.export, func(w io.Writer) (err error) {
			answers, certificate, err = lpbound.Export(cmd.Context(), w, in, benchmarks[0], options)
			return err
		})
		if err != nil || answers != nil {
			return answers, certificate, err
		}
	}
	if f.certificate != "" {
		return lpbound.Certify(cmd.Context(), in, benchmarks, options)
	}
	answers, err = lpbound.SolveAll(cmd.Context(), in, benchmarks, options)
	return answers, nil, err
}

// checkOutputs refuses, before any work, files that have no folder or would
// replace the input or each other. An empty name is no file.
func checkOutputs(input string, outputs ...string) error {
	used := []string{input}
	for _, path := range outputs {
		if path == "" {
			continue
		}
		if slices.ContainsFunc(used, func(other string) bool {
			return filepath.Clean(path) == filepath.Clean(other) || safefile.Same(path, other)
		}) {
			return badinput.Errorf("%s is named twice, and would be overwritten", path)
		}
		if info, err := os.Stat(filepath.Dir(path)); err != nil || !info.IsDir() {
			return badinput.Errorf("cannot write %s: there is no folder %s", path, filepath.Dir(path))
		}
		used = append(used, path)
	}
	return nil
}

func (f *boundFlags) runVerify(cmd *cobra.Command, args []string) error {
	wanted, err := lookUp("bound", f.benchmarks, lpbound.ByName)
	if err != nil {
		return err
	}
	var in *instance.Instance
	if len(args) > 0 {
		if in, err = f.input.read(cmd, args[0]); err != nil {
			return err
		}
	} else if cmd.Flags().Changed("p") {
		return badinput.Errorf("--p applies to an instance file, and none is given")
	}
	file, err := os.Open(f.verify)
	if err != nil {
		return badinput.Mark(err)
	}
	defer file.Close()
	certificate, err := lpbound.ReadCertificate(file, f.verify)
	if err != nil {
		return err
	}
	answers, err := certificate.Verify(in)
	if err != nil {
		return fmt.Errorf("%s: %w", f.verify, err)
	}
	for _, benchmark := range wanted {
		if cmd.Flags().Changed("bound") && !slices.ContainsFunc(answers, func(a lpbound.Answer) bool { return a.Benchmark == benchmark }) {
			return fmt.Errorf("%s holds no proof for %s", f.verify, benchmark)
		}
	}
	return f.print(cmd.OutOrStdout(), answers, "verified value")
}

type boundEntry struct {
	Bound     lpbound.Benchmark `json:"bound"`
	Lower     float64           `json:"lower"`
	Upper     float64           `json:"upper"`
	Closed    bool              `json:"closed"`
	CutShort  bool              `json:"cut_short"`
	Simulated bool              `json:"lower_simulated"`
}

func (f *boundFlags) print(w io.Writer, answers []lpbound.Answer, heading string) error {
	var entries []boundEntry
	rows := [][]string{{"benchmark", heading}}
	for _, a := range answers {
		entries = append(entries, boundEntry{a.Benchmark, a.Lower, a.Upper, a.Closed, a.CutShort, a.Simulated})
		rows = append(rows, []string{string(a.Benchmark), display.Answer(a.Bracket)})
	}
	if f.asJSON {
		return printJSON(w, entries)
	}
	return printTable(w, rows)
}
