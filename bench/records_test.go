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
	cases, err := recordCases(book)
	if err != nil {
		t.Fatal(err)
	}
	rows, err := measureCases(t.Context(), cases, algos.All(), SuiteOptions{Effort: 0.05})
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
		if !isRecordRow(row.Name) || math.Abs(row.Ratio-m.Value/m.Lower) > 4*math.Hypot(row.StdErr, m.RatioStdErr) {
			t.Errorf("got %+v for the record %+v", row, m)
		}
	}
}
