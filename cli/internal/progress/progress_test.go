package progress

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"
	"unicode/utf8"
)

func TestProgressWithoutATerminalIsAnOccasionalLine(t *testing.T) {
	for want, share := range map[string]func(second float64) float64{
		"10s  40% working, 15s left\n20s  80% working, 5s left\n": func(s float64) float64 { return s / 25 },
		"10s working\n20s working\n":                              func(float64) float64 { return Unknown },
		// What a resumed run had done before says nothing of its pace.
		"10s  51% working, 8.2m left\n20s  52% working, 8.0m left\n": func(s float64) float64 { return 0.5 + s/1000 },
	} {
		synctest.Test(t, func(t *testing.T) {
			var log strings.Builder
			meter := New(&log)
			for second := range 25 {
				meter.Update(share(float64(second)), "working")
				time.Sleep(time.Second)
			}
			if log.String() != want {
				t.Errorf("got %q, want %q", &log, want)
			}
		})
	}
}

func TestBarFitsTheTerminal(t *testing.T) {
	for columns := 16; columns <= 120; columns++ {
		var screen strings.Builder
		meter := New(&screen)
		for _, done := range []float64{Unknown, 0, 0.5, 1} {
			meter.draw(columns, done, "15s left, "+strings.Repeat("a ", 60))
		}
		meter.Clear()
		for line := range strings.SplitSeq(screen.String(), "\r") {
			if utf8.RuneCountInString(line) >= columns {
				t.Fatalf("%q does not fit %d columns", line, columns)
			}
		}
		if columns >= 30 && !strings.Contains(screen.String(), "|  15s left") {
			t.Fatalf("%d columns show no time left: %q", columns, &screen)
		}
	}
}
