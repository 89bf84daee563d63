package bench

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"
	"strconv"
	"strings"

	"golang.org/x/perf/benchfmt"

	"github.com/stochmatch/stochmatch/internal/badinput"
	"github.com/stochmatch/stochmatch/internal/stored"
	"github.com/stochmatch/stochmatch/internal/textdecode"
)

const (
	// suiteFormatKey names the configuration line that holds the format's version.
	suiteFormatKey = "stochmatch-suite"
	// rowPrefix tells the suite's rows from other benchmarks in a file.
	rowPrefix = "Ratio/"
	// maxSuiteBytes is far above any real output, and keeps a wrong file from filling the memory.
	maxSuiteBytes = 64 << 20

	// Exact ratios have a unit of their own, since assume=exact belongs to a unit.
	unitExactRatio = "exact-ratio"
	unitRatio      = "ratio"
	unitStdErr     = "ratio-stderr"
	unitWidth      = "ratio-width"
	unitSpeed      = "trials/s"
	unitTime       = "sec/op"
)

// suiteUnits tells benchstat how to read each unit. An entry is a unit, a key and its value.
var suiteUnits = [][3]string{
	{unitExactRatio, "better", "higher"},
	{unitExactRatio, "assume", "exact"},
	{unitRatio, "better", "higher"},
	{unitStdErr, "better", "lower"},
	{unitWidth, "better", "lower"},
	{unitSpeed, "better", "higher"},
	{unitTime, "better", "lower"},
}

// WriteSuite writes rows in Go's benchmark format, with the trials as the
// iteration count. It fails only if w does.
//
// Deprecated: It serves stochmatch's own packages, and is kept for programs that already use it.
func WriteSuite(w io.Writer, rows []Row) error {
	writer := benchfmt.NewWriter(w)
	for _, u := range suiteUnits {
		key := benchfmt.UnitMetadataKey{Unit: u[0], Key: u[1]}
		metadata := &benchfmt.UnitMetadata{UnitMetadataKey: key, OrigUnit: u[0], Value: u[2]}
		if err := writer.Write(metadata); err != nil {
			return err
		}
	}
	// The seed is left out: benchstat does not pair rows whose configurations differ.
	config := []benchfmt.Config{
		{Key: suiteFormatKey, Value: []byte(strconv.Itoa(stored.Suite.Newest)), File: true},
		{Key: "goos", Value: []byte(runtime.GOOS), File: true},
		{Key: "goarch", Value: []byte(runtime.GOARCH), File: true},
	}
	for _, row := range rows {
		name := benchfmt.Name(rowPrefix + row.Name)
		result := &benchfmt.Result{Config: config, Name: name, Iters: max(row.Trials, 1), Values: row.values()}
		if err := writer.Write(result); err != nil {
			return err
		}
	}
	return nil
}

// values returns the figures of the row's line. A simulated row gives its speed, and an exact one its time.
func (r Row) values() []benchfmt.Value {
	values := []benchfmt.Value{{Value: r.Ratio, Unit: unitExactRatio}, {Value: r.Seconds, Unit: unitTime}}
	if r.Trials > 0 {
		values = []benchfmt.Value{{Value: r.Ratio, Unit: unitRatio}, {Value: r.StdErr, Unit: unitStdErr}}
		if r.Seconds > 0 {
			values = append(values, benchfmt.Value{Value: math.Ceil(float64(r.Trials) / r.Seconds), Unit: unitSpeed})
		}
	}
	// A closed bracket is within the allowance for rounding, and would only give benchstat a table of zeros.
	if r.Width > roundingAllowance/10 {
		values = append(values, benchfmt.Value{Value: r.Width, Unit: unitWidth})
	}
	return values
}

// ReadSuite reads one or more outputs of WriteSuite, passing over any other
// benchmarks. It refuses a damaged row, a newer format, more than 64 MiB, and
// input without rows. Errors begin with name.
//
// Deprecated: It serves stochmatch's own packages, and is kept for programs that already use it.
func ReadSuite(r io.Reader, name string) ([]Row, error) {
	text, err := io.ReadAll(io.LimitReader(textdecode.NewReader(r), maxSuiteBytes+1))
	if err != nil {
		return nil, badinput.Errorf("%s: %w", name, err)
	}
	if len(text) > maxSuiteBytes {
		return nil, badinput.Errorf("%s: over %d MiB, so not an output of 'stochmatch suite'", name, maxSuiteBytes>>20)
	}
	rows, err := parseRows(text, name)
	switch {
	case err != nil:
		return nil, badinput.Mark(err)
	case len(rows) == 0:
		return nil, badinput.Errorf("%s: no ratios; want an output of 'stochmatch suite', without --json", name)
	case !bytes.HasSuffix(text, []byte("\n")):
		return nil, badinput.Errorf("%s: cut off in its last line", name)
	}
	return rows, nil
}

// parseRows returns the suite's rows in text, and checks the version above each.
func parseRows(text []byte, name string) ([]Row, error) {
	var rows []Row
	reader := benchfmt.NewReader(bytes.NewReader(text), name)
	for reader.Scan() {
		switch record := reader.Result().(type) {
		case *benchfmt.SyntaxError:
			return nil, record
		case *benchfmt.Result:
			isRow := strings.HasPrefix(record.Name.String(), rowPrefix)
			format := record.GetConfig(suiteFormatKey)
			if !isRow && format == "" {
				continue
			}
			// A newer format may name its rows otherwise.
			err := checkSuiteFormat(format)
			if err == nil && isRow {
				var row Row
				row, err = parseRow(record)
				rows = append(rows, row)
			}
			if err != nil {
				_, line := record.Pos()
				return nil, fmt.Errorf("%s:%d: %w", name, line, err)
			}
		}
	}
	return rows, reader.Err()
}

func checkSuiteFormat(text string) error {
	format, err := strconv.Atoi(strings.TrimSpace(text))
	if err != nil || format < 1 {
		return fmt.Errorf("want a line such as '%s: %d' above the rows", suiteFormatKey, stored.Suite.Newest)
	}
	return stored.Suite.Check(format)
}

// parseRow is the inverse of Row.values.
func parseRow(result *benchfmt.Result) (Row, error) {
	for _, v := range result.Values {
		if !(v.Value >= 0 && v.Value <= 1e100) {
			return Row{}, fmt.Errorf("%v %s is out of range", v.Value, v.Unit)
		}
	}
	row := Row{Name: strings.TrimPrefix(result.Name.String(), rowPrefix)}
	row.Width, _ = result.Value(unitWidth)
	var found bool
	if row.Ratio, found = result.Value(unitExactRatio); found {
		row.Seconds, _ = result.Value(unitTime)
		return row, nil
	}
	if row.Ratio, found = result.Value(unitRatio); !found {
		return Row{}, errors.New("the row has no ratio")
	}
	if row.StdErr, found = result.Value(unitStdErr); !found || result.Iters < 2 {
		return Row{}, errors.New("a simulated ratio needs its " + unitStdErr + " and at least 2 trials")
	}
	row.Trials = result.Iters
	if speed, _ := result.Value(unitSpeed); speed > 0 {
		row.Seconds = min(float64(row.Trials)/speed, math.MaxFloat64)
	}
	return row, nil
}
