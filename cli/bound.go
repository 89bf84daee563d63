package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"github.com/stochmatch/stochmatch/cli/internal/flagvalue"
	"github.com/stochmatch/stochmatch/cli/internal/progress"
	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/digits"
	"github.com/stochmatch/stochmatch/internal/display"
	"github.com/stochmatch/stochmatch/internal/interrupt"
	"github.com/stochmatch/stochmatch/lpbound"
)

type boundFlags struct {
	input                       inputFlags
	benchmarks                  []string
	options                     lpbound.Options
	certificate, export, verify string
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
			return instanceArgument(cmd, args)
		},
		RunE: runs(f.run),
	}
	addBoundFlags(cmd, &f.benchmarks, &f.options)
	cmd.Flags().Var(flagvalue.File(&f.certificate), "certificate",
		"write the primal and dual solutions to this file; not for opt and sopt")
	cmd.Flags().Var(flagvalue.File(&f.verify), "verify", "check this certificate")
	cmd.Flags().Var(flagvalue.File(&f.export), "export",
		"write matching, reduced or path to this file, in CPLEX LP format")
	addRunFlags(cmd, &f.options.Seed, &f.options.Workers)
	addJSONFlag(cmd)
	f.input.add(cmd)
	for _, solving := range []string{"certificate", "export", "gap", "time"} {
		cmd.MarkFlagsMutuallyExclusive("verify", solving)
	}
	return cmd
}

func (f *boundFlags) run(c *call) error {
	benchmarks, err := lookUp("bound", f.benchmarks, lpbound.ByName)
	if err != nil {
		return err
	}
	if f.verify != "" {
		return f.runVerify(c, benchmarks)
	}
	if f.export != "" && len(benchmarks) > 1 {
		return badinput.Errorf("--export writes one benchmark, and --bound names %d", len(benchmarks))
	}
	if err := checkOutputs(c.args[0], f.certificate, f.export); err != nil {
		return err
	}
	in, err := f.input.readFirst(c)
	if err != nil {
		return err
	}
	answers, certificate, err := f.solve(c, in, benchmarks)
	if len(answers) == 0 {
		return err
	}
	list := func() error { return showBrackets(c, answers, "value") }
	if err != nil || f.certificate == "" {
		return errors.Join(err, list())
	}
	ctx := c.ctx
	if !isStream(f.certificate) {
		// A certificate holds finished work, so it is saved however long that takes.
		ctx = context.WithoutCancel(ctx)
	}
	save := func() error { return writeFile(ctx, f.certificate, certificate.Write) }
	if c.ctx.Err() != nil {
		// After a signal the brackets come first, since a second signal may cut the saving short.
		return errors.Join(list(), save())
	}
	return errors.Join(save(), list())
}

// solve writes the export first, if there is one. An error may come with the answers finished before it.
func (f *boundFlags) solve(
	c *call, in *instance.Instance, benchmarks []lpbound.Benchmark,
) (answers []lpbound.Answer, certificate *lpbound.Certificate, err error) {
	options, start, name := f.options, time.Now(), ""
	update := c.meter.Until(c.ctx)
	options.KeepOnCancel, options.Warn = true, c.meter.Warn
	options.Starting = func(next lpbound.Benchmark) { name = string(next) }
	options.Progress = func(b lpbound.Bracket) {
		// Only a time limit tells how long a solver will go on.
		done := progress.Unknown
		if options.Time > 0 {
			done = time.Since(start).Seconds() / options.Time.Seconds()
		}
		update(done, name+" "+digits.Bracket(b.Lower, b.Upper, true))
	}
	if f.export != "" {
		answers, certificate, err = f.writeExport(c.ctx, in, benchmarks[0], options)
		if err != nil || answers != nil {
			return answers, certificate, err
		}
	}
	if f.certificate != "" {
		return lpbound.Certify(c.ctx, in, benchmarks, options)
	}
	answers, err = solvePromptly(c.ctx, in, benchmarks, options)
	return answers, nil, err
}

// solvePromptly is lpbound.SolveAll, for options that set Starting and Progress. If one step of a solver goes on for
// too long after a signal, it stops waiting and returns the brackets last reported.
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

// writeExport is lpbound.Export to the file of --export. If the program is written as it stands, a signal ends the
// writing. If it must be solved first, the file holds finished work, and is saved as a certificate is.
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
	// An abandoned export may still write these, so they are read only after it has succeeded.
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

// runVerify prints the brackets that a certificate proves. It must prove every benchmark that --bound names.
func (f *boundFlags) runVerify(c *call, wanted []lpbound.Benchmark) (err error) {
	var in *instance.Instance
	if len(c.args) > 0 {
		if in, err = f.input.read(c, c.args[0]); err != nil {
			return err
		}
	} else if flag := c.readingFlag(); flag != "" {
		return badinput.Errorf("--%s applies to an instance file, and none is given", flag)
	}
	answers, err := interrupt.Await(c.ctx, func() ([]lpbound.Answer, error) { return verifyFile(f.verify, in) })
	if err != nil {
		return err
	}
	for _, benchmark := range wanted {
		proved := slices.ContainsFunc(answers, func(a lpbound.Answer) bool { return a.Benchmark == benchmark })
		if c.given("bound") && !proved {
			return fmt.Errorf("%s holds no proof for %s", f.verify, benchmark)
		}
	}
	return showBrackets(c, answers, "verified value")
}

func verifyFile(path string, in *instance.Instance) ([]lpbound.Answer, error) {
	certificate, err := readWith(path, lpbound.ReadCertificate)
	if err != nil {
		return nil, err
	}
	answers, err := certificate.Verify(in)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return answers, nil
}

// A boundEntry is a benchmark's bracket in the output of --json.
type boundEntry struct {
	Bound     lpbound.Benchmark `json:"bound"`
	Lower     float64           `json:"lower"`
	Upper     float64           `json:"upper"`
	Closed    bool              `json:"closed"`
	CutShort  bool              `json:"cut_short"`
	Simulated bool              `json:"lower_simulated"`
}

func showBrackets(c *call, answers []lpbound.Answer, heading string) error {
	var entries []boundEntry
	rows := [][]string{{"benchmark", heading}}
	for _, a := range answers {
		entries = append(entries, boundEntry{a.Benchmark, a.Lower, a.Upper, a.Closed, a.CutShort, a.Simulated})
		rows = append(rows, []string{string(a.Benchmark), display.Answer(a.Bracket)})
	}
	return show(c, entries, rows)
}
