package lpbound

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/stochmatch/stochmatch/instance"
	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/benchmark"
	"github.com/stochmatch/stochmatch/lpbound/internal/lpfile"
	"github.com/stochmatch/stochmatch/lpbound/internal/verify"
)

// Export writes the linear program of Matching, Reduced or Path in CPLEX LP format,
// for another solver. Names are made from indices, and a comment explains them.
// Where the plain variables would be lost in a solver's tolerances, they are
// rescaled, and the optimum is still the benchmark's value. If the gains are too
// small or too large for that, the objective is scaled too, by a power of ten
// that the comment and options.Warn give.
//
// The program is exact, with one exception. Reduced has no finite one if the
// instance is vanishing, and too long a one if its arrivals have more than two
// million edges in all. Export then solves it with ctx and options, and writes a
// relaxation whose optimum lies inside the bracket, even one that was cut short;
// the comment says so. It returns what [Certify] would, so that the caller need
// not solve again. For an exact program it solves nothing, and both are nil.
//
// Other benchmarks, and instances that are invalid or too large, are refused before anything is written.
func Export(ctx context.Context, w io.Writer, in *instance.Instance, name Benchmark,
	options Options) (answers []Answer, certificate *Certificate, err error) {
	r, err := rowOf(name)
	if err != nil {
		return nil, nil, err
	}
	if !r.exportable() {
		return nil, nil, badinput.Errorf("%s cannot be exported; these can: %s",
			name, strings.Join(namesWhere(row.exportable), ", "))
	}
	if err := in.Validate(); err != nil {
		return nil, nil, err
	}
	if err := benchmark.CheckOrder(name, in.RandomOrder); err != nil {
		return nil, nil, err
	}
	prove := func() (_ *verify.Proof, err error) {
		if answers, certificate, err = Certify(ctx, in, []Benchmark{name}, options); err != nil {
			return nil, err
		}
		return &certificate.proofs[0].Proof, nil
	}
	file := &lpfile.File{Writer: bufio.NewWriter(w)}
	if in.NumEdges() == 0 {
		file.Comment("stochmatch: the %s LP of an instance without edges.", name)
		fmt.Fprintln(file, "Maximize\n value: 0 x\nSubject To\n nothing: x <= 0")
	} else if err := r.export(file, in, prove); err != nil {
		return nil, nil, err
	}
	fmt.Fprintln(file, "End")
	if warning := file.Warning(); warning != "" && options.Warn != nil {
		options.Warn(warning)
	}
	return answers, certificate, file.Flush()
}
