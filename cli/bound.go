package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/digits"
	"github.com/stochmatch/stochmatch/internal/display"
	"github.com/stochmatch/stochmatch/internal/interrupt"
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
	if err := checkDestination(cmd, "-"); err != nil {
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
	show := func() error { return f.print(cmd.OutOrStdout(), answers, "value") }
	if err != nil || f.certificate == "" {
		return errors.Join(err, show())
	}
	ctx := cmd.Context()
	if !isStream(f.certificate) {
		// A certificate holds finished work, so it is saved however long that takes.
		ctx = context.WithoutCancel(ctx)
	}
	save := func() error { return writeFile(ctx, f.certificate, certificate.Write) }
	if cmd.Context().Err() != nil {
		return errors.Join(show(), save())
	}
	return errors.Join(save(), show())
}

// solve writes the export first, if there is one. An error may come with the answers finished before it.
func (f *boundFlags) solve(cmd *cobra.Command, in *instance.Instance, benchmarks []lpbound.Benchmark) (answers []lpbound.Answer, certificate *lpbound.Certificate, err error) {
	meter := newProgress(cmd.ErrOrStderr())
	defer meter.clear()
	options, start, name := f.options, time.Now(), ""
	update := meter.until(cmd.Context())
	options.KeepOnCancel, options.Warn = true, meter.warn
	options.Starting = func(next lpbound.Benchmark) { name = string(next) }
	options.Progress = func(b lpbound.Bracket) {
		// Only a time limit tells how long a solver will go on.
		done := unknownShare
		if options.Time > 0 {
			done = time.Since(start).Seconds() / options.Time.Seconds()
		}
		update(done, name+" "+digits.Bracket(b.Lower, b.Upper, true))
	}
	if f.export != "" {
		answers, certificate, err = f.writeExport(cmd.Context(), in, benchmarks[0], options)
		if err != nil || answers != nil {
			return answers, certificate, err
		}
	}
	if f.certificate != "" {
		return lpbound.Certify(cmd.Context(), in, benchmarks, options)
	}
	answers, err = solvePromptly(cmd.Context(), in, benchmarks, options)
	return answers, nil, err
}

// solvePromptly is lpbound.SolveAll for options with both callbacks. If one step
// of a solver outlasts a signal by too much, it returns the brackets last reported.
func solvePromptly(
	ctx context.Context, in *instance.Instance, benchmarks []lpbound.Benchmark, options lpbound.Options,
) ([]lpbound.Answer, error) {
	var current lpbound.Benchmark
	var mutex sync.Mutex
	latest, watched := map[lpbound.Benchmark]lpbound.Bracket{}, options
	watched.Starting = func(next lpbound.Benchmark) {
		current = next
		options.Starting(next)
	}
	watched.Progress = func(b lpbound.Bracket) {
		options.Progress(b)
		mutex.Lock()
		defer mutex.Unlock()
		latest[current] = b
	}
	return interrupt.AwaitOr(ctx, func() ([]lpbound.Answer, error) {
		return lpbound.SolveAll(ctx, in, benchmarks, watched)
	}, func() (answers []lpbound.Answer, err error) {
		mutex.Lock()
		defer mutex.Unlock()
		for _, benchmark := range benchmarks {
			if b, ok := latest[benchmark]; ok && !math.IsInf(b.Upper, 1) {
				b.CutShort = !b.Closed
				answers = append(answers, lpbound.Answer{Benchmark: benchmark, Bracket: b})
			} else {
				err = ctx.Err()
			}
		}
		return answers, err
	})
}

// writeExport is lpbound.Export to the file of --export. A signal ends the writing of an
// exact program. A relaxation holds the work of a solve, and is saved as a certificate is.
func (f *boundFlags) writeExport(
	ctx context.Context, in *instance.Instance, benchmark lpbound.Benchmark, options lpbound.Options,
) ([]lpbound.Answer, *lpbound.Certificate, error) {
	writing, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	ignoreSignals := context.AfterFunc(ctx, cancel)
	defer ignoreSignals()
	starting := options.Starting
	options.Starting = func(next lpbound.Benchmark) {
		if !isStream(f.export) {
			ignoreSignals()
		}
		starting(next)
	}
	var answers []lpbound.Answer
	var certificate *lpbound.Certificate
	if err := writeFile(writing, f.export, func(w io.Writer) (err error) {
		answers, certificate, err = lpbound.Export(ctx, w, in, benchmark, options)
		return err
	}); err != nil {
		return nil, nil, err
	}
	return answers, certificate, nil
}

// checkOutputs refuses, before any work, files that cannot be written or would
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
		if err := safefile.CheckWritable(path); err != nil {
			return err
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
	} else if flag := readingFlag(cmd); flag != "" {
		return badinput.Errorf("--%s applies to an instance file, and none is given", flag)
	}
	answers, err := interrupt.Await(cmd.Context(), func() ([]lpbound.Answer, error) { return verifyFile(f.verify, in) })
	if err != nil {
		return err
	}
	for _, benchmark := range wanted {
		if cmd.Flags().Changed("bound") && !slices.ContainsFunc(answers, func(a lpbound.Answer) bool { return a.Benchmark == benchmark }) {
			return fmt.Errorf("%s holds no proof for %s", f.verify, benchmark)
		}
	}
	return f.print(cmd.OutOrStdout(), answers, "verified value")
}

func verifyFile(path string, in *instance.Instance) ([]lpbound.Answer, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, badinput.Mark(err)
	}
	defer file.Close()
	certificate, err := lpbound.ReadCertificate(file, path)
	if err != nil {
		return nil, err
	}
	answers, err := certificate.Verify(in)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return answers, nil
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
