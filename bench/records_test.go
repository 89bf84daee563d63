package bench

import (
	"bytes"
	"math"
	"strings"
	"testing"

	"github.com/stochmatch/stochmatch/algos"
	"github.com/stochmatch/stochmatch/results/records"
)

func isRecordRow(name string) bool { return strings.Contains(name, "/family="+recordFamily+"/") }

func TestRecordRowsMeasureTheirRecords(t *testing.T) {
	book, err := records.Open("../results/records/testdata/format1")
	if err != nil {
		t.Fatal(err)
	}
	// An open bracket must not widen what Compare allows.
	book[0].Measured.Upper *= 1.01
	rows, err := measureCases(t.Context(), recordCases(book), algos.All(), SuiteOptions{Effort: 0.05})
	if err != nil {
		t.Fatal(err)
	}
	var text bytes.Buffer
	if err := WriteSuite(&text, rows); err != nil {
		t.Fatal(err)
	}
	if rows, err = ReadSuite(&text, "rows"); err != nil || len(rows) != len(book) {
		t.Fatalf("got %d rows for %d records: %v", len(rows), len(book), err)
	}
	for i, row := range rows {
		m := book[i].Measured
		if !isRecordRow(row.Name) || row.Width != 0 ||
			math.Abs(row.Ratio-m.Value/m.Lower) > 4*math.Hypot(row.StdErr, m.RatioStdErr) {
			t.Errorf("got %+v for the record %+v", row, m)
		}
	}
}

func TestLowEffortLeavesOutALargeRecordUnbuilt(t *testing.T) {
	// Having no blueprint, the record fails if it is built.
	cases := recordCases(records.Book{{Category: records.Category{Algo: "ranking"}, Genome: records.Genome{N: 2400}}})
	if rows, err := measureCases(t.Context(), cases, nil, SuiteOptions{Effort: 0.01}); err != nil || len(rows) > 0 {
		t.Errorf("got %+v, %v", rows, err)
	}
	if _, err := measureCases(t.Context(), cases, nil, SuiteOptions{}); err == nil {
		t.Error("full effort left the record out")
	}
}
